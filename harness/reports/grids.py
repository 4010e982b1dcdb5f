"""Lays out the views of a leaderboard as grids of plain text, which any format can render."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import groupby
from statistics import fmean

from harness.analysis.claims import Claims
from harness.analysis.ranking import FEWEST_FAMILIES, Leaderboard, Rank, Versus
from harness.analysis.significance import Significance
from harness.analysis.worth import Worth
from harness.reports import formats
from harness.reports.formats import count
from harness.reports.worth import ends, factor, sentence
from harness.store.environment import is_known
from harness.suites.references import STANDINGS


@dataclass(frozen=True)
class Grid:
    """A table of plain text with a title and notes, independent of the output format.

    `words` are the indices of the columns that hold no numbers. `best` are the (row, column) of the
    cells to emphasise. Each of `spans` is a heading and the number of columns under it. A line is
    drawn above each row in `rules`.
    """

    title: str
    headers: list[str]
    rows: list[list[str]]
    words: Set[int] = frozenset({0})
    best: Set[tuple[int, int]] = frozenset()
    notes: list[str] = field(default_factory=list)
    spans: list[tuple[str, int]] = field(default_factory=list)
    rules: Set[int] = frozenset()

    @property
    def over(self) -> list[str]:
        """The heading above each column. Without spans, the list is empty."""
        return [heading for heading, count in self.spans for _ in range(count)]

    def without_notes(self, *headers: str) -> "Grid":
        """The grid without the notes that explain these columns."""
        return replace(self, notes=[n for n in self.notes if n.partition(":")[0] not in headers])

    def explained(self, key: Sequence[str]) -> "Grid":
        """The grid with the notes in `key` before its own."""
        return replace(self, notes=[*key, *self.notes])

    def without(self, *dropped: str) -> "Grid":
        """The grid without these columns and their notes. They must lie right of any bold cell."""
        kept = [column for column, each in enumerate(self.headers) if each not in dropped]
        headers, *rows = ([row[column] for column in kept] for row in (self.headers, *self.rows))
        words = {place for place, column in enumerate(kept) if column in self.words}
        return replace(self.without_notes(*dropped), headers=headers, rows=rows, words=words)


def title(board: Leaderboard) -> str:
    budget = board.budget if board.budget.own_rule else f"{board.budget} a run"
    return f"{board.suite}: {board.problem} ({count(len(board.references), 'instance')}, {budget})"


def _interval(limits: tuple[float, float] | None) -> str:
    if limits is None:
        return "-"
    low, high = (formats.brief(end) for end in limits)
    return f"{low} to {high}" if limits[0] < 0 else f"{low}–{high}"


def _share(row: Rank) -> str:
    """The share of runs that reached the reference. Only all and none print as 100% and 0%."""
    percent = round(100 * row.reached / row.runs)
    return f"{min(max(percent, int(row.reached > 0)), 99 + (row.reached == row.runs))}%"


def _some_unreached(board: Leaderboard) -> bool:
    instances = len(board.references)
    return instances > 1 and any(row.instances_reached < instances for row in board.ranks)


def _to_target(row: Rank, counted: bool) -> str:
    time = formats.duration(row.time_to_target)
    return f"{time} {row.instances_reached}/{len(row.times_to_target)}" if counted else time


def _marked(row: Rank) -> str:
    marks = {"*": row.failed or row.missing, "~": row.starved or row.parallel, "!": row.late}
    return f"{row.solver} {''.join(mark for mark, runs in marks.items() if runs)}".rstrip()


def _ties(board: Leaderboard, row: Rank) -> str:
    """The ranks that a row cannot be told from, its own among them, as ranges."""
    places = [n for n, other in enumerate(board.ranks) if other is row or other.solver in row.ties]
    runs = ([n for _, n in run] for _, run in groupby(enumerate(places), lambda e: e[1] - e[0]))
    spans = (dict.fromkeys(str(board.ranks[n].rank) for n in (run[0], run[-1])) for run in runs)
    return ",".join(map("–".join, spans)) if row.ties else "none"


def _worth(row: Rank) -> str:
    """A row's worth as text. A factor is shown only if there were enough pairs for an interval."""
    if (own := row.worth) is None:
        return "1"
    if own.verdict == "worse" and (own.worth_high or 0) >= 1:  # it loses, but only at the very end
        return "< 1"
    if own.worth and own.worth_low and own.worth_high:
        return f"{factor(own.worth)} ({ends(own.worth_low, own.worth_high, '–')})"
    return ends(own.worth_low, own.worth_high) or "-"


