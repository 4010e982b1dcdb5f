"""Shows a comparison in the terminal, as Markdown for a pull request, or as JUnit XML."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree

from rich.console import Console
from rich.table import Table
from rich.text import Text

from harness.compare.gate import wording
from harness.compare.gate.comparison import Comparison, Finding
from harness.reports import formats
from harness.reports.markup import markdown_text
from harness.reports.worth import ends, factor

_HEADERS = ("Problem", "Solver", "Pairs", "Quality", "Time", "Worth", "Verdict")
_LEGEND = (
    "In quality and time, + is a loss. The worth is how many times the suite's budget the base "
    "needs to match the new code, so above 1 is better. Each figure has its interval."
)
_FEW = 5
"""The table has all pairings if there are no more than these, and else only those that changed."""


class _Figure(NamedTuple):
    value: str
    interval: str = ""


def _change(finding: Finding, aspect: str) -> _Figure:
    if not (change := finding.changes.get(aspect)):
        return _Figure("-")
    if change.unchanged:
        return _Figure("0%")
    return _Figure(f"{wording.percent(change.effect, aspect)}%", wording.interval(aspect, change))


def _figures(finding: Finding) -> tuple[_Figure, ...]:
    worth = finding.worth
    if worth.worth:
        shown = _Figure(factor(worth.worth), ends(worth.worth_low, worth.worth_high))
    elif worth.confirmed and (bound := ends(worth.worth_low, worth.worth_high)):
        shown = _Figure(bound)
    else:
        shown = _Figure("-" if worth.wins is None else f"wins {worth.wins:.0%}")
    return (
        _Figure(str(finding.pairs)),
        _change(finding, "quality"),
        _change(finding, "speed"),
        shown,
    )


def _remarkable(finding: Finding) -> list[str]:
    """A finding's faults and changes in words. A regression's undecided aspects are left out."""
    told = ("worse", "better") if finding.regressed else ("worse", "better", "undecided")
    return wording.faults(finding) + [
        wording.verdict(aspect, change)
        for aspect, change in finding.changes.items()
        if change.outcome in told or change.slight
    ]


def _verdict(finding: Finding) -> str:
    level = wording.verdict("quality", finding.quality) if finding.quality else "undecided"
    return "; ".join(_remarkable(finding)) or level


def _shown(comparison: Comparison) -> list[Finding]:
    return [
        each
        for each in comparison.findings
        if len(comparison.findings) <= _FEW or each.edited or _verdict(each) != "unchanged"
    ]


def _losses(comparison: Comparison) -> Iterator[tuple[str, str]]:
    for finding in comparison.findings:
        yield from (loss[1:] for loss in wording.losses(finding, comparison.plugins))


def _table(findings: Iterator[Finding]) -> Table:
    figures = map(formats.figures, _HEADERS[2:-1])
    table = formats.table(formats.words("Solver"), *figures, formats.words("Verdict"))
    for each in findings:
        is_quiet = _verdict(each) == "unchanged"
        cells = (
            Text(value)
            if is_quiet or not interval
            else Text.assemble(value, (f"\n{interval}", "dim"))
            for value, interval in _figures(each)
        )
        style = "red" if each.regressed else "" if each.judged else "yellow"
        table.add_row(each.name, *cells, Text(_verdict(each), style))
    return table


def print_comparison(out: Console, comparison: Comparison) -> None:
    shown = _shown(comparison)
    for problem, own in groupby(shown, lambda finding: finding.problem):
        out.print(Text(problem, "bold"), _table(own), "", sep="\n")
    for note in [_LEGEND, *comparison.notes] if shown else comparison.notes:
        out.print(note, style="dim")
    for line in wording.tallies(comparison):
        out.print(line)
    for sentence in wording.slight_losses(comparison):
        out.print("", Text(sentence, "yellow"), sep="\n")
    for sentence, command in _losses(comparison):
        out.print("", Text(sentence, "red"), sep="\n")
        out.print(f"  {command}", soft_wrap=True)
    style = "red" if comparison.regressed else "green" if comparison.judged else "yellow"
    out.print("", Text(wording.summary(comparison), f"bold {style}"), sep="\n")


def _markdown_row(finding: Finding) -> list[str]:
    figures = (f"{value} ({ends})" if ends else value for value, ends in _figures(finding))
    return list(map(markdown_text, (finding.problem, finding.name, *figures, _verdict(finding))))


def markdown(comparison: Comparison) -> str:
    lines = [f"### {wording.summary(comparison)}", ""]
    if shown := sorted(_shown(comparison), key=lambda finding: not finding.regressed):
        table = [_HEADERS, ("---", "---", *["--:"] * 4, "---"), *map(_markdown_row, shown)]
        lines += [*(f"| {' | '.join(cells)} |" for cells in table), "", _LEGEND, ""]
    for sentence, command in _losses(comparison):
        lines += [markdown_text(sentence), "", f"    {command}", ""]
    notes = [*wording.slight_losses(comparison), *wording.tallies(comparison), *comparison.notes]
    lines += (f"- {markdown_text(note)}" for note in notes)
    return "\n".join(lines).rstrip() + "\n"


def _test_cases(suite: ElementTree.Element, finding: Finding, plugins: tuple[str, ...]) -> None:
    losses = {aspect: "\n".join(said) for aspect, *said in wording.losses(finding, plugins)}

    def case(aspect: str) -> ElementTree.Element:
        name = f"{finding.name} {aspect}"
        return ElementTree.SubElement(suite, "testcase", classname=finding.problem, name=name)

    runs = case("runs")
    if faults := ", ".join(wording.faults(finding)):
        ElementTree.SubElement(runs, "failure", message=faults).text = losses.get("broken")
    for aspect in dict.fromkeys(["quality", "speed", *finding.changes]):
        element = case(aspect)
        if not (change := finding.changes.get(aspect)):
            ElementTree.SubElement(element, "skipped", message="not comparable")
            continue
        value, interval = _change(finding, aspect)
        said = f"{wording.verdict(aspect, change)} {value}; interval {interval or '-'}"
        if change.outcome == "worse":
            ElementTree.SubElement(element, "failure", message=said).text = losses[aspect]
        elif change.outcome == "undecided":
            ElementTree.SubElement(element, "skipped", message=said)
        else:
            ElementTree.SubElement(element, "system-out").text = said


def junit(comparison: Comparison) -> str:
    """A test case for the runs of each solver on each problem, and one for each aspect."""
    suite = ElementTree.Element("testsuite", name="harness compare")
    for finding in comparison.findings:
        _test_cases(suite, finding, comparison.plugins)
    for name, pattern in (("tests", "*"), ("failures", "*/failure"), ("skipped", "*/skipped")):
        suite.set(name, str(len(suite.findall(pattern))))
    ElementTree.indent(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suite, "unicode")}\n'
