"""Lays out the effects of a sweep's components and parameters as tables."""

from collections.abc import Iterator, Sequence

from harness.analysis.effects import Effect, Effects
from harness.analysis.ranking import Leaderboard
from harness.reports import formats
from harness.reports.grids import Grid, title, units


def _figures(effect: Effect) -> list[str]:
    ends = " to ".join(f"{end:+.2f}" for end in effect.interval or ())
    return [f"{effect.points:+.3f}", ends or "-"]


def _clear(effects: Sequence[Effect], column: int) -> set[tuple[int, int]]:
    """The cells to print in bold: those of the effects whose interval leaves 0 out."""
    ends = (effect.interval or (0, 0) for effect in effects)
    return {(row, column) for row, (low, high) in enumerate(ends) if low * high > 0}


def pair_name(effect: Effect) -> str:
    return " with ".join(map("=".join, effect.levels.items()))


def effect_grids(board: Leaderboard, found: Effects) -> Iterator[Grid]:
    rows = [
        [factor if effect is own[0] else "", effect.levels[factor], *_figures(effect)]
        for factor, own in found.main.items()
        for effect in own
    ]
    solvers, over = len(found.sweep.levels), units(found.families, len(board.references))
    notes = [
        f"Points of gap against the mean of the alternatives, all else equal; negative is better. "
        f"These {solvers} solvers have a mean gap of {formats.gap(found.mean_gap)}.",
        f"Intervals are Student's, over {over}.",
        "Bold: its interval leaves 0 out.",
    ]
    clear = _clear([effect for own in found.main.values() for effect in own], 2)
    headers = [f"In {found.sweep.name}", "Choice", "Effect", "95% CI"]
    yield Grid(title(board), headers, rows, {0, 1}, clear, notes)
    if pairs := found.interactions:
        rows = [[pair_name(effect), *_figures(effect)] for effect in pairs]
        notes = [
            "What a pair adds beyond its two effects. The intervals allow for picking the largest."
        ]
        headers = ["Largest interactions", "Effect", "95% CI"]
        yield Grid(title(board), headers, rows, {0}, _clear(pairs, 1), notes)
