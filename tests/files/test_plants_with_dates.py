"""Choices of machines, orders, dates and calendars, as people's tables have them."""

import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest

import harness
from harness import InputError
from support import loaded, write_workbook

PLANT = Path(__file__).with_name("shops") / "plant.xlsx"
MONDAY = {"start": "2027-01-04"}
ROUTINGS = [["Part", "Op", "Machine", "Setup min", "Min/pc"], ["Pin", 10, "Saw", 5, 2]]


def jobs_in(path, **reading):
    problem, shop = loaded(path, **reading)
    return problem.outline(shop)["Jobs"]


def written(folder, text):
    (folder / "jobs.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
    return folder / "jobs.csv"


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Machine,Time | A,1,L1,3 | A,1,L2,4 | A,2,L3,5",
        "Job,Step,Machine,Time,Option | A,2,L3,5,1 | A,1,L1,3,1 | A,1,L2,4,2",
        "Job,Eligible machines,Time | A,L1|L2,3|4 | A,L3,5",
        'Job,Machine,Time | A,"L1, L2",3;4 | A,L3,5',
        "Job,Op,L1,L2,L3 | A,1,3,4,- | A,2,,,5",
        "1 3 | 2 2 1 3 2 4 1 3 5",
        "1 3 1.5 | 2 2 0 3 1 4 1 2 5",
    ],
)
def test_a_choice_in_many_spellings(tmp_path, text):
    _, shop = loaded(written(tmp_path, text))
    assert [each.tolist() for each in (shop.choices, shop.machines, shop.durations)] == [
        [0, 2, 3],
        [0, 1, 2],
        [3, 4, 5],
    ]


@pytest.mark.parametrize(
    ("due", "minutes"),
    [
        ("2027-01-13", 8 * 480),
        ("13.1.2027", 8 * 480),
        ("1/13/27", 8 * 480),
        ("13/01/2027 07:20", 7 * 480 + 80),
        ("13 Jan 2027", 8 * 480),
        ("2027-01-09T12:00", 5 * 480),
        ("2026-12-31", -480),
    ],
)
def test_a_due_date_becomes_working_time(tmp_path, due, minutes):
    path = written(tmp_path, f"Job,Machine,Hours,Due | A,Saw,1,{due}")
    _, shop = loaded(path, hours="Mon-Fri 6:00-14:00", **MONDAY)
    assert 60 * shop.dues[0] / (shop.divisor or 1) == pytest.approx(minutes)


@pytest.mark.parametrize(("due", "is_day"), [("2027-01-13", True), ("2027-01-13 7:00", False)])
def test_what_was_assumed_of_hours_and_due_dates_is_said(tmp_path, due, is_day):
    path = written(tmp_path, f"Job,Machine,Hours,Due | A,Saw,1,{due}")
    hours = ("Mon-Fri 6:00-10:00", "Mon-Sat 11:00-14:00")
    said = " ".join(loaded(path, hours=hours, **MONDAY)[1].assumed)
    assert "works Mon-Fri 06:00-10:00 and 11:00-14:00; Sat 11:00-14:00." in said
    assert ("until that day's end" in said) == is_day


def test_a_job_too_long_for_the_line_still_counts_the_others(workspace):
    rows = "".join(f"J{job},Machine {step},1\n" for job in range(3) for step in range(20))
    workspace.write("jobs.csv", f"Job,Machine,Time\n{rows}")
    out = workspace.harness("solve", "jobs.csv", "--no-jit", "--iterations=1").stdout
    assert re.search(r"(?m)^Jobs: J0: .*… and 2 more$", out)


def test_numbers_are_in_the_unit_of_the_durations_unless_they_have_their_own(tmp_path):
    path = written(tmp_path, "Job,Saw (min),Mill (min),Release,Due (h),Weight | A,3,4,5,2,1.5")
    assert jobs_in(path) == ["A: Saw (3) > Mill (4); release 5; due 120; weight 1.5"]


def test_the_usual_start_is_tomorrow_unless_all_dates_are_past(tmp_path):
    def start(due):
        path = written(tmp_path, f"Job,Machine,Hours,Due | A,Saw,1,{due}")
        return loaded(path)[1].calendar.start.date()

    assert start(date.today() + timedelta(30)) == date.today() + timedelta(1)
    assert start("2020-03-05") == date(2020, 3, 2)


def test_work_pauses_for_breaks_nights_and_holidays(tmp_path):
    path = write_workbook(
        tmp_path / "a.xlsx",
        Orders=[["Order", "Part", "Qty"], ["W1", "Pin", 200]],
        Routings=ROUTINGS,
        Shifts=[["Day", "From", "To"], ["Mon-Wed", "8:00", "10:00"], ["Mon", "10pm", time(1)]],
        Holidays=[["Date", "Name"], [datetime(2027, 1, 5), "Founders"]],
    )
    problem, shop = loaded(path, **MONDAY)
    (row,) = problem.tabulate(shop, {"starts": [[0]]})
    assert (row["start"], row["end"]) == (datetime(2027, 1, 4, 8), datetime(2027, 1, 6, 9, 45))


