"""A planner's files: dates, units and families, and the plan that comes of them."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import ROOT, cli

import flowshop
from flowshop import InputError, InputWarning, load_instance
from flowshop.report import gantt_chart

ORDERS = ROOT / "tests/data/shops/orders.xlsx"
JOBS = "Order,Family,Cut (min),Weld (min)\nx,A,30,40\ny,B,20,50\nz,A,60,10\n"


def read(text, **options):
    Path("plan.csv").write_text(text)
    return load_instance("plan.csv", objective="tardiness", **options)


def dated(*dates, heading="Cut (min)"):
    rows = (f"{job};{dates[k]};{dates[k + 2]};30;40" for k, job in enumerate("xy"))
    return "\n".join([f"Order;Release;Due;{heading};{heading.replace('Cut', 'Weld')}", *rows])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    return book


def test_one_command_gives_the_plan():
    options = ("--objective=tardiness", "--schedule=plan.xlsx", "--gantt=plan.svg", "--compare")
    done = cli("solve", ORDERS, *options, "--json")
    answer = json.loads(done.stdout)
    assert (answer["value"], answer["optimal"], answer["left_out"], done.stderr) == (
        681,
        True,
        [],
        "",
    )
    assert answer["origin"] == "2027-01-04 06:00"
    instance = load_instance(ORDERS)
    as_listed = flowshop.evaluate(instance, range(8), "tardiness")
    assert (answer["as_listed"]["value"], answer["as_listed"]["gain"]) == (
        as_listed,
        as_listed - 681,
    )
    assert flowshop.solve(instance).value == 507
    headings, *rows = openpyxl.load_workbook("plan.xlsx")["Jobs"].values
    jobs = [dict(zip(headings, row, strict=True)) for row in rows]
    assert [job["job"] for job in jobs] == answer["labels"]
    assert jobs[-1]["end"] == datetime(2027, 1, 4, 6) + timedelta(minutes=answer["makespan"])
    for job in jobs:
        assert job["start"] >= job["release_date"]
        assert job["tardiness"] == max(0, (job["end"] - job["due_date"]).total_seconds() / 60)
    assert "08:00" in Path("plan.svg").read_text()
    said = cli("solve", ORDERS, *options[:1], "--compare", "--schedule=plan.csv").stdout
    assert f"the new plan gains {as_listed - 681}" in said and "round the clock" in said
    assert next(csv.DictReader(open("plan.csv")))["start"] == "2027-01-04 06:00"  # noqa: SIM115


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M"),
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y %H:%M", "%a %B %d, %Y %H:%M"),
        "%d.%m.%y %H:%M",
    ],
)
def test_the_usual_spellings_of_dates(spelling):
    dates = (datetime(2027, 1, 12, 6) + timedelta(minutes=own) for own in (0, 90, 600, 1500))
    instance = read(dated(*(date.strftime(spelling) for date in dates)))
    assert ([*instance.release_dates], [*instance.due_dates]) == ([0, 90], [600, 1500])


def test_what_is_in_doubt_is_refused_and_its_option_settles_it():
    close = dated("01/02/2027 06:00", "01/02/2027 07:00", "01/02/2027 09:00", "02/02/2027 06:00")
    bare = dated(*["2027-02-01 06:00"] * 2, *["2027-02-01 08:00"] * 2, heading="Cut")
    unreleased = "Order,Due,Cut (h),Weld (h)\nx,2027-02-01 09:00,1,2\ny,2027-02-01 07:30,1,1"
    for text, option, value, due in (
        (close, "date_order", "dmy", [180, 1440]),
        (bare, "time_unit", "h", [2, 2]),
        (unreleased, "origin", "2027-02-01 06:00", [3, 1.5]),
    ):
        with pytest.raises(InputError, match=f"'{option}'"):
            read(text)
        assert [*read(text, **{option: value}).due_dates] == due
    overdue = read(unreleased, origin="2027-02-01 08:00")
    assert ([*overdue.release_dates], [*overdue.due_dates]) == ([0.5, 0.5], [1.5, 0])
    counted = dated(0, 20, "2027-02-01 07:00", "2027-02-01 09:00")
    assert [*read(counted, origin="2027-02-01 08:00").release_dates] == [60, 80]
    with pytest.raises(InputError, match="'soon' is no date"):
        read(unreleased + "\nz,soon,1,1", origin="2027-02-01")
    with pytest.warns(InputWarning, match="start of its day"):
        read(dated("2027-02-01", "2027-02-01", "2027-02-03", "2027-02-02"))


@pytest.mark.parametrize(
    ("headings", "times", "due"),
    [
        ("Due (h),Cut (min),Weld (min)", [30, 2], 480),
        ("due_hours,cut_min,weld_min", [30, 2], 480),
        ("Due [d],Cut [min],Weld [h]", [30, 120], 8 * 1440),
        ("Due,Cut,Weld\n,h,min,min", [30, 2], 480),
        ("Due\uff08h\uff09,Cut (min),Weld\n,,,min", [30, 2], 480),
        ("Due (h),Line H,Line S", [30, 2], 8),
    ],
)
def test_units_in_headings_count(headings, times, due):
    instance = read(f"Order,{headings}\nx,8,30,2\ny,9,20,5\n")
    assert (instance.times[0].tolist(), instance.due_dates[0]) == (times, due)


SQUARE = [[0, 15, 0], [25, 0, 25], [0, 15, 0]]
NONE, DOUBLE = np.zeros((3, 3)).tolist(), (2 * np.array(SQUARE)).tolist()
CHANGEOVERS = {
    "below": (JOBS + "\nChangeover\nfrom/to,A,B\nA,0,15\nB,25,0\n", [SQUARE, SQUARE]),
    "above": ("from/to,B,A\nA,15,-\nB,,25\n\n" + JOBS, [SQUARE, SQUARE]),
    "turned": (JOBS + "\nto/from,A,B\nA,0,25\nB,15,0\n", [SQUARE, SQUARE]),
    "one machine": (JOBS + "\nWeld\n,A,B\nA,0,15\nB,25,0\n", [NONE, SQUARE]),
    "each": (JOBS + "\nWeld,A,B\nA,0,15\nB,25,0\n\nCut,A,B\nA,0,30\nB,50,0\n", [DOUBLE, SQUARE]),
    "a list": (JOBS + "\nFrom,To,Time (s)\nA,B,900\nB,A,1500\n", [SQUARE, SQUARE]),
    "a list for each": (JOBS + "\nFrom,To,Cut,Weld\nA,B,30,15\nB,A,50,25\n", [DOUBLE, SQUARE]),
    "numbered": (
        JOBS.replace(",A", ",1").replace(",B", ",2") + "\nfrom/to,1,2\n1,0,15\n2,25,0\n",
        [SQUARE, SQUARE],
    ),
    "by colour": (JOBS.replace("Family", "Colour") + "\n,A,B\nA,0,15\nB,25,0\n", [SQUARE] * 2),
}


@pytest.mark.parametrize(("text", "setups"), CHANGEOVERS.values(), ids=CHANGEOVERS)
def test_families_and_a_table_give_the_changeovers(text, setups):
    instance = read(text)
    assert (instance.setups.tolist(), instance.job_labels) == (setups, ("x", "y", "z"))
    assert instance.times.tolist() == [[30, 40], [20, 50], [60, 10]]
    assert read(text, times_only=True).setups is None


def test_a_sheet_for_each_machine_and_a_family_that_lacks_its_row():
    jobs = list(csv.reader(JOBS.splitlines()))
    one, other = ([["", "A", "B"], ["A", 0, 15 * k], ["B", 25 * k, 0]] for k in (1, 2))
    workbook(Weld=one, Orders=jobs, Setup_Cut=other).save("plan.xlsx")
    for options in ({}, {"sheet": "Orders"}):
        assert load_instance("plan.xlsx", **options).setups.tolist() == [DOUBLE, SQUARE]
    with pytest.raises(InputError, match="no changeover is given from 'A' to 'C'"):
        read(CHANGEOVERS["below"][0].replace("z,A", "z,C"))


def test_nothing_is_optimal_without_what_was_left_out():
    options = ("--objective=tardiness", "--times-only", "--due-column=Due date")
    said = cli("solve", ORDERS, *options).stdout
    (proved,) = (line for line in said.splitlines() if line.startswith("proved"))
    assert all(word in proved for word in ("optimal without", "Release date", "changeovers"))
    assert "Due date" not in proved and "late jobs" in said


def test_a_workbook_keeps_text_as_text_and_other_endings_get_csv():
    Path("shop.csv").write_text("job,=M1,M2\n=1+1,3,4\nhttp://x,2,5\n007,1,1\n")
    assert cli("solve", "shop.csv", "--schedule=plan.xlsx").returncode == 0
    cells = [cell for row in openpyxl.load_workbook("plan.xlsx").active for cell in row[1:3]]
    assert {"=1+1", "=M1", "007", "http://x"} <= {cell.value for cell in cells}
    assert all(cell.data_type == "s" and not cell.hyperlink for cell in cells)
    for name, is_misleading in (("plan.txt", False), ("plan.xls", True)):
        done = cli("solve", "shop.csv", f"--schedule={name}")
        assert Path(name).read_text().startswith("position,job,machine,start,end")
        assert ("is written as CSV" in done.stderr) == is_misleading


def test_hidden_cells_errors_and_fractions_of_a_second():
    rows = [
        ["job", "M1", "M2"],
        *([name, timedelta(seconds=1.5), timedelta(minutes=2)] for name in "ab"),
    ]
    book = workbook(Times=rows)
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["C"].hidden = True
    book.save("plan.xlsx")
    with pytest.warns(InputWarning, match="hidden (rows|columns) are read too: 3") as warned:
        assert load_instance("plan.xlsx").times.tolist() == [[1.5, 120]] * 2
    assert len(warned) == 2
    workbook(Times=[rows[0], ["a", 1, 2], ["b", 3, "#DIV/0!"]]).save("plan.xlsx")
    with pytest.raises(InputError, match="line 3: the time '#DIV/0!' is an error"):
        load_instance("plan.xlsx")


@pytest.mark.parametrize(
    ("labels", "page"),
    [
        (("Cięcie", "Łączenie"), "cp1250"),
        (("Řezání", "Svařování"), "cp1250"),
        (("Fräsen", "Schweißen"), "cp1252"),
        (("Découpe", "Crème"), "cp1252"),
    ],
)
def test_labels_in_a_code_page(labels, page):
    Path("shop.csv").write_text(f"job;{';'.join(labels)}\na;1;2\nb;3;4\n", page)
    assert load_instance("shop.csv").machine_labels == labels


def test_the_chart_names_late_jobs_and_colours_by_family():
    instance = load_instance(ORDERS)
    chart, rows = gantt_chart(instance, range(8), "tardiness").axes[:2]
    ends = [flowshop.evaluate(instance, range(k + 1)) for k in range(8)]
    late = [instance.job_labels[k] for k in range(8) if ends[k] > instance.due_dates[k]]
    assert [t.get_text() for t in rows.get_yticklabels() if t.get_fontweight() == "bold"] == late
    faces = list(map(tuple, chart.collections[0].get_facecolors()[::4]))
    assert faces[:3] == faces[3:6] and len(set(faces)) == 3 and len(chart.texts) == 32


def test_half_a_plan_is_not_solved():
    with pytest.raises(InputError, match="no jobs"):
        read("Order,Family,Cut\n\nfrom/to,A,B\nA,0,15\nB,25,0\n")
