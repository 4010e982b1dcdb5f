"""A reproduction in the terminal."""

from rich.console import Console
from rich.text import Text

from harness.analysis.claims import Figure, Reproduction
from harness.reports import formats


def _number(number: float | None, decimals: int) -> str:
    return "-" if number is None else f"{number:,.{decimals}f}"


def _printed(figure: Figure) -> Text:
    text = _number(figure.printed, figure.decimals)
    return Text(text, "dim") if figure.beyond is None else Text(f"!{text}", "red")


def print_reproduction(out: Console, table: Reproduction, own_rule: bool) -> None:
    instances = "the same instances" if table.same_instances else "regenerated instances"
    out.print(Text.assemble((table.title, "bold"), f" ({instances})"))
    rows = table.rows.values()
    has_paper = [any(row[i].printed is not None for row in rows) for i in range(len(table.columns))]
    columns = [formats.words("")]
    for title, both in zip(table.columns, has_paper, strict=True):
        headers = (f"{title}\npaper", "ours") if both else (f"{title}\nours",)
        columns += map(formats.figures, headers)
    grid = formats.table(*columns)
    for label, figures in table.rows.items():
        cells: list[Text | str] = []
        for figure, both in zip(figures, has_paper, strict=True):
            cells += [_printed(figure)] * both + [_number(figure.ours, figure.decimals)]
        grid.add_row(label, *cells)
    out.print(grid)
    for label, figures in table.rows.items():
        if claim := next((each for each in figures if each.beyond is not None), None):
            optimum = _number(claim.beyond, claim.decimals)
            out.print(f"! {label}: a claim beyond the proven optimum {optimum}.", style="red")
    notes = [table.note]
    notes += ["Ours are from a fixed budget, not the paper's stop rule."] * (not own_rule)
    notes += ["Ours lack some instances or failed runs."] * (not table.complete)
    if any(notes):
        out.print(" ".join(filter(None, notes)), style="dim")
    out.print()