def test_orders_join_their_routings_and_machines_have_copies(tmp_path):
    path = write_workbook(
        tmp_path / "a.xlsx",
        Routings=[*ROUTINGS, ["Cam", 10, "Saw", 0, 1], ["Rod", 10, "Mill", 1, 1]],
        Orders=[["Part", "Order no", "Quantity"], ["pin", 7, 10], ["Cam", 7, 3], ["Pin", 8, 1]],
        Plant=[["Work centre", "No. of machines"], ["Saw", 2], ["Mill", 1]],
    )
    assert [re.sub(r" or Saw #2 \(\d+\)", "", each) for each in jobs_in(path)] == [
        "7 Pin: Saw #1 (25)",
        "7 Cam: Saw #1 (3)",
        "8: Saw #1 (7)",
    ]
    assert "not made: Rod." in " ".join(loaded(path)[1].assumed)


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        ([["Order", "Part", "Qty"], [1, "Pin", 1], [2, "Nut", 1]], "no routing for 'Nut'"),
        ([["Machine", "Count"], ["Saw", 0]], "no copy of Saw"),
        ([["Machine", "Day", "Start", "End"], ["Saw", "Mon", 6, 9]], "single machines"),
        ([["Day", "Start", "End"], ["Someday", 6, 9]], "no day of the week"),
        ([["From part", "To part", "Changeover"], ["Pin", "Cam", 9]], "Changeover"),
    ],
)
def test_what_a_further_sheet_gets_wrong_is_named(tmp_path, sheet, said):
    with pytest.raises(InputError, match=said):
        loaded(write_workbook(tmp_path / "a.xlsx", Routings=ROUTINGS, More=sheet))


def test_the_classic_shop_refuses_what_it_cannot_honour():
    with pytest.raises(InputError, match=r"due dates and a calendar.*--problem flexible-job-shop"):
        loaded(PLANT, "job-shop")


def test_the_same_workbook_gives_cells_and_a_layout():
    reading = {"weights": "Qty", "alternatives": "first", "ignore": "Machines"}
    _, cells = loaded(PLANT, "cell-partition[max_size=4]", **reading)
    _, floor = loaded(PLANT, "facility-layout[grid=2x5]", **reading)
    assert (floor.flows + floor.flows.T == cells.traffic).all()
    assert floor.flows[floor.names.index("Saw"), floor.names.index("Lathe")] == 675
    with pytest.raises(InputError, match="'Qty' may say how often"):
        loaded(PLANT, "cell-partition[max_size=4]", alternatives="first")


def worked(moment):
    """The plant's working minutes from Monday, 4 January, counted without the product."""
    days = [date(2027, 1, 4) + timedelta(n) for n in range((moment.date() - date(2027, 1, 4)).days)]
    assert moment.weekday() < 5
    today = (moment - datetime.combine(moment, time(6))).total_seconds() / 60
    assert 0 <= today <= 480
    return 480 * sum(day.weekday() < 5 for day in days) + today


def orders_of_the_plant():
    """Each order's due time, and its steps with their machines and durations."""
    book, orders = openpyxl.load_workbook(PLANT), {}
    named = {"Lathe": ["Lathe #1", "Lathe #2"], "Drill / Mill": ["Drill", "Mill"]}
    for order, part, _, pieces, due in list(book["Orders"].values)[1:]:
        rows = (row[2:] for row in book["Routings"].values if row[0] == part)
        steps = [(named.get(m, [m]), setup + pieces * each) for m, setup, each in rows]
        orders[order] = worked(due + timedelta(hours=14)), steps
    return orders


def lateness_by_due_date(orders):
    """Whenever a machine could start, it takes the waiting order that is due first."""
    free, ready = defaultdict(float), dict.fromkeys(orders, 0)
    left = {order: list(steps) for order, (_, steps) in orders.items()}
    while any(left.values()):
        start, _, order, machine = min(
            (max(ready[order], free[machine]), orders[order][0], order, machine)
            for order, steps in left.items()
            for machine in (steps[0][0] if steps else ())
        )
        ready[order] = free[machine] = start + left[order].pop(0)[1]
    return sum(max(ready[order] - due, 0) for order, (due, _) in orders.items())


@pytest.mark.slow
def test_the_plants_plan_is_feasible_and_beats_the_earliest_due_date(tmp_path):
    plan, orders = tmp_path / "plan.xlsx", orders_of_the_plant()
    run = harness.solve(PLANT, reading=MONDAY, iterations=50_000, output=plan)
    book, busy, late = openpyxl.load_workbook(plan), defaultdict(list), {}
    for order, (due, steps) in orders.items():
        rows, ready = [row for row in book["Solution"].values if row[0] == order], 0
        for (_, _, machine, start, end, *_), (allowed, duration) in zip(rows, steps, strict=True):
            assert machine in allowed
            assert worked(start) >= ready
            ready = worked(end)
            assert ready - worked(start) == pytest.approx(duration)
            busy[machine].append((start, end))
        late[order] = max(ready - due, 0)
    assert all(a[1] <= b[0] for own in busy.values() for a, b in pairwise(sorted(own)))
    assert sum(late.values()) == run.criteria["tardiness"] < 0.8 * lateness_by_due_date(orders)
    header, *rows = book["Orders"].values
    assert header[:2] == next(openpyxl.load_workbook(PLANT)["Orders"].values)[:2]
    assert {row[0]: row[header.index("lateness")] for row in rows} == late
    assert [row[0] for row in book["By machine"].values][1:] == sorted(
        machine for machine, own in busy.items() for _ in own
    )
    assert harness.verify(PLANT, plan, reading=MONDAY).value == run.value
