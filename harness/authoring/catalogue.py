"""Describes what is installed, for `harness list` and `harness show`."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from harness.core import specs
from harness.core.errors import InputError, unknown
from harness.core.hooks import COMPONENT_HOOKS
from harness.core.parameters import parameters_of
from harness.core.parts import Improver
from harness.discovery.bundles import Entry
from harness.discovery.registry import Registry
from harness.suites.cases import Case, Generated
from harness.suites.downloads import RemoteFile
from harness.suites.loading import Suites, is_path, named_cases
from harness.suites.suite_file import SuiteFile

KINDS = (*dict.fromkeys(base.kind for base in COMPONENT_HOOKS.values()), "suite", "instance")


@dataclass(frozen=True)
class Description:
    """The description of an installed component, suite or instance.

    - `kind` is what it is, such as `solver`, `tabu-list`, `suite` or `instance`.
    - `name` is what a spec or a command calls it.
    - `bundle` is the bundle that provides it, or None for an instance or a suite given by its path.
    - `summary` is the first paragraph of its documentation, and `documentation` is the rest. For an
      instance, the summary says where it comes from.
    - `citation` names the paper behind a component, if there is one.
    - `problems` names the problems that it is for. A component that works on any has none.
    - `parameters` has a dictionary for each parameter, with its `name`, `default`, `help` and
      `allowed`, which is its range in words.
    - `instances` has a dictionary for each instance of a suite, or for each problem under which an
      instance is known. Its keys are `name`, `problem`, `origin`, `reference`, `standing` and
      `source`.

    For example:

        for solver in harness.installed("solvers"):
            print(solver.name, solver.summary)
    """

    kind: str
    name: str
    bundle: str | None
    summary: str
    documentation: str = ""
    citation: str = ""
    problems: tuple[str, ...] = ()
    parameters: list[dict[str, str]] = field(default_factory=list)
    instances: list[dict[str, Any]] = field(default_factory=list)


def summary_of(component: object) -> str:
    """The first paragraph of a component's documentation, as one line."""
    return " ".join((component.__doc__ or "").partition("\n\n")[0].split())


def plural(kind: str) -> str:
    return f"{kind[:-1]}ies" if kind.endswith("y") else f"{kind}s"


def listing(registry: Registry, kind: str | None) -> list[Description]:
    """Describe everything of one kind, or with no kind everything but the instances.

    The kind may be written in the singular or the plural.
    """
    wanted = kind.lower().replace("_", "-") if kind else None
    wanted = {plural(each): each for each in KINDS}.get(wanted or "", wanted)
    if wanted in ("improver", "improvers"):
        improvers = (e for e in registry.of_kind("solver") if issubclass(e.target, Improver))
        return [_component(entry, registry.label(entry)) for entry in improvers]
    if kind and wanted not in KINDS:
        raise unknown("kind", kind, map(plural, (*KINDS, "improver")))
    if wanted == "instance":
        return _instances(named_cases(registry))
    entries = [entry for entry in registry.entries if wanted in (None, entry.kind)]
    entries.sort(key=lambda entry: (KINDS.index(entry.kind), entry.name))
    return [
        (_suite_line if e.kind == "suite" else _component)(e, registry.label(e)) for e in entries
    ]


def lookup(registry: Registry, name: str) -> list[Description]:
    """Describe everything that has this name. A solver and a suite, say, can share one."""
    if is_path(name):
        return [_suite(registry, name, None)]
    name = specs.parse(name)[0]
    found = [
        _suite(registry, entry.qualified, entry.bundle)
        if entry.kind == "suite"
        else _component(entry, registry.label(entry))
        for entry in sorted(registry.entries, key=lambda entry: KINDS.index(entry.kind))
        if name in (entry.name, entry.qualified)
    ]
    cases = [] if found else named_cases(registry)
    found += _instances([case for case in cases if case.name == name])
    if not found:
        raise unknown("name", name, [e.name for e in registry.entries] + [c.name for c in cases])
    return found


def _component(entry: Entry, name: str) -> Description:
    cls = entry.target
    parameters = [
        {"name": p.name, "default": specs.write(p.default), "allowed": p.allowed, "help": p.help}
        for p in parameters_of(cls)
    ]
    text = (summary_of(cls), cls.__doc__.partition("\n\n")[2], cls.citation)
    return Description(entry.kind, name, entry.bundle, *text, entry.problems, parameters)


def _suite_line(entry: Entry, name: str) -> Description:
    try:
        summary = SuiteFile(entry.target).table.description
    except InputError as error:
        summary = f"Unreadable: {error}"
    return Description("suite", name, entry.bundle, summary)


def _suite(registry: Registry, name: str, bundle: str | None) -> Description:
    suite = Suites(registry).load(name)
    seeds = f"{suite.seeds} seeds" if suite.seeds > 1 else "1 seed"
    budget = f"their own stop rules, or else {suite.budget}" if suite.own_rule else suite.budget
    budget = "each instance's own budget for" if suite.budgets else budget
    return Description(
        "suite",
        suite.name,
        bundle,
        suite.description,
        f"By default: {', '.join(suite.solvers)}; {seeds}; {budget} a run.",
        problems=tuple(dict.fromkeys(str(case.problem) for case in suite.cases)),
        instances=list(map(_case, suite.cases)),
    )


def _instances(cases: list[Case]) -> list[Description]:
    by_name: dict[str, dict[str, Case]] = defaultdict(dict)
    for case in cases:
        by_name[case.name].setdefault(str(case.problem), case)
    descriptions = []
    for name, variants in by_name.items():
        details = list(map(_case, variants.values()))
        problems = tuple(dict.fromkeys(case.problem.name for case in variants.values()))
        origin = details[0]["origin"]
        descriptions.append(
            Description("instance", name, None, origin, "", "", problems, [], details)
        )
    return descriptions


def _case(case: Case) -> dict[str, Any]:
    origin, reference = case.origin, case.reference
    if isinstance(origin, Generated):
        where = f"generator {origin.generator}"
    else:
        where = f"file {origin.path if isinstance(origin, RemoteFile) else origin}"
    return {
        "name": case.name,
        "problem": str(case.problem),
        "origin": where,
        "reference": reference.value if reference else None,
        "standing": reference.standing if reference else None,
        "source": reference.source if reference else None,
    }
