"""A sweep's effects, each as a point with its interval."""

from typing import Any

from harness.analysis.effects import Effects
from harness.reports.effects import pair_name
from harness.reports.pictures import canvas


def effects(found: Effects) -> Any:
    panels = {
        **found.main,
        **({"Largest interactions": found.interactions} if found.interactions else {}),
    }
    heights = [len(own) + 0.6 for own in panels.values()]
    picture = canvas.figure(7, 0.6 + 0.19 * sum(heights) + 0.25 * len(panels))
    column = picture.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for place, (axes, (name, own)) in enumerate(zip(column, panels.items(), strict=True)):
        style = canvas.marker_style(place)
        for row, effect in enumerate(own):
            axes.plot(
                effect.interval or (), [row] * len(effect.interval or ()), color=style["color"]
            )
            axes.plot(effect.points, row, ms=4, **style)
        names = [effect.levels.get(name) or pair_name(effect) for effect in own]
        axes.set_yticks(range(len(own)), names)
        axes.set_ylim(len(own) - 0.2, -0.8)
        axes.set_title(name, loc="left", fontweight="bold")
        axes.axvline(0, color="black", linewidth=0.6)
        axes.grid(axis="x", alpha=0.25)
    column[-1].set_xlabel("Points of gap, with 95% intervals (left is better)")
    return picture
