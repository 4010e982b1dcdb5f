"""The regression gate: which solvers got worse or slower between two sets of runs."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal, TypeAlias

from harness.analysis.significance import holm
from harness.errors import InputError
from harness.running.rows import Sample

Verdict: TypeAlias = Literal["worse", "better", "same"]

ALPHA, QUALITY_LOSS, SLOWDOWN = 0.01, 0.1, 1.25


@dataclass(frozen=True)
class Change:
    """`effect` is positive for the worse: percent of the value, or of the time per iteration.

    `p` is corrected for the number of solvers compared.
    """

    effect: float
    p: float
    verdict: Verdict


@dataclass(frozen=True)
class Finding:
    """One solver on one problem. A `Change` is None where nothing could be compared.

    `broken` counts the runs that were ok and now are not, `missing` those that are gone.
    """

    problem: str
    solver: str
    pairs: int
    quality: Change | None
    speed: Change | None
    broken: int
    missing: int

    @property
    def regressed(self) -> bool:
        worse = any(change and change.verdict == "worse" for change in (self.quality, self.speed))
        return worse or bool(self.broken or self.missing)


@dataclass(frozen=True)
class Comparison:
    """`notes` say what could not be compared, and why."""

    findings: list[Finding]
    notes: list[str]

    @property
    def regressed(self) -> bool:
        return any(finding.regressed for finding in self.findings)


@dataclass
class _Group:
    losses: list[float] = field(default_factory=list)
    log_slowdowns: list[float] = field(default_factory=list)
    broken: int = 0
    missing: int = 0


def compare_samples(
    base: Sequence[Sample],
    new: Sequence[Sample],
    alpha: float = ALPHA,
    quality_loss: float = QUALITY_LOSS,
    slowdown: float = SLOWDOWN,
) -> Comparison:
    """A change counts if it is significant at `alpha` and at least as large as its threshold."""
    if not (0 < alpha < 1 and quality_loss >= 0 and slowdown >= 1):
        raise InputError(
            "alpha must be between 0 and 1, the loss at least 0, the slowdown at least 1."
        )
    groups, reasons = _pair(base, new)
    notes = [f"{count:,} of the base's runs: {reason}." for reason, count in reasons.items()]
    if not groups:
        raise InputError(
            "\n".join(["the two are not comparable.", *(notes or ["No base run is ok."])])
        )
    if added := {(s.problem, s.solver) for s in new} - {(s.problem, s.solver) for s in base}:
        notes.append(f"Not in the base, so not judged: {', '.join(sorted({s for _, s in added}))}.")
    qualities = _changes([group.losses for group in groups.values()], alpha, quality_loss)
    speeds = _changes([g.log_slowdowns for g in groups.values()], alpha, math.log(slowdown))
    findings = [
        Finding(
            *key,
            len(group.losses),
            quality,
            speed and Change(100 * math.expm1(speed.effect), speed.p, speed.verdict),
            group.broken,
            group.missing,
        )
        for (key, group), quality, speed in zip(groups.items(), qualities, speeds, strict=True)
    ]
    return Comparison(findings, notes)


def _pair(
    base: Sequence[Sample], new: Sequence[Sample]
) -> tuple[dict[tuple[str, str], _Group], Counter[str]]:
    """Pair the runs by instance and seed, and count why some cannot be."""
    candidates: dict[tuple[str, str, str, int], list[Sample]] = defaultdict(list)
    for sample in new:
        candidates[sample.problem, sample.instance, sample.solver, sample.seed].append(sample)
    groups: dict[tuple[str, str], _Group] = defaultdict(_Group)
    reasons: Counter[str] = Counter()
    for old in sorted(base, key=lambda sample: (sample.problem, sample.solver)):
        if old.status != "ok" or old.value is None:
            continue
        found = candidates[old.problem, old.instance, old.solver, old.seed]
        same_data = [sample for sample in found if sample.instance_hash == old.instance_hash]
        now = next((sample for sample in same_data if sample.budget == old.budget), None)
        if found and not now:
            reasons[
                f"not compared, since {'the budget' if same_data else 'the instance'} differs"
            ] += 1
        elif now is None:
            groups[old.problem, old.solver].missing += 1
        elif now.status != "ok" or now.value is None:
            groups[old.problem, old.solver].broken += 1
        elif old.budget.time and old.cpu != now.cpu:
            reasons["not compared, since a time budget buys more or less on another CPU"] += 1
        else:
            group, excess = groups[old.problem, old.solver], now.value - old.value
            scale = (abs(old.value) + abs(now.value)) / 2 or 1
            loss = 100 * (excess if old.sense == "min" else -excess) / scale
            group.losses.append(loss if abs(loss) > 1e-9 else 0.0)
            if old.cpu != now.cpu:
                why = "the CPU differs" if old.cpu else "a baseline has no timings"
                reasons[f"speed not compared, since {why}"] += 1
            elif old.seconds > 0 and now.seconds > 0:
                ratio = now.seconds / old.seconds * max(old.iterations, 1) / max(now.iterations, 1)
                group.log_slowdowns.append(math.log(ratio))
    return groups, reasons


def _changes(samples: list[list[float]], alpha: float, smallest: float) -> list[Change | None]:
    """Wilcoxon's signed-rank test on each group's differences, with Holm's correction.

    A group whose runs are all unchanged is no test, and does not weaken the others.
    """
    tested = {index: _signed_rank(sample) for index, sample in enumerate(samples) if any(sample)}
    adjusted = dict(zip(tested, holm(list(tested.values())), strict=True))

    def change(index: int, sample: list[float]) -> Change:
        effect, p = fmean(sample), adjusted.get(index, 1.0)
        matters = p < alpha and abs(effect) >= smallest and effect != 0
        return Change(effect, p, "same" if not matters else "worse" if effect > 0 else "better")

    return [change(index, sample) if sample else None for index, sample in enumerate(samples)]


def _signed_rank(sample: list[float]) -> float:
    """The two-sided p-value. Tied ranks are rounded against significance."""
    from scipy.stats import wilcoxon

    differences = [each for each in sample if each]
    return float(
        wilcoxon(differences, method="exact" if len(differences) <= 100 else "auto").pvalue
    )
