"""Prints the result of `harness tune`."""

import shlex

from rich.console import Console

from harness.compare.tuning import Tuning
from harness.core import specs
from harness.reports import formats
from harness.reports.formats import figures, words
from harness.reports.worth import sentence


def print_tuning(out: Console, tuning: Tuning) -> None:
    choices = f"a race of {tuning.choices} choices and " if tuning.choices > 1 else ""
    out.print(
        f"{tuning.default} after {choices}{formats.count(tuning.trials, 'trial')}", style="bold"
    )
    columns = ("Default", "Tuned", "If undone")
    settings = formats.table(words("Parameter"), words("Range"), *map(figures, columns))
    for each in tuning.parameters:
        values = (
            v if isinstance(v, str) else specs.write(v) for v in (each["default"], each["tuned"])
        )
        loss = formats.signed(each["loss"]) if "loss" in each else ""
        settings.add_row(
            each["name"], each["range"], *values, loss, style="bold" if each.get("matters") else ""
        )
    out.print(settings, "")
    headers = ("Instances", "Seeds", "Default", "Tuned", "Wins", "Losses")
    results = formats.table(words("Mean gap on"), *map(figures, headers))
    for title, split in (("training", tuning.training), ("held out", tuning.held_out)):
        results.add_row(
            title,
            str(len(split.instances)),
            f"{split.seeds[0]} to {split.seeds[-1]}",
            formats.gap(split.default_gap),
            formats.gap(split.tuned_gap),
            str(split.wins),
            str(split.losses),
            style="bold" if split is tuning.held_out else "dim",
        )
    out.print(results, "")
    if tuning.worth.wins is None:
        out.print("No setting beat the default.")
    else:
        out.print(sentence(tuning.worth, "the default", "on the held-out instances"))
    if tried := [each for each in tuning.parameters if "loss" in each]:
        names = ", ".join(each["name"] for each in tried if each["matters"]) or "none is shown to"
        out.print(f"Changes that matter: {names}.")
        out.print(
            "If undone: the points of held-out gap that the default there would add.", style="dim"
        )
    offered = tuning.tuned
    if tuning.worth.verdict == "worse":
        offered, runs = tuning.default, len(tuning.held_out.instances) * len(tuning.held_out.seeds)
        out.print(
            f"Keep the default. The verdict rests on {tuning.worth.pairs} runs, and the held-out "
            f"mean on {runs}."
        )
    out.print(f"-s {shlex.quote(offered)}", soft_wrap=True)
