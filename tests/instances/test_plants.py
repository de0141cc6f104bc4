"""A plant's workbook: roles, joins, quantities, machines and working time."""

import csv
import json
import warnings
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from helpers import ROOT, cli, store
from test_readers import read, workbook

from flowshop import InputError, InputWarning, load_instance
from flowshop.problem.calendar import DAY, WorkingTime, merged
from flowshop.problem.instance import description_of
from flowshop.store.reading import stored_instances

PLANS = ROOT / "tests/data/plans"
EXPECTED = list(csv.DictReader((PLANS / "expected.csv").read_text().splitlines()))
MONDAY, MINUTE = datetime(2027, 3, 22), timedelta(minutes=1)
TIMES = [["Order", "Cut (min)", "Weld (min)"], ["a", 30, 40], ["b", 20, 50], ["c", 60, 10]]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_kind_of_file_gives_its_outcome(case):
    done = cli("solve", PLANS / case["file"], *case["flags"].split(), "--json", "--time-limit=0.2")
    for outcome in case["expected"].rpartition(" or ")[2].split(". "):
        verb, _, names = outcome.rpartition(": ")
        assert done.returncode == 2 * (verb == "refuse")
        if not verb:
            assert json.loads(done.stdout)["value"] == float(names)
        elif verb == "use":
            notes = [note for note in json.loads(done.stdout)["notes"] if "left out" not in note]
            assert all(name.casefold() in str(notes).casefold() for name in names.split("; "))
        else:
            assert all(name in done.stderr for name in names.split("; "))


def is_open(moment):
    """The plant's calendar, written out."""
    clock = moment.time()
    is_a_break = time(11, 30) <= clock < time(12) or time(18) <= clock < time(18, 30)
    is_a_working_day = moment.weekday() < 5 and moment.date() != date(2027, 3, 26)
    return is_a_working_day and time(6) <= clock < time(22) and not is_a_break


def worked(start, end):
    return sum(is_open(start + k * MINUTE) for k in range(round((end - start) / MINUTE)))


def rows_of(path, sheet):
    headings, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_plan_of_a_whole_plant_holds_minute_by_minute():
    plant = PLANS / "plant-25-orders.xlsx"
    done = cli(
        "solve",
        plant,
        "--objective=tardiness",
        "--schedule=plan.xlsx",
        "--gantt=plan.svg",
        "--time-limit=0.2",
    )
    assert "(in working minutes)" in done.stdout and "closed" in Path("plan.svg").read_text()
    orders = {row["Order"]: row for row in rows_of(plant, "Orders")}
    changeovers = {row["from/to"]: row for row in rows_of(plant, "Changeover")}
    operations = rows_of("plan.xlsx", "Operations")
    for row in operations:
        order, stage = orders[row["job"]], row["machine"].split(" ")[0]
        assert worked(row["start"], row["end"]) == round(order["Qty"] * order[f"{stage} (min/pc)"])
        assert is_open(row["start"]) and is_open(row["end"] - MINUTE)
        assert row["start"] >= order["Release date"] and row["due_date"] == order["Due date"]
    assert all(a["job"] != b["job"] or a["end"] <= b["start"] for a, b in pairwise(operations))
    for a, b in pairwise(sorted(operations, key=lambda row: (row["machine"], row["start"]))):
        if a["machine"] == b["machine"]:
            assert a["end"] <= b["start"]
            assert worked(a["end"], b["start"]) >= changeovers[a["family"]][b["family"]]
    assert len(operations) == 100 and len({row["machine"] for row in operations}) == 5
    assert all(
        job["tardiness"] == worked(job["due_date"], job["end"])
        for job in rows_of("plan.xlsx", "Jobs")
    )


def test_the_template_needs_no_guess_and_overwrites_nothing():
    assert cli("template", "plan.xlsx").returncode == 0
    done = cli("solve", "plan.xlsx", "--objective=tardiness", "--schedule=plan.csv")
    assert not done.stderr and "left out" not in done.stdout.replace(
        "line 1 is text, and left out", ""
    )
    assert "Mill right" in Path("plan.csv").read_text()
    before = Path("plan.xlsx").read_bytes()
    assert cli("template", "plan.xlsx").returncode == 2 and Path("plan.xlsx").read_bytes() == before
    instance = load_instance("plan.xlsx")
    assert (instance.times[0].tolist(), instance.machines_per_stage) == ([240, 600, 360], [1, 2, 1])
    assert instance.setups[0, 0, 1] == 20
    (stored,) = stored_instances(store("out", "s=1", "starts=1", select="plan.xlsx")).values()
    for name in ("calendar", "families", "machine_names"):
        assert (
            getattr(description_of(stored), name) == getattr(description_of(instance), name) != ()
        )


