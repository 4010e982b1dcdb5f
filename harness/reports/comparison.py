"""A comparison in the terminal, as Markdown for a pull request, and as JUnit XML."""

from xml.etree import ElementTree

from rich.console import Console
from rich.text import Text

from harness.regression.comparison import Change, Comparison, Finding
from harness.reports import formats
from harness.reports.markup import markdown_text

_HEADERS = ("Problem", "Solver", "Pairs", "Quality", "Time", "Verdict")


def _effect(change: Change | None, decimals: int) -> str:
    return "-" if change is None else f"{change.effect:+.{decimals}f}%" if change.effect else "0%"


def _faults(finding: Finding) -> list[str]:
    counts = ((finding.broken, "no longer ok"), (finding.missing, "missing"))
    return [f"{formats.count(number, 'run')} {what}" for number, what in counts if number]


def _verdict(finding: Finding) -> str:
    words = _faults(finding)
    for change, (worse, better) in (
        (finding.quality, ("worse", "better")),
        (finding.speed, ("slower", "faster")),
    ):
        if change and change.verdict != "same":
            words.append(f"{worse if change.verdict == 'worse' else better} (p={change.p:.1g})")
    return ", ".join(words)


def _rows(comparison: Comparison) -> list[tuple[bool, tuple[str, ...]]]:
    """Whether it regressed, and the cells, for each solver with something to say. Worst first."""
    findings = sorted(comparison.findings, key=lambda finding: not finding.regressed)
    return [
        (
            f.regressed,
            (
                f.problem,
                f.solver,
                str(f.pairs),
                _effect(f.quality, 2),
                _effect(f.speed, 0),
                verdict,
            ),
        )
        for f in findings
        if (verdict := _verdict(f))
    ]


def _summary(comparison: Comparison) -> str:
    total, regressed = len(comparison.findings), sum(f.regressed for f in comparison.findings)
    scope = f"{formats.count(total, 'pairing')} of solver and problem"
    return f"Regression in {regressed} of {scope}." if regressed else f"No regression in {scope}."


_LEGEND = "Quality and time per iteration are mean changes; + is worse."


def print_comparison(out: Console, comparison: Comparison) -> None:
    if rows := _rows(comparison):
        table = formats.table(
            *(formats.figures(h) if h in _HEADERS[2:5] else formats.words(h) for h in _HEADERS)
        )
        for regressed, cells in rows:
            table.add_row(*cells[:-1], Text(cells[-1], "red" if regressed else "green"))
        out.print(table)
    for note in [_LEGEND] * bool(rows) + comparison.notes:
        out.print(note, style="dim")
    out.print(_summary(comparison), style="bold red" if comparison.regressed else "bold green")


def markdown(comparison: Comparison) -> str:
    lines = [f"### {_summary(comparison)}", ""]
    if rows := _rows(comparison):
        table: list[tuple[str, ...]] = [_HEADERS, ("---", "---", "--:", "--:", "--:", "---")]
        table += [tuple(map(markdown_text, cells)) for _, cells in rows]
        lines += [*(f"| {' | '.join(cells)} |" for cells in table), "", _LEGEND, ""]
    return (
        "\n".join([*lines, *(f"- {markdown_text(note)}" for note in comparison.notes)]).rstrip()
        + "\n"
    )


def junit(comparison: Comparison) -> str:
    """Three test cases for each solver and problem: its runs, its quality and its speed."""
    suite = ElementTree.Element("testsuite", name="harness compare")
    for finding in comparison.findings:

        def case(aspect: str, finding: Finding = finding) -> ElementTree.Element:
            name = f"{finding.solver} {aspect}"
            return ElementTree.SubElement(suite, "testcase", classname=finding.problem, name=name)

        runs = case("runs")
        if faults := _faults(finding):
            ElementTree.SubElement(runs, "failure", message=", ".join(faults))
        for aspect, change in (("quality", finding.quality), ("speed", finding.speed)):
            element = case(aspect)
            if change is None:
                ElementTree.SubElement(element, "skipped", message="not comparable")
            elif change.verdict == "worse":
                message = f"{_effect(change, 2)} worse (p={change.p:.1g})"
                ElementTree.SubElement(element, "failure", message=message)
    for name, pattern in (("tests", "*"), ("failures", "*/failure"), ("skipped", "*/skipped")):
        suite.set(name, str(len(suite.findall(pattern))))
    ElementTree.indent(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suite, "unicode")}\n'
