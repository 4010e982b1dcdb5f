"""Compares two sets of runs, and finds the solvers that got worse, slower or larger in memory."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from harness.analysis.inference import looks_share
from harness.analysis.worth import Worth
from harness.compare.gate.changes import Change, Standard
from harness.compare.gate.costs import COSTS, WALL_CLOCK, judge_cost, stretch
from harness.compare.gate.pairs import Group, OldAndNew, Pairing, loss, paired
from harness.compare.gate.quality import WorthTest, judge_quality
from harness.compare.gate.rungs import Rung
from harness.core.errors import InputError
from harness.orders.experiments import Thresholds
from harness.programs.outside import UNCHECKED
from harness.reports import formats
from harness.store.records import cpu_use, is_late
from harness.store.rows import Row


@dataclass(frozen=True)
class Finding:
    """How one solver on one problem changed. A `Change` is None where nothing could be compared.

    `speed` is of the whole run, and `setup` of the part before its first iteration. `broken` counts
    the runs that were ok and now are not, `missing` those that are gone. `examples` has, for each
    aspect that got worse and for `broken`, the old and the new run that show it. `worth` is that of
    the new code against the base, as in a trial. It `needs_rungs` of runs at other budgets if the
    traces show no factor. `edited` says that the two sides ran different code.
    """

    problem: str
    solver: str
    pairs: int
    quality: Change | None
    speed: Change | None
    broken: int
    missing: int
    setup: Change | None = None
    memory: Change | None = None
    examples: dict[str, OldAndNew] = field(default_factory=dict, repr=False)
    worth: Worth = field(default_factory=Worth)
    edited: bool = False
    needs_rungs: bool = False
    label: str = ""

    @property
    def name(self) -> str:
        """The solver's label in the suite, or else its spec."""
        return self.label or self.solver

    @property
    def changes(self) -> dict[str, Change]:
        """The changes by aspect, without the aspects that could not be compared."""
        return {name: each for name in ("quality", *COSTS) if (each := getattr(self, name))}

    @property
    def regressed(self) -> bool:
        worse = any(change.outcome == "worse" for change in self.changes.values())
        return worse or bool(self.broken or self.missing)

    @property
    def judged(self) -> bool:
        """Whether it has a verdict: a regression, or one on each aspect that was compared."""
        verdicts = {change.outcome for change in self.changes.values()}
        return self.regressed or (bool(verdicts) and "undecided" not in verdicts)


@dataclass(frozen=True)
class Comparison:
    """The result of comparing new runs with those of a base, as `harness compare` and the gate do.

    - `findings` has an entry for each solver on each problem, described below.
    - `notes` are sentences on what could not be compared, and why.
    - `plugins` are the single-file plugins that the runs used.

    A finding has its `solver` and `problem`, the number of `pairs` of runs, and whether it has
    `regressed`. `broken` counts the runs that are no longer ok, and `missing` those that are gone.
    `quality`, `speed`, `setup` and `memory` are None where nothing could be compared. Otherwise
    each has an `outcome`, which is its verdict, and an `effect` in percent, where positive is
    worse.

    For example:

        comparison = harness.compare("before.db", "after.db")
        assert comparison.judged and not comparison.regressed, comparison.findings
    """

    findings: list[Finding]
    notes: list[str]
    plugins: tuple[str, ...] = ()

    @property
    def regressed(self) -> bool:
        """Whether any solver got worse in some aspect, or has broken or missing runs."""
        return any(finding.regressed for finding in self.findings)

    @property
    def judged(self) -> bool:
        """Whether any solver has a verdict on its quality or its speed."""
        changes = (change for each in self.findings for change in (each.quality, each.speed))
        return self.regressed or any(c and c.outcome != "undecided" for c in changes)


