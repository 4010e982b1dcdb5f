"""Carries out `harness check`: it picks the components to check, and the runs that test each."""

import pickle
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from harness.authoring.catalogue import KINDS
from harness.authoring.check_runs import CheckRunner
from harness.authoring.examples import Example, Examples
from harness.authoring.findings import Aspect, CheckResult, Conformance, Fault
from harness.core.components import InstanceGenerator, Move, Problem, Solver, TabuList
from harness.core.errors import InputError, Unsupported, summarise, unknown
from harness.core.files import scratch_folder
from harness.core.outputs import write_text
from harness.core.parts import Improver
from harness.discovery.bundles import SHIPPED, Entry
from harness.discovery.registry import Registry
from harness.orders.base import several
from harness.orders.running import CheckOrder
from harness.running.planning import choose_solvers
from harness.suites.cases import generated_cases
from harness.suites.content_hash import content_hash
from harness.suites.instances import load_instance
from harness.suites.loading import Suites
from harness.workers.machine import available_cores
from harness.workers.observer import Stopping


def _entries(order: CheckOrder) -> list[Entry]:
    """What to check: the named bundle and solvers, or else the user's plugins, or else all."""
    registry = order.registry
    named = [Entry("solver", order.spec(each), "", None) for each in several(order.solvers)]
    if order.bundle is None:
        wanted = [] if named else registry.own or registry.bundles
    else:
        wanted = [name for name in registry.bundles if _plain(name) == _plain(order.bundle)]
        if not wanted:
            raise unknown("bundle", order.bundle, registry.bundles)
    entries = [entry for entry in registry.entries if entry.bundle in wanted]
    broken = [
        Entry("bundle", name, name, faults)
        for name in wanted
        if (faults := registry.faults_of[name])
    ]
    return broken + sorted(entries, key=lambda entry: KINDS.index(entry.kind)) + named


