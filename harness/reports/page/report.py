"""Assembles the HTML report: each leaderboard with its tables, figures, solutions and commands."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from harness.analysis.claims import Claims, claims_by_instance
from harness.analysis.contest import Contest
from harness.analysis.effects import Effects
from harness.analysis.ranking import Leaderboard
from harness.analysis.stored import Results
from harness.analysis.tradeoffs import Cloud
from harness.core.components import Champion, Figures
from harness.core.errors import unknown
from harness.core.files import make_folder
from harness.core.outputs import write_text
from harness.core.texts import without_secrets
from harness.reports import formats, grids
from harness.reports.effects import effect_grids
from harness.reports.exports.bibtex import citations
from harness.reports.marks import SYMBOLS
from harness.reports.page import explaining, repeating
from harness.reports.page.solutions import best_solutions, local_instances
from harness.reports.pictures import canvas, comparisons, effects, tradeoffs
from harness.reports.pictures.solutions import TINTS
from harness.reports.results_table import ResultsTable

_CAPTIONS = {
    "Effects": "What each choice of the sweep adds to the gap, against the mean of its "
    "alternatives, all else equal. Further left is better. An interaction is "
    "what a pair adds beyond its two effects.",
    "Sensitivity": "The mean gap at each value of a swept number, all else equal. Lower is better. "
    "A bar is the 95% interval of that value's difference from the mean of all values.",
    "Convergence": "How far the best solution so far is from the reference, as the search goes on. "
    f"Lower is better. It is the mean over up to {comparisons.CURVE_RUNS} valid runs of each "
    "solver, and a curve begins once most of them have a solution.",
    "Time to target": "The share of the instances on which a solver is expected to reach the "
    "reference, or to come within 1% of it, in a given time with restarts. Higher "
    "and further left is better. An instance that no run solved keeps a curve below 100%. "
    "A panel is left out if no run got that far.",
    "Performance profiles": "The share of the instances on which a solver needs at most so many "
    "times as long as the fastest, or ends at most so many points of gap behind the best "
    "solver. Higher is better. A failed run counts as 100 points behind. The times are left out if "
    "no run reached a reference.",
    "Critical difference": "Each solver's mean rank over the instances. Lower is better. A bar "
    "joins neighbours that cannot be told "
    "apart at 5%, by Friedman's test and then Wilcoxon's with Holm's correction. "
    "These tests ask whether the order holds on other instances too. They are stricter than the "
    "ranking's.",
    "Pareto": f"Each marker is the solution of a run, on up to {tradeoffs.MOST_INSTANCES} "
    "instances. Ringed ones are beaten by no other solution on all objectives at once.",
    "Threshold trade-off": "What giving up on the first objective buys on another. A line shows "
    "the best among a solver's solutions that stay within the threshold, as a mean over the "
    "instances. It begins where the solver has such a solution on each instance.",
}
_LONGEST_NAME = 28


def _clouds(results: Results, contest: Contest, instances: Mapping[str, Any]) -> dict[str, Cloud]:
    problem = contest.plugin
    if not (problem and (senses := problem.objectives())):
        return {}
    points: dict[str, list[tuple[str, Figures]]] = {name: [] for name in contest.best}
    for run in (run for run in contest.rows if run.status == "ok"):
        own = [{"value": run.value} | json.loads(run.criteria_json)]
        if run.instance in instances:
            own += problem.front(instances[run.instance], results.store.whole(run).solution or {})
        points[run.instance] += ((run.solver, figures) for figures in own)
    clouds = {name: Cloud.of(each, senses) for name, each in points.items()}
    return {name: cloud for name, cloud in clouds.items() if len(cloud.costs)}


def _pictures(
    contest: Contest,
    board: Leaderboard,
    clouds: dict[str, Cloud],
    sweeps: Sequence[Effects],
    places: dict[str, int],
) -> Iterator[tuple[str, str, Any]]:
    """Each picture with its kind, and the name of its sweep. A text says why one is left out."""
    yield "Convergence", "", comparisons.convergence(contest, board, places)
    yield "Time to target", "", comparisons.time_to_target(contest, board, places)
    yield "Performance profiles", "", comparisons.performance_profiles(contest, board, places)
    yield "Critical difference", "", comparisons.critical_difference(board)
    if clouds and contest.plugin:
        given = (clouds, contest.plugin, places)
        yield "Pareto", "", tradeoffs.pareto(*given)
        yield "Threshold trade-off", "", tradeoffs.thresholds(*given)
    for found in sweeps:
        yield "Sensitivity", found.sweep.name, effects.sensitivity(found)
        yield "Effects", found.sweep.name, effects.effects(found)


def _slug(text: str) -> str:
    return re.sub("[^a-z0-9]+", "-", text.lower()).strip("-")[:60]


def _turned(grid: grids.Grid) -> grids.Grid:
    """The published results transposed, since a page has room for many solvers only downwards."""
    headers, *rows = map(list, zip(grid.headers, *grid.rows, strict=True))
    for row in rows[3:]:
        row[0] = f"The gap of {row[0]} on those instances"
    return replace(grid, headers=headers, rows=rows)


def _letters(grid: grids.Grid) -> int:
    """About how many letters wide a table is, if its headers and its words wrap."""
    columns = enumerate(zip(grid.headers, *grid.rows, strict=True))
    return sum(
        3 + (14 if place in grid.words else max(map(len, [*re.split(r"[ =,[]", header), *cells])))
        for place, (header, *cells) in columns
    )


def _places(boards: Sequence[Leaderboard], board: Leaderboard) -> dict[str, int]:
    """A number for each solver's colour and dashes, the same on all boards, and no rival's."""
    fields = [[row.solver for row in each.ranks] for each in boards]
    places: dict[str, int] = {}
    for name in dict.fromkeys(chain(*fields)):
        taken = {places.get(rival) for field in fields if name in field for rival in field}
        places[name] = min({*range(len(taken) + 1)} - taken)
    return {row.solver: places[row.solver] for row in board.ranks}


def _section(
    results: Results, number: int, claims: Claims, folder: Path | None, kinds: Sequence[str]
) -> dict[str, Any]:
    """What the template shows of one leaderboard. With a `folder`, the figures are saved too."""
    contest, board = results.contests[number - 1], results.boards[number - 1]
    instances, sweeps = local_instances(results, contest), results.effects(contest, board)
    further = {
        "By instance, the mean gaps, with references and claims": [
            grids.by_instance(board, claims)
        ],
        "By instance, the time to the reference": [grids.times_by_instance(board)],
    }
    if published := (table := ResultsTable(results, contest, board)).overview():
        further["By instance, the published results"] = list(table.grids())
    further |= {f"The effects in {s.sweep.name}": list(effect_grids(board, s)) for s in sweeps}

    def figures() -> Iterator[tuple[str, str, str]]:
        clouds, prefix = (
            _clouds(results, contest, instances),
            _slug(f"{board.suite} {board.problem}"),
        )
        for kind, name, picture in _pictures(
            contest, board, clouds, sweeps, _places(results.boards, board)
        ):
            if isinstance(picture, str):
                yield kind, "", picture
            elif picture:
                title = f"{kind}: {name}" if name else kind
                yield title, canvas.data_address(picture, "svg"), _CAPTIONS[kind]
                stem = f"{number}-{prefix}-{_slug(f'{name} {kind}')}"
                for path in (folder / f"{stem}.{suffix}" for suffix in kinds) if folder else ():
                    canvas.save(picture, path)

    return {
        "board": board,
        "winner": explaining.winner(board),
        "outcome": explaining.outcome(board),
        "is_flattered": len(board.ranks) > 1
        and Champion.name in map(contest.spec_of, contest.entries),
        "ranking": grids.ranking(board).without_notes("Worth", "To target").explained(contest.key),
        "problem": explaining.problem(contest, board),
        "criteria": grids.criteria(board),
        "solvers": explaining.solvers(results, contest, board),
        "published": published and _turned(published),
        "further": further,
        "figures": figures(),
        "solutions": best_solutions(results, contest, instances),
        "undrawn": len(contest.best.keys() - instances.keys()),
        "commands": repeating.commands(results, contest, results.suite_address(contest.suite)),
        "provenance": repeating.provenance(results, contest),
    }


def _marked_up(pattern: str, markup: str, text: str) -> Markup:
    """The text, escaped, with `markup` in place of each match of the pattern."""
    return Markup(re.sub(pattern, markup, str(escape(text))))


def _template() -> jinja2.Template:
    """The page's template. It escapes all text, so that of users and plugins stays text."""
    loader = jinja2.PackageLoader("harness.reports.page")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.globals.update(tints=TINTS, symbols=SYMBOLS)
    environment.filters.update(
        letters=_letters,
        count=formats.count,
        gap=formats.gap,
        value=formats.value,
        breakable=partial(_marked_up, "([=,[])", r"\1<wbr>"),
        docstring=partial(_marked_up, "(?s)`(.+?)`", r"<code>\1</code>"),
    )
    return environment.get_template("report.html")


def write_report(results: Results, output: Path, folder: Path | None, kinds: Sequence[str]) -> None:
    """Write the page. With a `folder`, also save each figure there in the formats `kinds`."""
    for kind in set(kinds) - set(canvas.FORMATS):
        raise unknown("figure format", kind, canvas.FORMATS)
    if folder:
        make_folder(folder)
    results.check_output(output)
    results = results.shortened(_LONGEST_NAME)
    claims, numbers = claims_by_instance(results.claiming_suites()), range(len(results.boards))
    with canvas.styled():
        page = _template().render(
            suites=list(dict.fromkeys(contest.suite for contest in results.contests)),
            runs=len({run.id for contest in results.contests for run in contest.rows}),
            database=results.db.name,
            sections=[_section(results, n + 1, claims, folder, kinds or ["pdf"]) for n in numbers],
            sources=list(dict.fromkeys(filter(None, citations(results)))),
        )
    write_text(output, without_secrets(page) + "\n")
