"""Chooses the instances of a trial: those that the user names, or the best offline ones."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from harness.compare.fresh import may_draw
from harness.core.components import Problem
from harness.core.errors import InputError
from harness.discovery.registry import Registry
from harness.running.planning import select
from harness.suites.cases import Case, matching
from harness.suites.downloads import RemoteFile
from harness.suites.loading import DEFAULT_SUITE, Suite, Suites, readable_suites

_MOST_INSTANCES, _ENOUGH_FAMILIES = 32, 6


@dataclass(frozen=True)
class Testbed:
    """The instances of one problem on which a trial runs.

    `address` is the name or path by which `harness run` finds their suite.

    With `fresh`, each pair of runs gets a new instance like one of these.
    """

    suite: Suite
    address: str
    problem: Problem
    cases: list[Case]
    reason: str = ""
    fresh: bool = False


def _families(cases: Iterable[Case]) -> list[list[Case]]:
    found = defaultdict(list)
    for case in cases:
        found[case.family].append(case)
    return list(found.values())


def _by_turns(families: list[list[Case]]) -> list[Case]:
    """The cases in a fixed random order, with one of each family before a second of any."""
    rng = random.Random(0)
    shuffled = [rng.sample(own, len(own)) for own in rng.sample(families, len(families))]
    return [case for turn in zip_longest(*shuffled) for case in turn if case]


def _by_problem(cases: Iterable[Case]) -> dict[Problem, list[list[Case]]]:
    found = defaultdict(list)
    for case in cases:
        found[case.problem].append(case)
    return {problem: _families(own) for problem, own in found.items()}


def named_testbeds(
    registry: Registry, name: str | Path, patterns: Sequence[str], fresh: bool = False
) -> list[Testbed]:
    """A testbed for each problem of the named suite, with the instances that match `patterns`.

    With `fresh`, it keeps only the instances whose generators can draw others like them.
    """
    suite = Suites(registry).load(name)
    cases = select(suite.cases, patterns)
    if fresh and not any(map(may_draw, cases)):
        problems = {case.problem.name for case in cases}
        others = [
            s.name
            for s in _generators(registry)
            if s.cases and may_draw(s.cases[0]) and s.cases[0].problem.name in problems
        ]
        advice = f"Try {' or '.join(others)}." if others else "A generator needs the method draw."
        raise InputError(f"no generator draws fresh instances like those of {name}. {advice}")
    parts = _by_problem(filter(may_draw, cases) if fresh else cases)
    return [
        Testbed(suite, str(name), problem, _by_turns(own), fresh=fresh)
        for problem, own in parts.items()
    ]


def _generators(registry: Registry) -> Iterator[Suite]:
    for entry in registry.of_kind("generator"):
        with suppress(InputError):
            yield Suites(registry).load(f"{registry.label(entry)}[]")


def offline_testbeds(
    registry: Registry, patterns: Sequence[str], fresh: bool = False
) -> list[Testbed]:
    """For each problem, a testbed from the suite with the most families that need no download.

    A generator stands in where no suite has enough. A tie goes to the variant of the problem that
    the default suite uses, and then to the smaller suite. The default suite's problems come first.
    """
    suites = list(readable_suites(registry))
    offers: dict[type, list[tuple[Any, Suite, Problem, list[list[Case]]]]] = defaultdict(list)
    usual = [
        case.problem for suite in suites if suite.name == DEFAULT_SUITE for case in suite.cases
    ]
    for problem in usual:
        offers[type(problem)] = []
    for place, suite in enumerate(chain(suites, _generators(registry))):
        cases = [case for case in suite.cases if not isinstance(case.origin, RemoteFile)]
        cases = [case for case in cases if may_draw(case) or not fresh]
        cases = [c for c in cases if not patterns or any(matching([c], p) for p in patterns)]
        for problem, families in _by_problem(cases).items():
            is_proper = place < len(suites) and len(families) >= _ENOUGH_FAMILIES
            merit = (
                is_proper,
                len(families),
                problem in usual,
                place < len(suites),
                -len(suite.cases),
            )
            offers[type(problem)].append((merit, suite, problem, families))
    if not any(offers.values()):
        raise InputError(f"no offline instance matches {', '.join(patterns)}: name a suite.")
    chosen = []
    for own in filter(None, offers.values()):
        _, suite, problem, families = max(own, key=lambda offer: offer[0])
        cases = _by_turns(families)[: None if patterns else _MOST_INSTANCES]
        reason = f"Of the offline suites, {suite.name} has the most independent instances."
        chosen.append(Testbed(suite, suite.name, problem, cases, reason, fresh))
    return chosen