def ranking(board: Leaderboard, wide: bool = True) -> Grid:
    is_compared, is_counted = any(row.worth for row in board.ranks), _some_unreached(board)
    columns = {
        "#": [str(row.rank) for row in board.ranks],
        "Solver": list(map(_marked, board.ranks)),
        "Mean gap": [formats.gap(row.mean_gap) for row in board.ranks],
        "95% CI": [_interval(row.interval) for row in board.ranks],
        "Worth": list(map(_worth, board.ranks)),
        "Reached": list(map(_share, board.ranks)),
        "To target": [_to_target(row, is_counted and not wide) for row in board.ranks],
    }
    if wide and is_counted:
        total = len(board.references)
        columns["Reached on"] = [f"{row.instances_reached} of {total}" for row in board.ranks]
    if wide:
        columns["Worst gap"] = [formats.gap(row.worst_gap) for row in board.ranks]
        columns["Runs"] = [f"{row.runs:,}" for row in board.ranks]
        columns["Iter/s"] = [formats.rate(row.iterations_per_second) for row in board.ranks]
    if not any(row.interval for row in board.ranks):
        del columns["95% CI"]
    if not {*columns["Worth"]} - {"1", "-"}:
        del columns["Worth"]
    words = {1}
    if is_compared:
        words.add(len(columns))
        columns["Ties"] = [_ties(board, row) for row in board.ranks]
    leaders = (n for n, row in enumerate(board.ranks) if row.rank == 1 and row.mean_gap is not None)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    best = {(place, 2) for place in leaders}
    return Grid(title(board), list(columns), rows, words, best, [*_notes(board, wide)])


def _worth_notes(board: Leaderboard) -> Iterator[str]:
    if not (worths := [row.worth for row in board.ranks if row.worth]):
        return
    instances = len(board.references)
    these = "this instance" if instances == 1 else f"these {instances} instances"
    if not any(own.worth_low or own.worth_high or own.verdict != "undecided" for own in worths):
        yield f"Too few pairs of runs to tell the solvers apart on {these}. That takes more seeds."
        return
    yield f"The ranking is about {these}. Ties: ranks not told apart at 5%."
    yield "Worth: the leader needs so many times a solver's budget to match that solver."


def _test_note(tests: Significance) -> str:
    over = units(tests.families, tests.instances)
    if tests.friedman is None:
        return f"Wilcoxon's test over the {over} gives {formats.p_value(*tests.pairs.values())}."
    return f"Friedman's test over the {over} gives {formats.p_value(tests.friedman)}."


def units(families: int, instances: int) -> str:
    """What a test was made over, as in `12 instances` or `5 families`."""
    if families == instances:
        return count(instances, "instance")
    return f"{families:,} {'family' if families == 1 else 'families'}"


def _cpu_notes(board: Leaderboard) -> Iterator[str]:
    effect = "results and times" if board.budget.time else "times"
    for kind, amount in (("starved", "less"), ("parallel", "more")):
        if runs := sum(getattr(row, kind) for row in board.ranks):
            yield f"~ {count(runs, 'run')} got {amount} than one core, which skews the {effect}."


def _notes(board: Leaderboard, wide: bool) -> Iterator[str]:
    instances, families = len(board.references), len(set(board.families.values()))
    if any(row.unchecked for row in board.ranks):
        yield formats.UNCHECKED
    yield from _worth_notes(board)
    if any(row.interval for row in board.ranks) and instances > 1:
        if families >= FEWEST_FAMILIES:
            yield f"The CI is over the {units(families, instances)}, and holds for similar ones."
        else:
            yield "The CI is over the seeds, and holds for just these instances."
    if (tests := board.significance) and tests.families >= tests.fewest_instances:
        yield _test_note(tests)
    if _some_unreached(board):
        counted = "" if wide else ", and on how many instances a run reached it"
        yield f"To target: the median time to the reference{counted}."
    standings = Counter(each.standing if each else None for each in board.references.values())
    if known := [
        f"{label} on {standings[key]}" for key, label in STANDINGS.items() if standings[key]
    ]:
        yield f"References: {', '.join(known)}."
    if standings[None]:
        yield f"No reference on {count(standings[None], 'instance')}: gaps are to the best run."
    for row in board.ranks:
        lacks = ((row.failed, "run", "failed"), (row.missing, "instance", "not run"))
        if faults := [f"{count(number, noun)} {fate}" for number, noun, fate in lacks if number]:
            yield f"* {row.solver}: {' and '.join(faults)}, so it ranks after complete solvers."
        if row.late:
            share = f"{row.late:,} of {count(row.runs, 'run')}"
            yield f"! {row.solver} overran the budget: {share} gave their solution late."
    yield from _cpu_notes(board)
    if len(sizes := {row.runs for row in board.ranks if not row.missing}) > 1:
        yield f"The solvers have unequal numbers of runs, from {min(sizes):,} to {max(sizes):,}."
    if len(board.cpus) > 1:
        yield f"The runs come from {len(board.cpus)} kinds of CPU, so their times do not compare."
    elif not all(map(is_known, board.cpus)):
        yield "The CPU is unknown, so times compare only if all runs come from one machine."
    if board.outdated:
        yield f"Left out: {count(board.outdated, 'run')} of older code or data."