def _examples(group: Group, changes: Mapping[str, Change | None]) -> dict[str, OldAndNew]:
    """For each aspect that got worse, a pair of runs that shows it.

    That is the pair with the largest loss of quality, or with the median loss of time or memory.
    """
    found = {"broken": group.broken[0]} if group.broken else {}
    for name in (name for name, each in changes.items() if each and each.outcome == "worse"):
        if name == "quality":
            found[name] = max(group.pairs, key=loss)
        else:
            is_wall = getattr(changes[name], "basis", "") == WALL_CLOCK
            pairs = group.pairs if is_wall else group.timed
            known = [(x, p) for p in pairs if (x := COSTS[name].loss(p)) is not None]
            found[name] = sorted(known, key=lambda each: each[0])[len(known) // 2][1]
    return found


def _remarks(finding: Finding, group: Group, by_clock: Standard | None) -> Iterator[str]:
    """Notes on what a verdict on time leaves out.

    `by_clock` is the standard for the wall clock, and is None if the two sides ran in turns.
    """
    name, runs = f"{finding.name} on {finding.problem}", [*chain(*group.pairs)]
    if late := sum(is_late(run.budget, run.seconds_to_best) for run in runs):
        yield f"{name} overran the budget: {late:,} of {len(runs):,} runs gave their solution late."
    by_wall = (run for run in runs if run.budget.time and run.budget.clock == "wall")
    if starved := sum(cpu_use(run.seconds, run.cpu_seconds) == "starved" for run in by_wall):
        share = f"{starved:,} of {len(runs):,} runs"
        yield f"{share} of {name} were starved: they got less than one core, which skews results."
    if not finding.speed:
        if any(run.budget.time and not run.counts_all for run in runs):
            yield f"The speed of {name} is not compared, since it states no total of iterations."
    elif by_clock and finding.speed.outcome != "worse" and (more := stretch(group, by_clock)):
        yield (
            f"{name} is judged by CPU time. By the wall clock it took {more:.0f}% longer, so the "
            "machine was busy, or the solver waits for something. The gate can tell which."
        )


def compare_rows(
    base: Sequence[Row],
    new: Sequence[Row],
    limits: Thresholds | None = None,
    looks: Mapping[Pairing, int] | None = None,
    rungs: Mapping[Pairing, Sequence[Rung]] | None = None,
    labels: Mapping[str, str] | None = None,
) -> Comparison:
    """Compare the new runs with the base's, for each pairing of solver and problem in the base.

    The gate passes `looks`, which counts how often each pairing has been judged, this time
    included. It also implies that the two sides ran in turns. `labels` are by spec.
    """
    limits, (groups, reasons) = limits or Thresholds(), paired(base, new, bool(looks))
    notes = [f"{count:,} of the base's runs: {reason}." for reason, count in reasons.items()]
    if not any(group.pairs or group.broken or group.missing for group in groups.values()):
        raise InputError(
            "\n".join(["the two are not comparable.", *(notes or ["No base run is ok."])])
        )
    if added := {(s.problem, s.solver) for s in new} - {(s.problem, s.solver) for s in base}:
        notes.append(f"Not in the base, so not judged: {', '.join(sorted({s for _, s in added}))}.")
    spread = {key: looks_share(looks.get(key, 1)) if looks else 1 for key in groups}
    standards = {
        key: Standard(math.log(limits.slowdown), limits.alpha, spread[key]) for key in groups
    }
    costs = {name: judge_cost(cost, groups, standards, bool(looks)) for name, cost in COSTS.items()}
    # A pairing whose runs are all unchanged is no test, and does not weaken the others.
    changed = sum(any(map(loss, group.pairs)) for group in groups.values())
    findings = []
    for key, group in groups.items():
        standard = Standard(limits.quality_loss, limits.alpha, spread[key] * changed)
        changes = {name: each.get(key) for name, each in costs.items()}
        quality = judge_quality(group.pairs, standard)
        worth_test = WorthTest(group.pairs, (rungs or {}).get(key, ()))
        if (
            limits.quality_loss == Thresholds.quality_loss
        ):  # a threshold of the user's own is judged alone
            quality = worth_test.settle(quality, standard)
        changes["quality"] = quality if group.pairs else None
        finding = Finding(
            problem=key[0],
            solver=key[1],
            pairs=len(group.pairs),
            broken=len(group.broken),
            missing=group.missing,
            examples=_examples(group, changes),
            worth=worth_test.worth(),
            edited=any(old.fingerprint not in ("", new.fingerprint) for old, new in group.pairs),
            needs_rungs=worth_test.is_blind and not quality.unchanged,
            label=(labels or {}).get(key[1], ""),
            **changes,
        )
        findings.append(finding)
        notes += _remarks(finding, group, None if looks else standards[key].among(len(groups)))
    if any(UNCHECKED in run.criteria_json for run in new):
        notes.append(formats.UNCHECKED)
    for name, aspect in (("setup", "Set-up time"), ("memory", "Memory")):
        sides = {any(COSTS[name].of(run) is not None for run in side) for side in (base, new)}
        if costs["speed"] and len(sides) > 1:
            notes.append(f"{aspect} is not compared, since one side has no record of it.")
    return Comparison(findings, notes)