@pytest.mark.parametrize("seed", range(20))
def test_working_time_agrees_with_counting_hours(seed):
    random, hour = np.random.default_rng(seed), timedelta(hours=1)
    opens, closed = random.random(168) < 0.4, {*random.integers(-3, 20, 4).tolist()}
    week = merged((k * hour, (k + 1) * hour) for k in range(168) if opens[k])
    plant = WorkingTime(week, merged((MONDAY + k * DAY, MONDAY + (k + 1) * DAY) for k in closed))
    begin = int(random.integers(100))
    hours = [k for k in range(begin, 600) if opens[k % 168] and k // 24 not in closed]
    origin = MONDAY + begin * hour
    for done, k in enumerate(hours):
        assert plant.between(origin, MONDAY + k * hour) == done * hour
        assert plant.after(origin, done * hour, False) == MONDAY + k * hour
        assert plant.after(origin, (done + 1) * hour, True) == MONDAY + (k + 1) * hour
    pauses = plant.pauses(origin, MONDAY + 600 * hour)
    assert sum((last - first) / hour for first, last in pauses) == 600 - begin - len(hours)


def hours_of(**sheets):
    instance = load_instance(workbook(Orders=TIMES, **sheets), origin="2027-03-22 00:00")
    week = description_of(instance).calendar.working_time.week
    return [tuple(end / timedelta(hours=1) for end in span) for span in week]


WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHIFTS = {
    "a day a row": [
        ["DayOfWeek", "StartTime", "EndTime"],
        *([day, time(6), time(10)] for day in ("Monday", "Tuesday")),
        *([day, time(11), time(14)] for day in ("Monday", "Tuesday")),
    ],
    "ranges": [["Days", "Hours"], ["Mon-Tue", "06:00-10:00, 11:00-14:00"], ["Sun", "closed"]],
    "flags": [
        [*WEEKDAYS, "Start", "End", "Break"],
        [1, "x", 0, 0, 0, 0, None, 6, 14, "10:00-11:00"],
    ],
    "by day": [["Shift", *WEEKDAYS], ["A", "6-10", "6-10"], ["B", "11am-2pm", "11:00 – 14:00"]],
    "a row for the break": [
        ["Name", "Days", "From", "To"],
        ["Day", "Mo, Di", "6:00", "14:00"],
        ["Lunch", None, "10:00", "11:00"],
    ],
}


@pytest.mark.parametrize("rows", SHIFTS.values(), ids=SHIFTS)
def test_the_ways_to_write_shifts(rows):
    assert hours_of(Sheet=rows) == [(6, 10), (11, 14), (30, 34), (35, 38)]


def test_a_night_shift_runs_into_the_next_week():
    rows = [
        ["Days", "Start", "End", "Break start", "Break end"],
        ["Sun", "22:00", "6:00", "2:00", "3:00"],
    ]
    assert hours_of(Shifts=rows) == [(0, 2), (3, 6), (166, 168)]


def test_summer_time_shifts_nothing():
    rows = (
        "a,2027-03-27T06:00+01:00,2027-03-29T06:00+02:00,1",
        "b,2027-03-27T06:00+01:00,2027-03-27T09:00+01:00,2",
    )
    assert read("\n".join(["Order,Release,Due,Cut (h)", *rows])).due_dates.tolist() == [48, 3]


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Due": [["Order", "Due"], ["a", 1], ["b", 2]]}, "sheet 'Due' has no row for 'c'"),
        ({"Due": [["Order", "Due"], *[["a", 1]] * 3]}, "several rows for 'a'"),
        ({"Due": [["Order", "Due"], *([k, 1] for k in "abcd")]}, "'d', which has no times"),
        ({"Due": [[5], [6], [7]]}, "sheet 'Due' lacks the jobs' labels"),
        ({"Machines": [["Stage", "Count"], ["Cut", 2]]}, "no machine for 'Weld'"),
        (
            {"Shifts": [["Days", "Start", "End"], ["Mon", "6:00", "soon"]]},
            "line 2: 'soon' under 'End'",
        ),
        ({"Shifts": [["Days", "Hours", "Break"], ["Mon", "6-7", "6-7"]]}, "no working time"),
        ({"Holidays": [["Date"], [MONDAY]]}, "option 'origin'"),
    ],
)
def test_a_fault_is_named(sheets, said):
    with pytest.raises(InputError, match=said):
        load_instance(workbook(Orders=TIMES, **sheets))


