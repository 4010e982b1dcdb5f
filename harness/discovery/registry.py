"""The components and suites of all installed bundles, by name."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from itertools import combinations
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from harness.core import specs
from harness.core.components import Component, Problem, nested
from harness.core.errors import HarnessWarning, InputError, Unsupported, summarise, unknown
from harness.core.hooks import COMPONENT_HOOKS, Hooks
from harness.core.parameters import Parameter, parameters_of
from harness.discovery.single_files import Plugin, loose_bundles

C = TypeVar("C", bound=Component)

HOOKS = (*COMPONENT_HOOKS, "harness_suites")


@dataclass(frozen=True)
class Entry:
    """One thing that a bundle registered. `target` is a component class, or a suite's path."""

    kind: str
    name: str
    bundle: str
    target: Any
    problems: tuple[str, ...] = ()

    def clashes_with(self, other: "Entry") -> bool:
        overlap = not (self.problems and other.problems) or {*self.problems} & {*other.problems}
        return (self.kind, self.name) == (other.kind, other.name) and bool(overlap)


class Registry:
    """What the given bundles offer. A faulty bundle is noted in `faults`, and the rest work."""

    def __init__(self, bundles: Iterable[tuple[str, Callable[[], object]]]) -> None:
        self.entries: list[Entry] = []
        self.faults: list[str] = []
        self.bundles: list[str] = []
        self.loose: list[str] = []
        self._manager = pluggy.PluginManager("harness")
        self._manager.add_hookspecs(Hooks)
        for bundle, load in bundles:
            self._add(bundle, load)

    def _add(self, bundle: str, load: Callable[[], object]) -> list[str]:
        """Take in a bundle, and give the faults that it adds."""
        self.bundles.append(bundle)
        entries, faults = len(self.entries), len(self.faults)
        with self._noting_fault(f"bundle '{bundle}' failed to load"):
            self._add_bundle(bundle, load())
        for place, new in enumerate(self.entries[entries:], entries):
            self.faults += [
                _clash(old, new) for old in self.entries[:place] if old.clashes_with(new)
            ]
        return self.faults[faults:]

    @classmethod
    def installed(cls, plugins: Iterable[Plugin] = ()) -> "Registry":
        """The bundles in the entry-point group `harness`, and these plugins.

        A fault in an installed bundle becomes a warning, and one in a plugin an error.
        """
        points = sorted(entry_points(group="harness"), key=lambda point: point.name)
        registry = cls((point.name, point.load) for point in points)
        for fault in registry.faults:
            warnings.warn(fault, HarnessWarning, stacklevel=2)
        for bundle, load in loose_bundles(plugins):
            if faults := registry._add(bundle, load):
                raise InputError("\n".join(faults))
            registry.loose.append(bundle)
        return registry

    @property
    def packages(self) -> frozenset[str]:
        """The top-level packages that define components."""
        classes = (entry.target for entry in self.entries if entry.kind != "suite")
        return frozenset(cls.__module__.partition(".")[0] for cls in classes)

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == kind]

    def find(self, kind: str, name: str, problem: Problem | None = None) -> Entry:
        """The entry of this kind and name, for this problem if one is given."""
        named = [entry for entry in self.of_kind(kind) if entry.name == name]
        if not named:
            raise unknown(kind, name, (entry.name for entry in self.of_kind(kind)))
        fitting = [e for e in named if not (problem and e.problems) or problem.name in e.problems]
        if not fitting:
            problems = sorted(name for entry in named for name in entry.problems)
            raise Unsupported(f"{kind} {name} is for {', '.join(problems)} only")
        for first, second in combinations(fitting, 2):
            if first.clashes_with(second):
                raise InputError(_clash(first, second))
        return fitting[0]

    def create(self, base: type[C], spec: str, problem: Problem | None = None) -> C:
        """The component that a spec names. With a problem, it must be able to work on that."""
        component: C = self._create(base.kind, spec, problem)
        if problem:
            for part in nested(component):
                part.check_problem(problem)
        return component

    def build(self, base: type[C], spec: str, problem: Problem | None = None) -> C:
        """The same, whether or not it can work."""
        return self._create(base.kind, spec, problem)

    def solver_specs(self, sweep: str) -> list[str]:
        """The specs that one stands for. Braces list alternatives; `*` is all that is installed."""
        found = []
        for spec in specs.expand(sweep):
            if spec.strip() == "*":
                found += sorted({entry.name for entry in self.of_kind("solver")})
                continue
            name, settings = specs.parse(spec)
            named = (entry.target for entry in self.of_kind("solver") if entry.name == name)
            kinds = {p.name: p.component_kind for cls in named for p in parameters_of(cls)}
            for key, text in settings.items():
                if text == "*" and (kind := kinds.get(key)):
                    settings[key] = (
                        "{" + ",".join(sorted({e.name for e in self.of_kind(kind)})) + "}"
                    )
            found += specs.expand(
                f"{name}[{','.join(map('='.join, settings.items()))}]" if settings else name
            )
        return found

    def _create(self, kind: str, spec: str, problem: Problem | None) -> Any:
        name, settings = specs.parse(spec)
        cls = self.find(kind, name, problem).target
        declared = {parameter.name: parameter for parameter in parameters_of(cls)}
        known = {
            k: self._value(p, settings[k], problem) for k, p in declared.items() if k in settings
        }
        return cls(**settings | known)

    def _value(self, parameter: Parameter, text: str, problem: Problem | None) -> Any:
        if text == "none" and parameter.optional:
            return None
        kind = parameter.component_kind
        pieces = specs.split(text, "+") if parameter.many else [text]
        items = [self._create(kind, p, problem) if kind else specs.unquote(p) for p in pieces]
        return tuple(items) if parameter.many else items[0]

    @contextlib.contextmanager
    def _noting_fault(self, what: str) -> Iterator[None]:
        """Run a bundle's code. What it prints goes to stderr, to keep JSON output clean."""
        try:
            with contextlib.redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            self.faults.append(f"{what}: {summarise(error)}")

    def _add_bundle(self, bundle: str, plugin: object) -> None:
        taken = self._manager.has_plugin(bundle)
        self._manager.register(plugin, f"{bundle}#{id(plugin)}" if taken else bundle)
        marked = [caller.name for caller in self._manager.get_hookcallers(plugin) or ()]
        lookalikes = [
            n for n in dir(plugin) if n[:8] == "harness_" and callable(getattr(plugin, n))
        ]
        for hook in dict.fromkeys(marked + lookalikes):
            if hook not in HOOKS:
                self.faults.append(f"bundle '{bundle}': {unknown('hook', hook, HOOKS)}")
            elif hook not in marked:
                self.faults.append(f"bundle '{bundle}': {hook} lacks the @hookimpl decorator.")
            else:
                with self._noting_fault(f"bundle '{bundle}': {hook} failed"):
                    self._call_hook(bundle, plugin, hook)

    def _call_hook(self, bundle: str, plugin: object, hook: str) -> None:
        others = self._manager.get_plugins() - {plugin}
        for offered in self._manager.subset_hook_caller(hook, others)():
            for target in offered:
                with self._noting_fault(f"bundle '{bundle}': {hook} gave something unusable"):
                    entry = _entry(bundle, hook, target)
                    if all(known.target != entry.target for known in self.entries):
                        self.entries.append(entry)


def _entry(bundle: str, hook: str, target: Any) -> Entry:
    if hook == "harness_suites":
        return Entry("suite", Path(target).stem, bundle, Path(target))
    base = COMPONENT_HOOKS[hook]
    if not (isinstance(target, type) and issubclass(target, base)):
        raise TypeError(f"{target!r} is not a subclass of harness.{base.__name__}")
    if not specs.NAME.fullmatch(getattr(target, "name", "")):
        raise TypeError(f"{target.__name__} needs a name of letters, digits, '-', '_' and '.'")
    if not isinstance(target.problems, tuple):
        raise TypeError(f"{target.__name__}.problems must be a tuple of names")
    target()  # its defaults must be valid
    return Entry(base.kind, target.name, bundle, target, target.problems)


def _clash(first: Entry, second: Entry) -> str:
    return (
        f"name clash: the {first.kind} '{first.name}' is in both bundle '{first.bundle}' and "
        f"bundle '{second.bundle}'. Rename or uninstall one to use it."
    )
