"""The gate runs a suite on the old and the new code in turns, and adds seeds where in doubt."""

import queue
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import median

from harness.analysis.worth import DECIDED
from harness.compare.driver import Deadline, drive
from harness.compare.gate.comparison import Comparison, Finding, compare_rows
from harness.compare.gate.pairs import OldAndNew, Pairing, paired
from harness.compare.gate.quality import MOST_LOOKS, ONE_RUN
from harness.compare.gate.rungs import SHARES, Rung
from harness.core.errors import InputError
from harness.orders.experiments import Thresholds
from harness.regression.sides import Key, Served, Side
from harness.store.environment import same_processor
from harness.store.rows import Row

_CONFIRMING_LOOKS, _LOOKS_AT_COSTS = 3, 5
_WAVE_SECONDS, _OVERHEAD_SECONDS = 4.0, 0.002
_LEAN_WEIGHT, _CLEARLY = 30, 3.0
_COMPARING_SHARE = 0.04
_HALVED = (0.35, 0.9)
"""Half a time budget must shorten the runs to such a share. A program may round or ignore it."""


class Gate:
    """Makes the runs of both sides, and compares them until each pairing is settled or time is up.

    Each core gets a lane: a base side and a new side, of which one runs at a time. A look is a
    batch of runs on one pairing, and each further look doubles the pairing's seeds.
    """

    def __init__(self, lanes: Sequence[tuple[Side, Served]], limits: Thresholds) -> None:
        self._limits, self._width = limits, len(lanes)
        self._lanes: queue.SimpleQueue[tuple[Side, Served]] = queue.SimpleQueue()
        for lane in lanes:
            self._old, self._new = (side.offer() for side in lane)
            self._lanes.put(lane)
        self._runs: tuple[list[Row], list[Row]] = ([], [])
        self._keys: dict[Pairing, list[Key]] = defaultdict(list)
        self._looks: Counter[Pairing] = Counter()
        self._seconds: dict[Pairing, float] = defaultdict(float)
        self._rungs: dict[Pairing, list[Rung]] = defaultdict(list)
        self._notes: list[str] = []
        self._match(lanes[0][1])

    def _match(self, new_side: Served) -> None:
        """Find the entries that both sides run on the same instance at the same budget.

        Only those are run. The others get stand-in runs, so that the comparison can report them.
        """
        old, new = self._old.entries, self._new.entries
        dropped = [key for key in old if key not in new and new_side.has_dropped(key)]
        if dropped:
            names = ", ".join(sorted({f"{solver} on {name}" for _, name, solver in dropped}))
            self._notes.append(f"No longer in the suite or not installed, so not judged: {names}.")
        outside = self._old.outside & self._new.outside
        if outside:
            names = ", ".join(sorted({solver for _, _, solver in outside}))
            if outside >= old.keys() & new.keys():
                raise InputError(
                    f"no solver uses a file of this repository, so both sides would run the same "
                    f"code: {names}. Name your program by its relative path, as in "
                    "'command[run=\"./solver\"]', or give your plugin with --plugin."
                )
            self._notes.append(f"Not run, since they use no file of this repository: {names}.")
        for key in (key for key in dict.fromkeys([*old, *new]) if key not in outside):
            if key in old and key in new and _alike(old[key], new[key]):
                self._keys[key[0], key[2]].append(key)
            elif key not in dropped:
                for runs, entries in zip(self._runs, (old, new), strict=True):
                    seeds = range(self._old.seeds if key in entries else 0)
                    runs += (entries[key]._replace(seed=seed) for seed in seeds)

    def _seeds(self, looks: int) -> int:
        return min(self._new.seeds * 2**looks // 2, self._old.most_seeds) if looks else 0

    def _run(self, pairing: Pairing, seeds: range) -> None:
        """Run a pairing on both sides, which take turns in going first to meet the same load.

        It stops at a run that hangs only on the new side, since that settles the pairing.
        """
        lane = self._lanes.get()
        try:
            for seed, key in product(seeds, self._keys[pairing]):
                turns = {side: lane[side].run(key, seed) for side in (seed % 2, 1 - seed % 2)}
                for side, run in turns.items():
                    if run:
                        self._runs[side].append(run)
                        self._seconds[pairing] += run.seconds + _OVERHEAD_SECONDS
                if [run and run.status for _, run in sorted(turns.items())] == ["ok", "timeout"]:
                    return
        finally:
            self._lanes.put(lane)

    def _look(self, pairings: Sequence[Pairing], on_progress: Callable[[int, int], None]) -> None:
        blocks = []
        for pairing in pairings:
            seeds = range(*(self._seeds(self._looks[pairing] + more) for more in (0, 1)))
            self._looks[pairing] += 1
            size = self._new.seeds
            blocks += [(pairing, seeds[at : at + size]) for at in range(0, len(seeds), size)]
        threads = ThreadPoolExecutor(self._width)
        try:
            for done, _ in enumerate(threads.map(lambda each: self._run(*each), blocks), start=1):
                on_progress(done, len(blocks))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _compare(self) -> Comparison:
        found = compare_rows(*self._runs, self._limits, self._looks, self._rungs, self._new.labels)
        return replace(found, notes=found.notes + self._notes)

    def _is_in_doubt(self, finding: Finding) -> bool:
        """Whether a pairing should get more seeds.

        It should if it is undecided, or if its regression rests on one run. Edited code also gets
        its first few looks in any case, since its rare paths may not have run yet.
        """
        pairing = (finding.problem, finding.solver)
        looks = self._looks[pairing]
        if not 0 < looks < MOST_LOOKS or self._seeds(looks + 1) == self._seeds(looks):
            return False
        if finding.regressed:
            return not finding.broken and bool(finding.quality and finding.quality.basis == ONE_RUN)
        if looks >= _LOOKS_AT_COSTS:  # a cost that is still undecided lies at the threshold
            return bool(finding.quality and finding.quality.outcome == "undecided")
        return not finding.judged or (finding.edited and looks < _CONFIRMING_LOOKS)

    def _wave(self, comparison: Comparison, length: float, left: float) -> Iterator[Pairing]:
        """The pairings to look at next: about `length` seconds of runs, and at most `left`.

        Those that lean towards a loss and cost little come first.
        """
        doubts = {(f.problem, f.solver): f for f in comparison.findings if self._is_in_doubt(f)}
        planned = 0.0
        for pairing in sorted(doubts, key=lambda p: self._seconds[p] / _urgency(doubts[p])):
            cost = self._seconds[pairing] / self._width  # as many runs again
            if planned < length and planned + cost <= left:
                planned += cost
                yield pairing

    def _plan(self) -> None:
        """Compare the runs so far, and choose the next wave. Comparing takes a small share."""
        began = time.monotonic()
        self._comparison = self._compare()
        length = max(_WAVE_SECONDS, (time.monotonic() - began) / _COMPARING_SHARE)
        self._next = list(self._wave(self._comparison, length, self._deadline.seconds_left))

    @property
    def is_open(self) -> bool:
        return bool(self._next)

    def advance(self) -> None:
        self._look(self._next, lambda *_: None)
        self._plan()

    def _shortened(self, pair: OldAndNew, side: int, share: float) -> OldAndNew | None:
        """The pair with one side's run made anew at a share of its budget, if that run is ok."""
        lane = self._lanes.get()
        try:
            run = lane[side].run(pair[side][:3], pair[side].seed, share)
        finally:
            self._lanes.put(lane)
        if not (run and run.status == "ok"):
            return None
        return pair._replace(**{pair._fields[side]: run})

    def _descend(self, finding: Finding) -> None:
        """Shorten the budget of the side that leads, until it is clearly behind."""
        pairing, side = (finding.problem, finding.solver), int(finding.worth.verdict == "better")
        pairs = last = paired(*self._runs, True)[0][pairing].pairs
        for share in SHARES:
            with ThreadPoolExecutor(self._width) as threads:
                made = threads.map(partial(self._shortened, side=side, share=share), pairs)
                if len(found := list(filter(None, made))) < len(pairs):
                    return
            before, now = (median(pair[side].seconds for pair in each) for each in (last, found))
            if pairs[0].old.budget.time and not _HALVED[0] < now / before < _HALVED[1]:
                return
            if found[0][side].budget == last[0][side].budget:
                return
            budgets = [(run.budget.time or run.budget.iterations or 1) for run in found[0]]
            self._rungs[pairing].append(rung := Rung(budgets[0] / budgets[1], last := found))
            if rung.verdict(_CLEARLY) == ("worse" if side else "better"):
                return

    def judge(self, seconds: float, on_progress: Callable[[int, int], None]) -> Comparison:
        """Look at every pairing once, and then for about `seconds` at those in doubt."""
        self._look(list(self._keys), on_progress)
        self._deadline = deadline = Deadline(seconds / 60)
        self._plan()
        drive(
            [self],
            on_turn=lambda _: on_progress(int(seconds - deadline.seconds_left), int(seconds)),
        )
        findings = self._comparison.findings
        if blind := [
            each for each in findings if each.needs_rungs and each.worth.verdict in DECIDED
        ]:
            for finding in blind:
                self._descend(finding)
            return self._compare()
        return self._comparison


def _alike(old: Row, new: Row) -> bool:
    same_clock = not old.budget.time or same_processor(old.cpu, new.cpu)
    return (old.instance_hash, old.budget) == (new.instance_hash, new.budget) and same_clock


def _urgency(finding: Finding) -> float:
    """A pairing's priority for more seeds, which grows as its loss nears significance."""
    undecided = (c for c in finding.changes.values() if c.outcome != "equivalent" and c.detectable)
    lean = max((change.effect / change.detectable for change in undecided), default=0)
    return 1 + _LEAN_WEIGHT * min(max(lean, 0), 1) ** 2