def criteria(board: Leaderboard) -> Grid | None:
    """The problem's own figures, as means over the runs."""
    names = list(dict.fromkeys(name for row in board.ranks for name in row.columns))
    rows = [
        [str(row.rank), row.solver, *(formats.mean(row.columns.get(name)) for name in names)]
        for row in board.ranks
    ]
    heading = f"{title(board)}: further criteria"
    return Grid(heading, ["#", "Mean of", *names], rows, {1}) if names else None


def by_instance(board: Leaderboard, claims: Claims) -> Grid:
    """A grid of each instance's reference and each solver's mean gap, with sources as notes."""
    own = {name: claims.get((board.problem, name)) for name in board.references}
    lead = ["Instance", "Reference", "Standing"]
    if any(own.values()):
        lead.append("Claim")
    sources: dict[str, int] = {}
    rows: list[list[str]] = []
    best: set[tuple[int, int]] = set()

    def cited(text: str, source: str) -> str:
        return f"{text} [{sources.setdefault(source, len(sources) + 1)}]"

    for name, reference in board.references.items():
        row = [name, formats.value(board.best.get(name)), "best run" if name in board.best else "-"]
        if reference:
            row[1:] = formats.value(reference.value), cited(reference.standing, reference.source)
        if claim := own[name]:
            mark = "!" if claim.beyond else ""
            row.append(cited(f"{mark}{claim.value:.10g}", f"Printed: {claim.source}"))
        row += ["-"] * (len(lead) - len(row))
        lowest = min(rank.tested_gaps.get(name, float("inf")) for rank in board.ranks)
        for rank in board.ranks:
            if name in rank.gaps and rank.tested_gaps[name] <= lowest + 1e-10:
                best.add((len(rows), len(row)))
            row.append(_gap_on(rank, name))
        rows.append(row)
    notes = [f"[{number}] {source}" for source, number in sources.items()]
    if any(claim and claim.beyond for claim in own.values()):
        notes.append("! A claim beyond the proven optimum.")
    if any(cell.endswith("%*") for row in rows for cell in row[1:]):
        notes.append("* Some runs failed.")
    headers = lead + [row.solver for row in board.ranks]
    heading = f"{title(board)}: mean gap by instance"
    return Grid(heading, headers, rows, {0, 2}, best if len(board.ranks) > 1 else set(), notes)


def times_by_instance(board: Leaderboard) -> Grid:
    rows: list[list[str]] = []
    best: set[tuple[int, int]] = set()
    for name in board.references:
        times = [row.times_to_target[name] for row in board.ranks]
        if len(times) > 1 and (known := [time for time in times if time is not None]):
            best.add((len(rows), 1 + times.index(min(known))))
        absent = ("never" if name in row.tested_gaps else "-" for row in board.ranks)
        cells = zip(times, absent, strict=True)
        rows.append([name, *(word if t is None else formats.duration(t) for t, word in cells)])
    heading = f"{title(board)}: expected time to the reference"
    headers = ["Instance", *(row.solver for row in board.ranks)]
    notes = ["Expected search time to the reference, with restarts. Never: no run reached it."]
    return Grid(heading, headers, rows, best=best, notes=notes)


def _gap_on(row: Rank, name: str) -> str:
    if name not in row.gaps:
        return "failed" if name in row.tested_gaps else "-"
    gap = formats.gap(row.gaps[name])
    return f"{gap}*" if row.tested_gaps[name] > row.gaps[name] + 1e-9 else gap


def head_to_head(board: Leaderboard, pair: Versus, worth: Worth) -> Grid:
    first, second = pair.first.solver, pair.second.solver
    rows = [
        [name, _gap_on(pair.first, name), _gap_on(pair.second, name), formats.signed(difference)]
        for name, difference in pair.differences.items()
    ]
    signs = enumerate(pair.differences.values())
    best = {(place, 1 if each < 0 else 2) for place, each in signs if each}
    notes = ["They have no instance in common."]
    if pair.differences:
        mean = fmean(pair.differences.values())
        verdict = f"{pair.better} is better" if pair.better else "they cannot be told apart"
        families, instances = len(pair.family_differences), len(pair.differences)
        over = units(families, instances) if families < instances else "the instances"
        notes = [
            f"{first} against {second}. {sentence(worth, second, 'on these instances')}",
            f"{first} is ahead on {pair.wins}, level on {pair.ties} and behind on {pair.losses}.",
            f"Mean difference {formats.signed(mean)} points, 95% CI {_interval(pair.interval)}.",
            f"On others like them, {verdict} (Wilcoxon over {over}, {formats.p_value(pair.p)}).",
        ]
    if pair.first.failed or pair.second.failed:
        notes.append("A failed run counts as 100 points behind the worst valid one.")
    headers = ["Instance", first, second, "Difference"]
    return Grid(f"{title(board)}: head to head", headers, rows, best=best, notes=notes)
