"""The figures of a problem with several objectives."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harness.analysis.tradeoffs import Cloud, threshold_curve
from harness.core.components import Sense
from harness.reports.pictures import canvas
from harness.reports.pictures.comparisons import legend

MOST_INSTANCES = 6


def _axes_of(senses: Mapping[str, Sense]) -> tuple[list[str], list[int]]:
    titles = [f"{name.replace('_', ' ')} ({sense})" for name, sense in senses.items()]
    return titles, [1 if sense == "min" else -1 for sense in senses.values()]


def pareto(clouds: Mapping[str, Cloud], senses: Mapping[str, Sense], solvers: Sequence[str]) -> Any:
    """The first objective against each other one, on instances spread over the suite."""
    titles, signs = _axes_of(senses)
    names = list(clouds)[:: math.ceil(len(clouds) / MOST_INSTANCES)]
    panels = [(name, other) for name in names for other in range(1, len(senses))]
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    picture = canvas.figure(7 if columns > 1 else 4.5, 2.4 * rows)
    for number, (name, other) in enumerate(panels, start=1):
        axes, cloud = picture.add_subplot(rows, columns, number), clouds[name]
        points, front = (cloud.costs * signs)[:, [0, other]], cloud.non_dominated()
        for place, solver in enumerate(solvers):
            own = points[cloud.solvers == solver]
            axes.scatter(
                *own.T, 16, label=solver, alpha=0.7, linewidths=0, **canvas.marker_style(place)
            )
        ring = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.6}
        axes.scatter(*points[front].T, 60, label="non-dominated", **ring)
        axes.set(title=name, xlabel=titles[0], ylabel=titles[other])
        axes.locator_params(nbins=5)
    legend(picture, picture.axes[0])
    return picture


def thresholds(
    clouds: Mapping[str, Cloud], senses: Mapping[str, Sense], solvers: Sequence[str]
) -> Any:
    """What giving up on the first objective buys on each other one, as a mean over instances."""
    titles, signs = _axes_of(senses)
    picture = canvas.figure(7 if len(senses) > 2 else 5.5, 2.8)
    for other, axes in enumerate(picture.subplots(1, len(senses) - 1, squeeze=False)[0], start=1):
        xs, ys = np.array(threshold_curve(list(clouds.values()), other)).T
        end = max(cloud.excess().max() for cloud in clouds.values()) or 1.0
        best = {"where": "post", "color": "#555555", "label": "best within the threshold"}
        axes.step([*xs, end], signs[other] * np.append(ys, ys[-1]), **best)
        for place, solver in enumerate(solvers):
            means = [
                (cloud.excess()[own].mean(), signs[other] * cloud.costs[own, other].mean())
                for cloud in clouds.values()
                if (own := cloud.solvers == solver).any()
            ]
            if len(means) == len(clouds):
                axes.scatter(
                    *np.mean(means, axis=0), label=solver, zorder=3, **canvas.marker_style(place)
                )
        first = next(iter(senses)).replace("_", " ")
        axes.set(
            xlabel=f"Threshold on {first}: % behind the best found", ylabel=f"Mean {titles[other]}"
        )
        axes.grid(alpha=0.25)
    legend(picture, picture.axes[0])
    return picture