@pytest.mark.parametrize(
    ("heading", "cells", "said"),
    [
        ("Oven", [180, 20, 35], "has no unit, unlike"),
        ("Speed (pcs/h)", [18, 20, 35], "rates are not used"),
        ("Status", ["open", "Started", "open"], "frozen or started"),
        ("Entered", [MONDAY] * 3, "may bear on the plan"),
    ],
)
def test_an_odd_column_is_no_machine_until_an_option_says_so(heading, cells, said):
    path = workbook(
        Orders=[[*row, cell] for row, cell in zip(TIMES, [heading, *cells], strict=True)]
    )
    with pytest.warns(InputWarning, match=f"{said}.*flowshop template"):
        assert load_instance(path).machines == 2
    assert "without column" in cli("solve", path).stdout
    assert "optimal, so" in cli("solve", path, "--role", f"{heading}=ignore").stdout
    if heading == "Oven":
        assert load_instance(path, roles={"oven": "time"}).machines == 3


def test_every_role_can_be_given():
    orders = [
        ["A", "B", "C", "D", "E", "F", "G"],
        [7, 2, 30, 5, 1, 9, "x"],
        [3, 4, 50, 6, 2, 8, "y"],
    ]
    roles = (
        "A=label",
        "B=quantity",
        "C=due",
        "D=release",
        "E=weight",
        "F=time_per_piece",
        "G=family",
    )
    path = workbook(Plan=orders, Z=[["What", "How many"], ["F", 2]])
    instance = load_instance(path, roles=[*roles, "Z=machines"])
    assert (instance.job_labels, instance.times.tolist()) == (("7", "3"), [[18], [32]])
    assert [*instance.due_dates, *instance.release_dates, *instance.weights] == [30, 50, 5, 6, 1, 2]
    assert instance.machines_per_stage == [2]
    assert load_instance(
        PLANS / "hidden-changeovers-a.xlsx", roles="Changeover=changeovers"
    ).setups.any()
    for wrong, said in (("Q=due", "no column is called 'Q'"), ("A=late", "must be one of")):
        with pytest.raises(InputError, match=said):
            load_instance(path, roles=wrong)


def test_tables_on_one_sheet_and_those_that_an_option_passes_over():
    text = "\n".join(",".join(map(str, row)) for row in TIMES)
    text += "\n\nHolidays\n2027-03-23\n\nMachine,Stage\nL,Cut\nR,Cut\nW,Weld\n"
    described = description_of(read(text, origin="2027-03-22"))
    assert described.machine_names == ("L", "R", "W") and described.calendar.working_time.closed
    instance = load_instance(workbook(One=TIMES, Two=TIMES, Notes=[["Ask"]]), sheet="Two")
    assert {"sheet 'One' left out", "sheet 'Notes' is text, and left out"} <= {*instance.notes}


@pytest.mark.parametrize(
    "orders",
    [
        [["Qty", "Product", "Order"], [2, "B", "x"], [3, "a ", "y"]],
        [
            ["Sales", None, "Amounts"],
            ["Order", "Item", "Qty"],
            [None, None, "pcs"],
            [1, "b", 2],
            [2, "a", 3],
            ["Total", None, 5],
        ],
    ],
)
def test_orders_take_the_times_of_their_products(orders):
    products = [["Product", "Cut \uff08min/pc\uff09", "Weld (min per piece)"], *TIMES[1:]]
    assert load_instance(workbook(A=orders, B=products)).times.tolist() == [[40, 100], [90, 120]]


def test_long_durations_and_formulas_that_were_never_calculated():
    with xlsxwriter.Workbook("plan.xlsx") as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "h:mm"})
        sheet.write_row(0, 0, ["Job", "M1", "M2"])
        for line, row in enumerate([["a", 0.5, 1.25], ["b", 1, 2.5]], 1):
            sheet.write_row(line, 0, row, clock)
        sheet = book.add_worksheet("Formulas")
        for line, row in enumerate([["Job", "M1", "M2"], ["a", 1, "=B2"], ["b", 1, "=B3"]]):
            sheet.write_row(line, 0, row)
    assert load_instance("plan.xlsx", sheet=1).times.tolist() == [[720, 1800], [1440, 3600]]
    with pytest.raises(InputError, match=r"line 2: a time is a formula.*column 'M2'"):
        load_instance("plan.xlsx", sheet=2)


def test_units_in_cells_and_in_headings_mix():
    with warnings.catch_warnings(action="ignore"):
        instance = read("Order,Due,Cut (h),Weld\nx,2 h,1.5,40 min\ny,90 min,20 min,1h\n")
    assert (instance.times.tolist(), [*instance.due_dates]) == ([[90, 40], [20, 60]], [120, 90])
