"""The table of results that papers in this field print: instances down, and solvers across."""

from collections import Counter
from collections.abc import Iterator

from harness.analysis.contest import Contest
from harness.analysis.ranking import Leaderboard
from harness.analysis.summaries import Summary, summaries
from harness.reports import formats
from harness.reports.grids import Grid, title

_HEADERS = ["Best", "Mean", "SD", "Hits", "Time"]
_ACROSS = 3


def _cells(row: Summary | None) -> list[str]:
    if row is None:
        return ["-"] * len(_HEADERS)
    decimals = 1 if isinstance(row.best, int) else 4
    spread = ("-" if each is None else f"{each:.{decimals}f}" for each in (row.mean, row.sd))
    seconds = "-" if row.seconds_to_best is None else f"{row.seconds_to_best:.3f}"
    return [
        formats.value(row.best),
        *spread,
        f"{row.hits}/{row.runs}{'*' * bool(row.failed)}",
        seconds,
    ]


def results_grids(contest: Contest, board: Leaderboard) -> Iterator[Grid]:
    """Three solvers fit across a page. Bold and the closing row compare all solvers."""
    solvers = [row.solver for row in board.ranks]
    found = {(row.instance, row.solver): row for row in summaries(contest, solvers)}
    notes = ["Hits: the runs that reach the best-known value. Time: mean seconds to a run's best."]
    notes += [
        "Bold is the best. Wins, ties and losses are by the mean, against the best other solver."
    ] * (len(solvers) > 1)
    notes += ["* Some runs failed, and are in no mean."] * any(row.failed for row in found.values())
    notes += ["(In brackets) the best run, where no value is known."] * (
        None in board.references.values()
    )
    for first in range(0, len(solvers), _ACROSS):
        shown, rows, bold = solvers[first : first + _ACROSS], [], set()
        for place, (name, reference) in enumerate(board.references.items()):
            known = formats.value(reference.value if reference else board.best.get(name))
            rows.append([name, known if reference else f"({known})"])
            for row in (found.get((name, solver)) for solver in shown):
                if row and row.result and row.best is not None:
                    leads = (row.best == board.best[name], row.result != "loss")
                    bold |= {(place, len(rows[-1]) + n) for n in range(2) if leads[n]}
                rows[-1] += _cells(row)
        closing = ["Wins/ties/losses", ""]
        for solver in shown:
            counts = Counter(row.result for row in found.values() if row.solver == solver)
            closing += [
                "",
                "/".join(str(counts[key]) for key in ("win", "tie", "loss")),
                "",
                "",
                "",
            ]
        yield Grid(
            title(board),
            ["Instance", "Best known", *_HEADERS * len(shown)],
            rows + [closing] * (len(solvers) > 1),
            frozenset({0}),
            frozenset(bold),
            notes,
            spans=[("", 2), *((solver, len(_HEADERS)) for solver in shown)],
            closing=len(solvers) > 1,
        )
