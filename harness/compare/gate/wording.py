"""Puts a comparison into the words and figures that the terminal, Markdown and JUnit all use."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from harness.analysis.pairs import LEVEL_FACTOR
from harness.compare.gate.changes import Change
from harness.compare.gate.comparison import Comparison, Finding
from harness.compare.gate.pairs import OldAndNew
from harness.compare.gate.quality import WORTH
from harness.core.commands import command_line
from harness.reports import formats
from harness.reports.worth import summary as worth_summary
from harness.store.rows import Row
from harness.suites.loading import is_path

# For each aspect: its name, and the words for worse and better.
_WORDS = {
    "quality": ("quality", "worse", "better"),
    "speed": ("time", "slower", "faster"),
    "setup": ("set-up", "slower set-up", "faster set-up"),
    "memory": ("memory", "more memory", "less memory"),
}


def percent(number: float, aspect: str, sign: str = "+") -> str:
    digits = 2 if aspect == "quality" and abs(number) < 10 else 0
    if not round(number, digits):
        return f"{0:.{digits}f}"
    return f"{number:{sign},.{digits}f}" if abs(number) < 1e5 else "-"


def interval(aspect: str, change: Change) -> str:
    if change.unchanged or not math.isfinite(change.detectable):
        return ""
    return " to ".join(percent(end, aspect) for end in change.interval)


def verdict(aspect: str, change: Change) -> str:
    name, worse, better = _WORDS[aspect]
    if change.slight:
        where = "under" if change.outcome == "equivalent" or change.effect < 0 else "near"
        return f"{worse if change.effect > 0 else better}, {where} the threshold"
    level = "unchanged" if change.unchanged else "equivalent"
    words = {"worse": worse, "better": better, "equivalent": level}
    return words.get(change.outcome, f"{name} undecided")


def faults(finding: Finding) -> list[str]:
    counts = ((finding.broken, "no longer ok"), (finding.missing, "missing"))
    return [f"{formats.count(number, 'run')} {what}" for number, what in counts if number]


def _command(run: Row, plugins: Sequence[str]) -> str:
    more = {"s": run.solver, "full_budget": not run.budget.own_rule, "plugin": plugins}
    if is_path(run.suite):  # `solve` knows only the instances of installed suites by their names
        more["allow_commands"] = run.solver.startswith("command[")
        return command_line(
            "run", run.suite, run.budget, i=run.instance, seeds=run.seed + 1, **more
        )
    return command_line(
        "solve", run.instance, run.budget, problem=run.problem, seed=run.seed, **more
    )


def _example(aspect: str, pair: OldAndNew) -> str:
    def figure(run: Row) -> str:
        if aspect == "memory":
            return f"{(run.peak_bytes or 0) / 1e6:.1f} MB"
        if aspect == "quality":
            return formats.value(run.value)
        return formats.duration(run.seconds if aspect == "speed" else run.setup_seconds)

    place = f"Seed {pair.new.seed} on {pair.new.instance}"
    if aspect == "broken":
        return f"{place}: {pair.new.status}: {(pair.new.message or '').partition(chr(10))[0]}"
    return f"{place} went from {figure(pair.old)} to {figure(pair.new)}."


def _size(aspect: str, change: Change) -> str:
    return f"{percent(change.effect, aspect, '')}%"


def losses(finding: Finding, plugins: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """The aspect of each regression, a sentence on it, and a command that shows it."""
    for aspect, pair in finding.examples.items():
        said = ", ".join(faults(finding))
        if (change := finding.changes.get(aspect)) and change.basis == WORTH:
            said = f"worse, since its worth is {worth_summary(finding.worth)}"
        elif change:
            basis = f"{change.basis}, p={change.p:.1g}"
            said = f"{verdict(aspect, change)} by {_size(aspect, change)} ({basis})"
        if aspect == "quality" and finding.worth.wins is not None:
            said += f". It wins {finding.worth.wins:.0%} of the pairs"
        sentence = f"{finding.name} on {finding.problem}: {said}. {_example(aspect, pair)}"
        yield aspect, sentence, _command(pair.new, plugins)


def slight_losses(comparison: Comparison) -> Iterator[str]:
    """A sentence on each loss that is real, and too small to fail."""
    for finding in comparison.findings:
        for aspect, change in finding.changes.items():
            if change.slight and change.effect > 0:
                size = f"{_size(aspect, change)} ({interval(aspect, change)})"
                limit = "is" if change.outcome == "equivalent" else "seems to be"
                yield (
                    f"{finding.name} on {finding.problem}: {_WORDS[aspect][1]} by {size}. "
                    f"That loss is real, but it {limit} under the threshold."
                )


def _tallied(aspect: str, change: Change, largest: float) -> str:
    word = verdict(aspect, change).removeprefix(f"{_WORDS[aspect][0]} ")
    if word != "equivalent":
        return word
    if change.basis == WORTH:
        return f"equivalent, and worth at least {1 / LEVEL_FACTOR:g} times the budget"
    step = 0.01 if aspect == "quality" else 1
    bound = percent(step * (math.floor(max(largest, 0) / step) + 1), aspect, "")
    return f"equivalent, with any loss under {bound}%"


def tallies(comparison: Comparison) -> Iterator[str]:
    """For each aspect, how many pairings have each verdict."""
    for aspect, (name, _, _) in _WORDS.items():
        changes = [each.changes[aspect] for each in comparison.findings if aspect in each.changes]
        level = (
            c for c in changes if c.outcome == "equivalent" and c.basis != WORTH and not c.slight
        )
        largest = max((change.interval[1] for change in level), default=0)
        if words := Counter(_tallied(aspect, change, largest) for change in changes):
            yield f"{name.capitalize()}: {'; '.join(f'{n} {word}' for word, n in words.items())}."


def summary(comparison: Comparison) -> str:
    findings = comparison.findings
    regressed, open_ = sum(f.regressed for f in findings), sum(not f.judged for f in findings)
    scope = f"{formats.count(len(findings), 'pairing')} of solver and problem"
    if not comparison.judged:
        return f"Nothing could be judged in {scope}."
    said = f"Regression in {regressed} of {scope}." if regressed else f"No regression in {scope}."
    return f"{said} {open_} undecided, wholly or in part." if open_ else said
