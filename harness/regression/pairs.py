"""Runs of the base and of the new code, paired by instance and seed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from harness.store.environment import is_known, same_processor
from harness.store.records import cpu_use
from harness.store.rows import Sample

Pairing: TypeAlias = tuple[str, str]
"""A problem and a solver."""


class Pair(NamedTuple):
    old: Sample
    new: Sample


@dataclass
class Group:
    """What became of one pairing's runs that were ok in the base."""

    pairs: list[Pair] = field(default_factory=list)
    broken: list[Pair] = field(default_factory=list)
    missing: int = 0


def _on_a_free_core(samples: Sequence[Sample]) -> list[Sample | None]:
    """Each run as a machine with a core to spare would have made it, or None if nobody can say.

    A starved run is the machine's fault only if the other solvers on its instance starved too.
    Otherwise its solver waits for something, and that counts.
    """
    spent: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(dict)
    for run in samples:
        if run.cpu_seconds is not None:
            own = spent[run.problem, run.instance].setdefault(run.solver, [0.0, 0.0])
            own[:] = own[0] + run.seconds, own[1] + min(run.cpu_seconds, run.seconds)

    def freed(run: Sample) -> Sample | None:
        if run.cpu_seconds is None or run.cpu_seconds >= run.seconds:
            return run
        others = [
            x for solver, x in spent[run.problem, run.instance].items() if solver != run.solver
        ]
        if 2 * sum(cpu_use(*times) == "starved" for times in others) <= len(others):
            return run
        if run.budget.time:
            return None if cpu_use(run.seconds, run.cpu_seconds) else run
        return run._replace(seconds=run.cpu_seconds)

    return list(map(freed, samples))


def paired(
    base: Sequence[Sample], new: Sequence[Sample]
) -> tuple[dict[Pairing, Group], Counter[str]]:
    """The groups of all the base's pairings, and counts of why runs cannot be compared."""
    candidates: dict[tuple[str, str, str, int], list[Sample]] = defaultdict(list)
    for sample in new:
        candidates[sample.problem, sample.instance, sample.solver, sample.seed].append(sample)
    free = dict(
        zip(map(id, [*base, *new]), _on_a_free_core(base) + _on_a_free_core(new), strict=True)
    )
    groups: dict[Pairing, Group] = {}
    reasons: Counter[str] = Counter()
    for old in sorted(base, key=lambda sample: (sample.problem, sample.solver)):
        if old.status != "ok" or old.value is None:
            continue
        group = groups.setdefault((old.problem, old.solver), Group())
        found = candidates[old.problem, old.instance, old.solver, old.seed]
        same_data = [sample for sample in found if sample.instance_hash == old.instance_hash]
        now = next((sample for sample in same_data if sample.budget == old.budget), None)
        if found and not now:
            what = "the budget" if same_data else "the instance"
            reasons[f"not compared, since {what} differs"] += 1
        elif now is None:
            group.missing += 1
        elif now.status != "ok" or now.value is None:
            group.broken.append(Pair(old, now))
        elif old.budget.time and not same_processor(old.cpu, now.cpu):
            reasons["not compared, since a time budget buys more or less on another CPU"] += 1
        elif not ((before := free[id(old)]) and (after := free[id(now)])):
            reasons["not compared, since a busy machine took from their time budget"] += 1
        else:
            group.pairs.append(Pair(before, after))
            if not same_processor(old.cpu, now.cpu):
                known = is_known(old.cpu) and is_known(now.cpu)
                why = "the CPU differs" if known else "the CPU is unknown"
                why = why if old.cpu else "a baseline has no timings"
                reasons[f"speed not compared, since {why}"] += 1
    return groups, reasons