def check(
    order: CheckOrder, on_progress: Callable[[int, int], None] = lambda *_: None
) -> Conformance:
    registry, entries = order.registry, _entries(order)
    problem = order.spec(order.problem, "problem") if order.problem else None
    examples = Examples(registry, several(order.instances), problem)
    jobs, halted = order.jobs or available_cores(), threading.Event()
    slow = sum(entry.kind not in ("generator", "suite") for entry in entries)

    def verdict(entry: Entry) -> CheckResult:
        runner = CheckRunner(
            order.jit, max(1, jobs // max(slow, 1)), order.files, Stopping(halted.is_set)
        )
        return Checker(registry, examples, runner, entry).verdict()

    verdicts: list[CheckResult] = []
    on_progress(0, len(entries))
    with ThreadPoolExecutor(jobs) as threads:
        try:
            for each in threads.map(verdict, entries):
                verdicts.append(each)
                on_progress(len(verdicts), len(entries))
        finally:
            halted.set()
    return Conformance(verdicts)


def _plain(name: str) -> str:
    return name.lower().replace("-", "_").removeprefix("harness_")


class Checker:
    """Checks one component, in the way that suits its kind."""

    def __init__(
        self, registry: Registry, examples: Examples, runner: CheckRunner, entry: Entry
    ) -> None:
        self._registry, self._examples = registry, examples
        self._runner, self._entry = runner, entry
        self._problems: list[str] = []
        self._name = registry.unambiguous(entry) if entry.target else entry.name

    def _shipped(self, name: str, kind: str = "solver") -> str:
        return self._registry.unambiguous(self._registry.seen_from(SHIPPED).find(kind, name))

    def verdict(self) -> CheckResult:
        fault: Aspect | None = None
        detail = ""
        try:
            getattr(self, f"_{self._entry.kind.replace('-', '_')}")()
        except Fault as found:
            fault, detail = found.aspect, found.case
        except Unsupported as reason:
            detail = str(reason)
        except InputError as error:
            if self._entry.target is None:  # the user's own spec
                raise
            fault, detail = "works", str(error)
        except Exception as error:
            fault, detail = "works", summarise(error)
        problems, passed = tuple(dict.fromkeys(self._problems)), tuple(self._runner.passed)
        return CheckResult(self._entry.kind, self._entry.name, problems, passed, fault, detail)

    def _bundle(self) -> None:
        raise Fault("works", "\n".join(self._entry.target))

    def _generator(self) -> None:
        generator: InstanceGenerator = self._registry.default(self._entry)
        for name in generator.examples() or generator.names()[:1]:
            (case,) = generated_cases(self._registry, generator, name, None)
            self._problems.append(case.problem.name)
            if len({content_hash(load_instance(case, {})) for _ in range(2)}) > 1:
                raise Fault("seed", f"Two calls of build('{name}') give different instances.")
        self._runner.passed += ["works", "seed"]

    def _suite(self) -> None:
        suite = Suites(self._registry).load(Path(self._entry.target))
        problems = list(dict.fromkeys(case.problem for case in suite.cases))
        self._problems += (problem.name for problem in problems)
        try:
            choose_solvers(suite.registry, problems, suite.solvers, quiet=True)
        except Unsupported as reason:
            raise Fault("works", str(reason)) from None
        for case in suite.cases:
            if isinstance(case.origin, Path):
                load_instance(case, {})
        self._runner.passed.append("works")

    def _problem(self) -> None:
        name = self._registry.label(self._entry)
        if self._entry.target().default_moves():
            self._need_examples([name])
            self._runner.audit([(example, None) for example in self._examples.with_variants(name)])
            self._run(self._shipped("tabu"), [name])
        elif own := [e for e in self._registry.of_kind("solver") if self._entry.name in e.problems]:
            self._run(self._registry.unambiguous(max(own, key=lambda e: e.rank)), [name])
        elif any(self._entry.name in e.problems for e in self._registry.of_kind("champion")):
            self._run(self._shipped("auto"), [name])
        else:
            self._for_programs(name)

    def _for_programs(self, name: str) -> None:
        """With no moves and no solver, only outside programs can run, and need their instances."""
        if self._entry.target.evaluate is Problem.evaluate:
            raise Fault("works", "It needs the method evaluate.")
        for example in self._examples.by_problem.get(name, ()):
            problem, instance = example.problem, pickle.loads(example.instance)
            with suppress(Unsupported), scratch_folder() as folder:
                suffix, text = problem.standard_file(instance)
                write_text(path := folder / f"instance.{suffix.lstrip('.')}", f"{text}\n")
                if content_hash(problem.prepare(problem.read(path))) != content_hash(instance):
                    raise Fault("works", f"standard_file changes the data of {example.address}.")
            self._problems.append(name)
        self._runner.passed.append("works")

    def _move(self) -> None:
        walks: list[tuple[Example, tuple[Move, ...] | None]] = []
        names = self._need_examples(self._entry.problems)
        for example in (each for name in names for each in self._examples.with_variants(name)):
            with suppress(Unsupported):
                move = self._registry.create(Move, self._name, example.problem)
                walks.append((example, (move,)))
        if walks:
            self._runner.audit(walks)
        self._run(f"{self._shipped('tabu')}[move={self._name}]", names)

    def _tabu_list(self) -> None:
        self._run(f"{self._shipped('tabu')}[tabu={self._name}]", self._entry.problems)

    def _aspiration(self) -> None:
        needed = self._entry.target.tabu_list
        tabu = "" if needed is TabuList else f",tabu={self._registry.spec_of(needed())}"
        self._run(f"{self._shipped('tabu')}[aspiration={self._name}{tabu}]", self._entry.problems)

    def _strategy(self) -> None:
        self._run(f"{self._shipped('tabu')}[strategy={self._name}]", self._entry.problems)

    def _in_a_population(self) -> None:
        """Check a part inside `memetic`, with rounds so short that several children are made."""
        memetic = self._shipped("memetic", "strategy")
        strategy = f"{memetic}[population=3,patience=1,{self._entry.kind}={self._name}]"
        self._run(f"{self._shipped('random')}[strategy={strategy}]", self._entry.problems)

    _start = _crossover = _replacement = _in_a_population

    def _in_auto(self) -> None:
        self._run(f"{self._shipped('auto')}[{self._entry.kind}={self._name}]", self._entry.problems)

    _cooling = _rule = _champion = _in_auto

    def _solver(self) -> None:
        self._run(self._name, self._entry.problems)
        if self._entry.target and issubclass(self._entry.target, Improver):
            self._runner.passed.clear()
            self._run(f"{self._name}[strategy=iterated[patience=3]]", self._entry.problems)

    def _need_examples(self, problems: Sequence[str]) -> list[str]:
        """The names of those `problems` that have examples. An empty list stands for all."""
        names = [
            name
            for name, (first, *_) in self._examples.by_problem.items()
            if name in problems or first.problem.name in problems or not problems
        ]
        if not names:
            advice = "Add a generator or a suite with a small one, or give --instance."
            raise Fault("works", f"No instance of {', '.join(problems)} to try it on. {advice}")
        return names

    def _run(self, spec: str, problems: Sequence[str]) -> None:
        entries, refusals = [], []
        for name in self._need_examples(problems):
            examples = self._examples.by_problem[name]
            try:
                entries.append((examples, self._registry.create(Solver, spec, examples[0].problem)))
                self._problems.append(name)
            except Unsupported as reason:
                refusals.append(reason)
        if not entries:
            raise refusals[0]
        self._runner.run(entries, own_loop=self._entry.kind in ("solver", "champion"))
