"""The page: for each board its tables, figures, solutions and recipe."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from harness.analysis.claims import Claim, claims_by_instance
from harness.analysis.contest import Contest
from harness.analysis.ranking import Leaderboard
from harness.analysis.stored import Results
from harness.analysis.tradeoffs import Cloud
from harness.core.components import Figures
from harness.core.errors import unknown
from harness.core.files import make_folder, write_text
from harness.reports import formats, grids, markup, published
from harness.reports.effects import effect_grids
from harness.reports.exports.bibtex import bibtex
from harness.reports.page.repeating import repeating
from harness.reports.page.solutions import TINT_STYLES, best_solutions, image, local_instances
from harness.reports.pictures import canvas, comparisons, effects, tradeoffs

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CAPTIONS = {
    "Effects": "What each choice of the sweep adds to the gap, against the mean of its "
    "alternatives, all else equal. An interaction is what a pair adds beyond its two effects.",
    "Convergence": "The mean gap of the best solution so far, over up to "
    f"{comparisons.CURVE_RUNS} valid runs of each solver. A curve begins once all have a solution.",
    "Time to target": "The distribution over the instances of the expected time to the target, "
    "with restarts. An instance on which no run reached it keeps the curve below 100%.",
    "Performance profiles": "The share of instances on which a solver is within a given distance "
    "of the best solver there. Higher is better.",
    "Critical difference": "Lower ranks are better. A bar joins neighbours that cannot be told "
    "apart at 5%, by Friedman's test and then Wilcoxon's with Holm's correction.",
    "Pareto": f"The solutions of all runs, on up to {tradeoffs.MOST_INSTANCES} instances. Ringed "
    "ones are beaten by no other on all objectives.",
    "Threshold trade-off": "The line is the best that any solution achieves within a threshold on "
    "the first objective. The markers are each solver's means.",
}


def _clouds(results: Results, contest: Contest, instances: Mapping[str, Any]) -> dict[str, Cloud]:
    problem = contest.plugin
    if not (problem and (senses := problem.objectives())):
        return {}
    points: dict[str, list[tuple[str, Figures]]] = {name: [] for name in contest.best}
    for run in (run for run in contest.scores if run.status == "ok"):
        own = [{"value": run.value} | json.loads(run.criteria_json)]
        if run.instance in instances:
            own += problem.front(
                instances[run.instance], results.store.details(run.id).solution or {}
            )
        points[run.instance] += ((run.solver, figures) for figures in own)
    clouds = {name: Cloud.of(each, senses) for name, each in points.items()}
    return {name: cloud for name, cloud in clouds.items() if len(cloud.costs)}


def _figures(
    contest: Contest, board: Leaderboard, clouds: dict[str, Cloud]
) -> Iterator[tuple[str, Any]]:
    yield "Convergence", comparisons.convergence(contest, board)
    yield "Time to target", comparisons.time_to_target(contest, board)
    yield "Performance profiles", comparisons.performance_profiles(contest, board)
    yield "Critical difference", comparisons.critical_difference(contest, board)
    if clouds and contest.plugin:
        given = (clouds, contest.plugin.objectives(), [row.solver for row in board.ranks])
        yield "Pareto", tradeoffs.pareto(*given)
        yield "Threshold trade-off", tradeoffs.thresholds(*given)


def _slug(text: str) -> str:
    return re.sub("[^a-z0-9]+", "-", text.lower()).strip("-")[:60]


def _section(
    results: Results,
    number: int,
    claims: Mapping[tuple[str, str], Claim],
    folder: Path | None,
    kinds: Sequence[str],
) -> Iterator[str]:
    contest, board = results.contests[number - 1], results.boards[number - 1]
    yield f"<h2 id=board{number}>{escape(grids.title(board))}</h2>"
    yield from map(markup.html, filter(None, (grids.ranking(board), grids.criteria(board))))
    table = markup.html(grids.by_instance(board, claims))
    yield f"<details><summary>By instance, with references and claims</summary>{table}</details>"
    table = markup.html(grids.times_by_instance(board))
    yield f"<details><summary>By instance, the time to the reference</summary>{table}</details>"
    if beside := published.all_grids(results.published(board.suite), contest, board):
        table = "".join(map(markup.html, beside))
        yield f"<details><summary>Beside published results</summary>{table}</details>"
    instances = local_instances(results, contest)
    figures = list(_figures(contest, board, _clouds(results, contest, instances)))
    for found in results.effects(contest, board)[:1]:
        tables = "".join(map(markup.html, effect_grids(board, found)))
        yield f"<details><summary>The effects of the sweep, in figures</summary>{tables}</details>"
        figures.insert(0, ("Effects", effects.effects(found)))
    for title, picture in figures:
        if picture:
            caption = f"<figcaption>{_CAPTIONS[title]}</figcaption>"
            yield f"<h3>{title}</h3><figure>{image(picture, 'svg', title)}{caption}</figure>"
            for kind in kinds if folder else ():
                name = f"{number}-{_slug(f'{board.suite} {board.problem}')}-{_slug(title)}.{kind}"
                canvas.save(picture, Path(folder or "", name))
    yield "<h3>Best solutions</h3>"
    yield from best_solutions(results, contest, instances)
    yield "<h3>To repeat these runs</h3>"
    yield from repeating(results, contest)


def _body(results: Results, folder: Path | None, kinds: Sequence[str]) -> Iterator[str]:
    runs = len({score.id for contest in results.contests for score in contest.scores})
    yield f"<p class=note>{formats.count(runs, 'run')} from {escape(results.db.name)}. Gaps are in "
    yield "percent of the reference, and positive is worse. Times are of search only.</p><ul>"
    for number, board in enumerate(results.boards, start=1):
        yield f'<li><a href="#board{number}">{escape(grids.title(board))}</a>'
    yield "</ul>"
    claims = claims_by_instance(results.claiming_suites())
    for number in range(1, len(results.boards) + 1):
        yield from _section(results, number, claims, folder, kinds)
    if sources := bibtex(results):
        yield f"<h2>Sources</h2><pre>{escape(sources)}</pre>"


def write_report(results: Results, output: Path, folder: Path | None, kinds: Sequence[str]) -> None:
    """With a `folder`, each figure is also saved there in each of these formats."""
    for kind in set(kinds) - set(canvas.FORMATS):
        raise unknown("figure format", kind, canvas.FORMATS)
    results.refuse_as_output(output)
    suites = ", ".join(dict.fromkeys(contest.suite for contest in results.contests))
    title = escape(f"Results on {suites}" if suites else "No runs yet")
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8") + TINT_STYLES
    with canvas.styled():
        if folder:
            make_folder(folder)
        lines = [
            "<!doctype html><html lang=en><meta charset=utf-8>",
            f'<meta http-equiv=Content-Security-Policy content="{_POLICY}">',
            '<meta name=viewport content="width=device-width"><link rel=icon href="data:,">',
            f"<title>{title}</title><style>{style}</style><h1>{title}</h1>",
            *_body(results, folder, kinds or ["pdf"]),
        ]
    write_text(output, "\n".join(lines) + "\n")
