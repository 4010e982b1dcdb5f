import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread
from rich.console import Console

import harness
from harness import Budget, Drawing, Mark
from harness.reports.pictures import canvas
from harness.reports.pictures.solutions import solution_picture
from harness.reports.terminal.drawing import print_drawing
from harness.reports.terminal.standings import Standings
from harness.store.rows import StoredCase
from harness.suites.references import Reference
from harness_cells import Incidence
from harness_cells.efficacy import CellEfficacy

PLANT = Incidence(
    np.array([[0, 1, 1], [1, 0, 1], [0, 1, 0]], bool),
    ("[red]Saw", "Mill", "Lathe"),
    ("a", "b", "cd"),
)
CELLS = {"machine_cells": [5, 2, 5], "part_cells": [2, 5, 5]}


def screen(width=80):
    return Console(file=io.StringIO(), width=width, markup=False)


def test_the_matrix_is_reordered_with_exceptions_and_voids_marked():
    out = screen()
    print_drawing(out, *CellEfficacy().draw(PLANT, CELLS))
    assert out.file.getvalue().splitlines()[1:-1] == [
        "           │   c",
        "         a │ b d",
        "Mill     ■ │   ×",
        "         ──┼─────",
        "[red]Saw   │ ■ ■",
        "Lathe      │ ■ ·",
        "■ in its cell (4)   × exception (1)   · void (1)",
    ]


def test_a_wide_matrix_is_shown_in_strips_that_fit():
    wide = Incidence(np.ones((2, 200), bool))
    out = screen(60)
    print_drawing(
        out, *CellEfficacy().draw(wide, {"machine_cells": [0, 1], "part_cells": [0, 1] * 100})
    )
    lines = out.file.getvalue().splitlines()
    assert max(map(len, lines)) <= 60
    assert "".join(lines[:-2]).count("×") == "".join(lines[:-2]).count("■") == 200


def test_the_tool_schedule_marks_as_many_changes_as_are_counted():
    problem, solution = CellEfficacy(magazine=2), CELLS | {"family_order": [5, 2]}
    changes = (problem.draw(PLANT, solution)[1].marks == harness.Mark.EXCEPTION).sum()
    assert changes == problem.criteria(PLANT, solution)["tool_changes"] == 1


@pytest.mark.parametrize(
    ("instance", "column", "count"),
    [
        ("tai10a", "unit", 10),
        ("bozorgi-6-1", "department", 6),
        ("planted-16x30", "cell", 46),
        ("hertz-6x9-1", "cell", 15),
        ("spiliopoulos-16-1-M6", "cell", 16),
        ("papaioannou-table1", "amount", None),
    ],
)
def test_each_problem_saves_a_picture_and_a_table(tmp_path, instance, column, count):
    outputs = [tmp_path / name for name in ("a.svg", "a.csv")]
    harness.solve(instance, solver="random", iterations=1, jit=False, output=outputs)
    assert "<svg" in outputs[0].read_text(encoding="utf-8")
    rows = list(csv.DictReader(outputs[1].read_text(encoding="utf-8-sig").splitlines()))
    assert all(row[column] for row in rows)
    assert (
        len(rows) == count if count else sum(int(r["amount"]) for r in rows if not r["part"]) == 20
    )


def test_an_output_that_cannot_be_saved_is_refused_before_the_search(tmp_path):
    (tmp_path / "plant.csv").write_text("1,0\n0,1\n")
    for name, said in (
        ("a.doc", "end the name in"),
        ("no/a.png", "folder"),
        ("plant.csv", "is an input"),
    ):
        with pytest.raises(harness.InputError, match=said):
            harness.solve(
                tmp_path / "plant.csv", problem="cell-efficacy", output=tmp_path / name, time=1e6
            )


def test_the_live_leaderboard_keeps_to_its_height():
    out = screen()
    case = StoredCase("qap", "tai10a", "", "min", Reference(135028, "proven", ""))
    standings, run = (
        Standings(out, "suite", [case]),
        harness.solve("tai10a", solver="random", iterations=1, jit=False),
    )
    for number in range(30):
        standings.add(replace(run, solver=f"s{number}", value=200_000 - number, budget=Budget(1)))
    standings.refresh(height=10)
    out.print(standings.view)
    lines = out.file.getvalue().splitlines()
    assert len(lines) == 10
    assert lines[3].split()[:2] == ["1", "s29"]


@pytest.mark.parametrize("name", ["7", "a long name, which stands upright"])
@pytest.mark.parametrize("heading", ["", "Plant"])
def test_the_title_of_a_matrix_is_whole_in_its_picture(name, heading):
    drawing = Drawing("Cells", ["saw"] * 3, [name] * 60, np.full((3, 60), Mark.PLAIN))
    with canvas.styled():
        picture = solution_picture(heading, [drawing], "")
        pixels = imread(io.BytesIO(canvas.rendered(picture, "png")))
    assert (pixels[:10] == 1).all()
