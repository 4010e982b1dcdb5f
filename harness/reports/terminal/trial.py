"""A trial in the terminal: the intervals as they narrow, and the verdicts in words."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.text import Text

from harness.experiments.duel import Trial
from harness.reports import formats
from harness.reports.formats import count, figures, signed, words
from harness.reports.grids import units

_STYLES = {"better": "bold green", "worse": "bold red", "equivalent": "bold cyan", "undecided": ""}
_HALF, _NAMED, _NOTICEABLE = 8, 4, 1.1


def _interval(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "-"
    return " to ".join(f"{'+' * (end > 0)}{formats.brief(end)}" for end in (low, high))


def _bar(trial: Trial, plain: bool) -> str:
    """The interval around 0, with the margins as dots. Further out the scale is logarithmic."""

    def place(points: float) -> int:
        steps = min(_HALF, round(2 * math.log2(1 + abs(points) / trial.margin)))
        return _HALF + (steps if points > 0 else -steps)

    line, zero, dot, middle = "=|.o" if plain else "━│·●"
    marks = [" "] * (2 * _HALF + 1)
    marks[place(-trial.margin)] = marks[place(trial.margin)] = dot
    if trial.low is not None and trial.high is not None:
        for each in range(place(trial.low), place(trial.high) + 1):
            marks[each] = line
    marks[_HALF] = zero
    if trial.difference is not None:
        marks[place(trial.difference)] = middle
    return "".join(marks)


def _table(out: Console, trials: Sequence[Trial], current: int | None = None) -> RenderableType:
    columns = (figures("95% interval"), words("  better   worse", no_wrap=True), figures("Runs"))
    table = formats.table(words("Problem"), words("Verdict", no_wrap=True), *columns)
    for place, trial in enumerate(trials):
        state: str = trial.verdict
        if current is not None and state == "undecided":
            state = "waiting" if place != current else "running" if trial.against else "choosing"
        name = trial.problem.partition("[")[0]
        is_clear = sum(other.problem.partition("[")[0] == name for other in trials) == 1
        table.add_row(
            name if is_clear else trial.problem.replace("[", " ["),
            Text(state, _STYLES[trial.verdict]),
            _interval(trial.low, trial.high),
            Text(_bar(trial, out.options.ascii_only), _STYLES[trial.verdict]),
            f"{trial.runs:,}",
        )
    return table


@contextmanager
def following(trials: Sequence[Trial], minutes: float) -> Iterator[Callable[[int], None]]:
    """Shows `trials` as they change. It is told whose turn it is, and says so in a pipe."""
    out, start, turns = formats.console(stderr=True), time.monotonic(), [-1]

    def render() -> RenderableType:
        clock = (
            f"{time.monotonic() - start:.0f} of at most {60 * minutes:.0f} s. Ctrl-C loses nothing."
        )
        return Group(_table(out, trials, turns[-1]), Text(clock, "dim"))

    def on_turn(place: int) -> None:
        if place not in turns and not out.is_interactive:
            out.print(f"Trying {trials[place].problem} on {trials[place].suite}.", soft_wrap=True)
        turns.append(place)

    if out.is_interactive:
        with Live(get_renderable=render, console=out, transient=True, redirect_stdout=False):
            yield on_turn
    else:
        yield on_turn


def _span(seconds: float) -> str:
    for limit, unit, name in ((100, 1, "s"), (7200, 60, "min"), (172800, 3600, "hours")):
        if seconds < limit:
            return f"{math.ceil(float(f'{seconds / unit:.1g}'))} {name}"
    return "a few days or more"


def _outlook(trial: Trial) -> str:
    if trial.saturated:
        return "All runs on an instance end alike. Take harder instances, or a smaller budget."
    if trial.families_needed:
        why = "The instances disagree" if trial.families > 4 else "There are too few families"
        return f"{why}, so time will not settle it. About {trial.families_needed:,} families would."
    return f"About {_span(trial.more_seconds or 1)} more should settle it."


def _verdict(trial: Trial) -> str:
    if trial.difference is None:
        return "There was no time to judge it. The same command goes on from here."
    size = f"{formats.brief(abs(trial.difference))} points of gap"
    interval = f" ({_interval(trial.low, trial.high)})" * (trial.low is not None)
    if trial.verdict in ("better", "worse"):
        return f"It is {trial.verdict} than {trial.against}, by {size}{interval}."
    known = f"the difference is {signed(trial.difference)} points of gap{interval}"
    if trial.verdict == "equivalent":
        return f"It is equivalent to {trial.against} within {trial.margin:g}: {known}."
    return f"Against {trial.against} it is undecided: {known}. {_outlook(trial)}"


def _cause(trial: Trial) -> str:
    """Whether a difference lies in the iterations, or in their number."""
    if not (trial.per_iteration and trial.speed and trial.budget):
        return ""
    (difference, low, high), ratio = trial.per_iteration, max(trial.speed, 1 / trial.speed)
    pace = f"{ratio:.1f}x {'faster' if trial.speed > 1 else 'slower'}"
    pace = pace if ratio >= _NOTICEABLE else "about as fast"
    if trial.budget.iterations:
        return f"The budget counts iterations. Its own are {pace}."
    said = f"iterations are {pace}, and at equal counts the difference is {signed(difference)}"
    said += f" ({_interval(low, high)})"
    if trial.verdict not in ("better", "worse") or not trial.difference:
        return f"Its {said}."
    share, is_sure = difference / trial.difference, low * high > 0
    if share > 2 / 3 or ratio < _NOTICEABLE or (trial.speed > 1) != (trial.verdict == "better"):
        source = "the iterations themselves"
    else:
        source, is_sure = "speed" if share < 1 / 3 else "both speed and the iterations", False
    return f"That {'comes' if is_sure else 'seems to come'} from {source}: its {said}."


def _instances(trial: Trial) -> str:
    said = []
    for word, sign in (("Ahead", -1), ("Behind", 1)):
        own = [(name, d) for name, d in trial.by_instance.items() if sign * d > trial.margin]
        own.sort(key=lambda each: -abs(each[1]))
        names = [f"{name} {d:+.2f}" for name, d in own[:_NAMED]] + ["..."] * (len(own) > _NAMED)
        said += [f"{word} on {len(own)}: {', '.join(names)}."] * bool(own)
    return " ".join(said).replace("....", "...")


def print_trials(out: Console, trials: Sequence[Trial]) -> None:
    """Each problem in words, then all in one table, then the commands that repeat them."""
    for trial in trials:
        scope = trial.suite
        if trial.runs:
            instances = len(trial.by_instance)
            families = f" in {units(trial.families, instances)}" * (trial.families < instances)
            scope += f", {count(instances, 'instance')}{families}, {count(trial.seeds, 'seed')}"
            scope += f", {trial.budget} a run"
        out.print(Text.assemble((f"{trial.solver} on {trial.problem}", "bold"), f" ({scope})"))
        lines = [Text(_verdict(trial), _STYLES[trial.verdict]), Text(_cause(trial))]
        lines += [Text(_instances(trial)), Text(" ".join(trial.reasons), "dim")]
        out.print(Group(*(line for line in lines if line.plain), ""))
    out.print(Group(_table(out, trials), ""))
    if commands := [trial.command for trial in trials if trial.command]:
        out.print("To repeat the experiment:", *commands, sep="\n", soft_wrap=True)
