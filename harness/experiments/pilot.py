"""The runs by which a trial chooses its opponent, budget and instances. None of them judges."""

from collections.abc import Sequence
from dataclasses import dataclass

from harness.core.components import Solver
from harness.core.errors import InputError
from harness.core.solving import Budget
from harness.experiments.arena import Arena, Block, families_of, gaps_of, off_the_record, yardstick
from harness.experiments.opponents import Field
from harness.experiments.racing import race
from harness.running.planning import Subject
from harness.search import Array
from harness.store.records import Run

FIRST_SEED = 1_000_000

_SECONDS = (0.001, 0.005, 0.02, 0.08, 0.32)
_FIRST, _LONGEST_RACE = 2, Budget(time=0.1)
_PROBES, _RACE_BLOCKS, _FEWEST_FAMILIES = 8, 32, 6
_STEEP_POINTS = 2.0


@dataclass(frozen=True)
class Choice:
    opponent: Solver
    budget: Budget
    subjects: list[Subject]
    reasons: list[str]


def checked_runs(
    arena: Arena, solvers: Sequence[Solver], blocks: Sequence[Block], budget: Budget
) -> list[list[Run]]:
    """A mean over the runs that did not fail would flatter a solver, so a failure ends a trial."""
    runs = arena.runs([{blocks[0][0].case.problem: each} for each in solvers], blocks, budget)
    for run in (run for own in runs for run in own if run.status != "ok"):
        place = f"{run.instance.removesuffix(' (pilot)')} with seed {run.seed} and {budget}"
        raise InputError(f"no verdict: {run.solver} fails on {place}.\n{run.status}: {run.message}")
    return runs


def _is_hopeless(run: Run, subject: Subject, runs: Sequence[Run]) -> bool:
    """Whether it overran its budget, or was still on its first way down."""
    seconds, sense = run.budget.time or 0, subject.case.problem.sense
    early = [value for _, moment, value in run.trace if moment <= seconds / 2]
    if not early or run.seconds > 1.5 * seconds + 0.005:
        return True
    before, after = (yardstick(subject, runs).gap(v, sense) for v in (early[-1], run.value or 0))
    return before - after > max(_STEEP_POINTS, 0.1 * after) and after > _STEEP_POINTS


class Pilot:
    def __init__(self, arena: Arena, solver: Solver, subjects: list[Subject]) -> None:
        self._arena, self._solver, self._subjects = arena, solver, subjects

    def _best(self, field: Field, subjects: Sequence[Subject], budget: Budget) -> Solver:
        if len(field.candidates) == 1:
            return field.candidates[0]
        probes = list(map(off_the_record, subjects))
        blocks = [(probes[n % len(probes)], FIRST_SEED + n) for n in range(_RACE_BLOCKS)]
        budget = _LONGEST_RACE if (budget.time or 0) > (_LONGEST_RACE.time or 0) else budget

        def gaps(alive: Sequence[int], used: int) -> Array:
            contenders = [{probes[0].case.problem: field.candidates[each]} for each in alive]
            return gaps_of(self._arena.runs(contenders, blocks[:used], budget), blocks[:used])

        return field.candidates[race(len(field.candidates), len(blocks), gaps, 0.6)[0].contender]

    def _screen(
        self, opponent: Solver, subjects: Sequence[Subject], budget: Budget
    ) -> tuple[list[Subject], list[Subject]]:
        """Those that both solvers finish alike on two seeds, and the hopeless ones."""
        blocks = [(off_the_record(s), FIRST_SEED - 1 - n) for s in subjects for n in range(2)]
        ours, theirs = checked_runs(self._arena, [self._solver, opponent], blocks, budget)
        solved, hopeless = [], []
        for place, subject in enumerate(subjects):
            runs = ours[2 * place : 2 * place + 2] + theirs[2 * place : 2 * place + 2]
            if len({run.value for run in runs}) == 1:
                solved.append(subject)
            elif all(_is_hopeless(run, subject, runs) for run in runs):
                hopeless.append(subject)
        return solved, hopeless

    def _budget(self, opponent: Solver) -> Budget:
        """Shorter while most of some instances are solved, or longer while most are hopeless."""
        rung, tried, probes = _FIRST, set(), self._subjects[:_PROBES]
        while rung not in tried:
            tried.add(rung)
            solved, hopeless = self._screen(opponent, probes, Budget(time=_SECONDS[rung]))
            rung += (2 * len(hopeless) > len(probes)) - (2 * len(solved) > len(probes))
            rung = min(max(rung, 0), len(_SECONDS) - 1)
        return Budget(time=_SECONDS[rung])

    def choose(self, field: Field, budget: Budget | None, may_drop: bool) -> Choice:
        """With no budget given it picks one, and then `may_drop` instances that tell nothing."""
        subjects, reasons = self._subjects, []
        if budget is None:
            usual = field.candidates[0]
            budget = self._budget(usual)
            reasons.append(f"At {budget} a run, it is neither all solved nor all hopeless.")
            if may_drop:
                solved, hopeless = self._screen(usual, subjects, budget)
                left = [each for each in subjects if each not in solved + hopeless]
                if len(set(families_of(left))) >= _FEWEST_FAMILIES and left != subjects:
                    counts = ((len(solved), "always solved"), (len(hopeless), "hopeless"))
                    said = " and ".join(f"{count} {words}" for count, words in counts if count)
                    subjects, reasons = left, [f"At {budget} a run, it leaves out {said}."]
        opponent = self._best(field, subjects, budget)
        raced = f", in a race of {len(field.candidates)}" * (len(field.candidates) > 1)
        reasons[:0] = [f"The opponent is {field.reason}{raced}."] * bool(field.reason)
        return Choice(opponent, budget, subjects, reasons)
