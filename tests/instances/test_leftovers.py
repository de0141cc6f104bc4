"""Every number in a file is accounted for."""

import datetime
import gzip
import json
import os
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest
from helpers import SHARED, cli, in_subprocess, needs_shared, store
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from test_readers import read, workbook

import flowshop
from flowshop import InputError, load_instance, load_instances

P = [[14, 31, 22], [27, 8, 35], [19, 42, 11], [33, 16, 29], [6, 25, 38]]
JOBS = ["Frame", "Door", "Hinge", "Shelf", "Panel"]
DUE = [90, 140, 120, 200, 75]
WEIGHTS = [2, 1, 3, 1, 2]
COLUMNS = np.transpose(P).tolist()


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def table(*more, jobs=JOBS, machines=("Cut", "Weld", "Paint")):
    columns = [["Job", *jobs], *([m, *c] for m, c in zip(machines, COLUMNS, strict=True)), *more]
    return lines(zip(*columns, strict=True), ",")


def operations(*headings, cells=lambda job, step: (JOBS[job], f"M{step}")):
    rows = ([*cells(job, step), P[job][step]] for job in range(5) for step in range(3))
    return lines([headings, *rows], ",")


ROWS, SQUARE = lines(P), lines((np.arange(25).reshape(5, 5) % 6).tolist())
PAIRS = lines([x for pair in enumerate(row) for x in pair] for row in P)
TOTALS = np.sum(P, axis=1).tolist()
SILENT = {
    "total in any language": table(["Yhteensä", *TOTALS]),
    "total row and column": table(["Sum", *TOTALS]) + "Összesen,99,122,135,356\n",
    "job named like a total": table(jobs=["Total Care", "Mean Green", *JOBS[2:]]),
    "machines named like other data": table(
        machines=("Weight check", "Date stamp", "Cost centre A")
    ),
    "one of each": table(["Qty", *[1] * 5], ["Release", *[0] * 5]),
    "sizes as captions": "Jobs:,5\nMachines:,3\n" + table(),
    "a job's name twice": table(jobs=["Door", *JOBS[1:]]),
    "operations": operations("job", "machine", "time"),
    "operations in another language": operations("Työ", "Kone", "Kesto"),
    "operations by number": lines(
        [["op", "job", "machine", "p"]]
        + [[k, j, k + 7, P[j][k]] for k in (2, 0, 1) for j in range(5)],
        ";",
    ),
    "durations": table()
    .replace(",8,", ",08,")
    .replace(",6,", ",06,")
    .replace(",", ",0:")
    .replace("0:C", "C")
    .replace("0:W", "W")
    .replace("0:P", "P"),
    "json": json.dumps({"name": "x", "size": {"jobs": 5, "machines": 3}, "p": COLUMNS}),
    "json records": json.dumps([{"job": j, "times": row} for j, row in zip(JOBS, P, strict=True)]),
    "json by machine": json.dumps({f"M{k}": column for k, column in enumerate(COLUMNS)}),
    "opl": f"/* a shop */\nnbJobs = 5; nbMchs = 3;\nOpDurations = {P}; // minutes\n",
    "minizinc": "n = 5;\nm = 3;\np = [| " + " | ".join(lines([r], ",") for r in P) + " |];\n",
    "keyed rows": "jobCount=5\n"
    + "".join(f"row{k}={lines([c], ',')}" for k, c in enumerate(COLUMNS)),
    "gzip": gzip.compress(f"5 3\n{ROWS}".encode()),
}
WITH_DUE_DATES = {
    "spanish": table(["Fecha de entrega", *DUE], ["Peso", *WEIGHTS]),
    "chinese": table(["权重", *WEIGHTS], ["交货期", *DUE]),
    "with a total": table(["Due (min)", *DUE], ["Kokku", *TOTALS], ["weights", *WEIGHTS]),
    "machine rows": lines(
        [
            ["", *JOBS],
            *([f"M{k}", *c] for k, c in enumerate(COLUMNS)),
            ["Срок", *DUE],
            ["Вес", *WEIGHTS],
        ],
        ";",
    ),
    "row first": f"5\n3\n{lines([DUE])}{ROWS}weights\n{lines([WEIGHTS])}",
    "reldue": f"5 3\n{PAIRS}Reldue\n"
    + lines([-1, d, -1, w] for d, w in zip(DUE, WEIGHTS, strict=True)),
    "json": json.dumps({"n": 5, "times": P, "dueDates": DUE, "w": WEIGHTS}),
    "operations": operations(
        "job", "due", "weight", "stage", "time", cells=lambda j, k: (JOBS[j], DUE[j], WEIGHTS[j], k)
    ),
}
WARNED = {
    "factories in the size line": ("5 3 2\n" + lines(COLUMNS), r"line 1 .*\(2\).* factories"),
    "stages in the size line": ("5 3 2 3 2\n" + ROWS, "machines per stage"),
    "bounds after": (f"5 3\n{ROWS}\n171 166\n", "line 8 .* bounds"),
    "set-up column": (table(["Rüstzeit", *WEIGHTS]), "'Rüstzeit'.* set-up times"),
    "quantities": (table(["数量", *DUE]), "quantities are not used"),
    "prices": (table(["Unit price", *DUE]), "'Unit price' is left out"),
    "stale total": (table() + "Total,99,122,136\n", "no sum of the times"),
    "caption": ("Shifts:,2\n" + table(), "line 1 .'Shifts'. is left out"),
    "one number beside": (table().replace("22", "22,,7"), "line 2 beside the table"),
    "calendar dates": (table(["Due", *["2027-01-04"] * 5]), "'Due' is left out: no release date"),
    "a missing due date": (table(["Due", "", *DUE[1:]]), "a due date is missing"),
    "unknown key": (json.dumps({"n": 5, "p": P, "x": 2}), "'x'"),
    "flat array": (f"n=5; m=3; p=array2d(1..n,1..m,{np.ravel(P).tolist()});", "one flat list"),
    "bare total": (lines([*row, sum(row)] for row in P), "column 4 is the sum of the others"),
}
REFUSED = {
    "too many factories": (f"n = 5\nfactories = 200\np = {P}", "line 2.* factories must be"),
    "too many machines": (table() + "Machines per stage,2,300,2\n", "machines_per_stage must be"),
    "too few set-ups": (f"5 3\n{PAIRS}SSD\n" + f"M0\n{SQUARE}" * 2, "line 9.* not 3 matrices"),
    "a bad set-up": (
        f"5 3\n{ROWS}Setup\n" + SQUARE * 2 + SQUARE[:2] + "-" + SQUARE[2:],
        "is negative",
    ),
    "too few releases": (f"5 3\n{ROWS}Release dates\n1 2 3 4\n", "line 8.* do not fit 5 jobs"),
    "a bad release": (table(["Release", 0, 4, -3, 1, 1]), "the release date '-3' is negative"),
    "routes by key": (json.dumps({"n": 5, "a": [[0, 2, 1]] * 4 + [[0, 1, 2]], "b": P}), "job shop"),
}


def outcome(content, **options):
    with warnings.catch_warnings(record=True, action="always") as said:
        return read(content, **options), " ".join(str(warning.message) for warning in said)


@pytest.mark.parametrize("kind", SILENT)
def test_a_file_whose_numbers_are_all_explained_gets_no_warning(kind):
    assert read(SILENT[kind]).times.tolist() == P


@pytest.mark.parametrize("kind", WITH_DUE_DATES)
def test_due_dates_and_weights_are_read(kind):
    shop = read(WITH_DUE_DATES[kind], objective="tardiness")
    assert [shop.times.tolist(), shop.due_dates.tolist(), shop.weights.tolist()] == [
        P,
        DUE,
        WEIGHTS,
    ]
    assert shop.fingerprint == flowshop.Instance(P, DUE, WEIGHTS).fingerprint
    assert read(WITH_DUE_DATES[kind]).fingerprint == flowshop.Instance(P).fingerprint


@pytest.mark.parametrize("kind", WARNED)
def test_what_is_left_out_is_named(kind):
    text, message = WARNED[kind]
    with warnings.catch_warnings(action="ignore"), pytest.warns(match=message):
        assert read(text).times.tolist() == P


@pytest.mark.parametrize("kind", REFUSED)
def test_other_problems_are_named_and_their_times_can_be_read_on_purpose(kind):
    text, message = REFUSED[kind]
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(text, times_only=True).times.tolist() == P


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table().replace("31", "0:31"), "line 2: the time '14' and the duration '0:31' mix units"),
        (
            "5\n3\n424242\n" + "".join(f"{k}\n99\n{lines([r])}" for k, r in enumerate(P)),
            "each job on 3 lines",
        ),
        ('{"p": [[1, 2], [3]]}', "row 2 of 'p' has 1 values"),
        ('{"p": [[1, 2],\n [3, 4]', "line 2: this is not valid JSON"),
        (f"n = 4; p = {P};", "5 rows of 3 times do not fit 4 jobs"),
        ("p = [[1, 2], [3, 4];", "cut off"),
        (f'{{"a": {P}, "b": {P}}}', "which of 'a', 'b'"),
        ("M1,M2,M3\n" + "1,2,4\n" * 100_001, "100001 jobs x 3 machines"),
        (gzip.compress(b"1 2", mtime=0)[:-9], "cannot read"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_blamed_on_its_cause(text, message):
    with pytest.raises(InputError, match=message), warnings.catch_warnings(action="ignore"):
        read(text)


def test_a_column_far_out_of_scale_is_never_a_machine_in_silence():
    for numbers in (DUE, WEIGHTS):
        instance, said = outcome(table(["Xyz", *numbers]))
        assert instance.machines == 4
        assert "column 'Xyz' is far out of scale" in said
    shop = read(table(["Xyz", *DUE], ["Abc", *WEIGHTS]), due_column="Xyz", weight_column=6)
    assert [shop.times.tolist(), shop.due_dates.tolist(), shop.weights.tolist()] == [
        P,
        DUE,
        WEIGHTS,
    ]


def test_only_a_benchmark_gets_its_name_and_value():
    ta001 = lines(load_instance("ta001").times)
    Path("ta001.txt").write_text(f"20 5 2\n{ta001}")
    with pytest.warns(match="factories"):
        shop = load_instance("ta001.txt")
    assert (shop.name, shop.best_known) == ("times_of_ta001", None)
    assert outcome(f"20 5\n{ta001}1278 1232\n")[0].best_known == 1278


def test_the_encoding_can_be_named():
    content = table(jobs=["Kapı", "Menteşe", "Düğme", "Işık", "A"]).encode("cp1254")
    assert read(content, encoding="cp1254").job_labels[:2] == ("Kapı", "Menteşe")
    assert "'encoding'" in " ".join(read(content).notes)
    with pytest.raises(InputError, match="encoding must be"):
        read(content, encoding="klingon")


def test_labels_are_escaped_in_an_ascii_locale():
    Path("shop.csv").write_text(table(jobs=["Işık", *JOBS[1:]]), encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = in_subprocess("solve", "shop.csv", "--s", 1, env=os.environ | ascii_only)
    assert (done.returncode, r"I\u015f\u0131k" in done.stdout) == (0, True)


def test_durations_and_hours_in_workbooks_are_exact():
    head = ["Job", "M1", "M2", "M3"]
    clock = [[j, *(datetime.time(0, t) for t in row)] for j, row in zip(JOBS, P, strict=True)]
    assert load_instance(workbook(Plan=[head, *clock])).times.tolist() == P
    hours = [[j, *(t / 60 for t in row), d / 60] for j, row, d in zip(JOBS, P, DUE, strict=True)]
    shop = load_instance(path := workbook(Plan=[[*head, "due"], *hours]))
    assert (shop.ticks.tolist(), shop.scale) == (P, 60)
    assert flowshop.optimum(shop).value == float(Fraction(166, 60))
    store("out", "objective=[makespan,tardiness]", "s=1", select=path)
    assert cli("verify", "out").stdout.endswith("20 runs: 0 failed\n")


def test_a_sheet_of_routes_is_not_taken_for_the_times():
    routes = [[1, 2, 3], [2, 1, 3], [3, 2, 1], [1, 3, 2], [1, 2, 3]]
    with pytest.raises(InputError, match="job shop"), warnings.catch_warnings(action="ignore"):
        load_instance(workbook(One=routes, Two=P))


def test_a_stray_cell_far_away_is_refused_and_takes_no_memory():
    import openpyxl

    book = openpyxl.load_workbook(path := workbook(Plan=P))
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="more than the limit"):
        load_instance(path)


def test_an_ods_workbook():
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = "".join(
        f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in [[5, 3], *P]
    )
    with zipfile.ZipFile("shop.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<a><table:table table:name="Plan">{rows}</table:table></a>'
        )
    assert load_instance("shop.ods").times.tolist() == P


def test_many_instances_in_a_file_keep_their_own_sections():
    Path("many.txt").write_text("".join(f"5 3\n{ROWS}due dates\n{k} 2 3 4 5\n" for k in range(3)))
    assert [shop.due_dates[0] for shop in load_instances("many.txt")] == [0, 1, 2]


VALID = {
    "matrix": ([[5, 3], *P], " "),
    "size on two lines": ([[5], [3], *COLUMNS], " "),
    "taillard": (
        [
            ["sizes", ":"],
            [5, 3, 999, 166, 160],
            ["times", ":"],
            *COLUMNS,
        ],
        " ",
    ),
    "pairs": ([line.split() for line in f"5 3\n{PAIRS}".splitlines()], "\t"),
    "table": ([line.split(",") for line in table().splitlines()], ","),
    "numbered": (
        [
            line.split(",")
            for line in table(jobs=range(5), machines=["M1", "M2", "M3"]).splitlines()
        ],
        ";",
    ),
    "machine rows": ([["", *JOBS], *([f"M{k}", *c] for k, c in enumerate(COLUMNS))], ","),
    "operations": ([line.split(",") for line in SILENT["operations"].splitlines()], ","),
    "keyed": ([["n=", 5], ["p="], *P], " "),
    "opl": (
        [["n =", 5, ";"], ["p =", "["], *(["[", *row, "]"] for row in P), ["]", ";"]],
        " ",
    ),
}


@settings(max_examples=1500)
@given(st.sampled_from(list(VALID)), st.sampled_from("nrc"), st.integers(0, 2**32))
@pytest.mark.slow
def test_an_extra_number_row_or_column_never_vanishes_in_silence(kind, what, seed):
    random = Random(seed)
    rows, separator = [list(row) for row in VALID[kind][0]], VALID[kind][1]
    extra = random.sample(random.choice([range(43, 70), range(300, 900)]), 20)
    at, width = random.randrange(len(rows)), max(map(len, rows))
    if what == "n":
        rows[at].insert(random.randint(0, len(rows[at])), extra[0])
    elif what == "r":
        label = random.choice([[], ["Extra"]])
        rows.insert(at + random.randint(0, 1), label + extra[: random.randint(1, width)])
    else:
        column, heading = random.randint(0, width), random.choice(["", "Extra", "No", None])
        for index, row in enumerate(r for r in rows if len(r) == width):
            is_heading = heading is not None and row is rows[0]
            row.insert(column, heading if is_heading else extra[index])
    text = lines(rows, separator)
    try:
        instance, said = outcome(text)
    except InputError as refusal:
        assert "file.txt" in str(refusal), refusal
        reject()  # so Hypothesis fails the test if too few inputs are read
    held = {*map(str, instance.times.flat), *instance.job_labels, *instance.machine_labels}
    held |= set(map(str, [] if instance.due_dates is None else instance.due_dates))
    assert said or {str(x) for row in rows for x in row if x in extra} <= held, text


@needs_shared
def test_the_real_files_with_due_dates_and_set_ups():
    files = SHARED / "instances"
    for name, first in [
        ("tardiness_50x10.txt", 2142),
        ("DD_Ta055.txt", 2380),
        ("due_date_column_ta001.csv", 546),
    ]:
        assert load_instance(files / name).due_dates[0] == first
    public, generated = load_instance(files / "setups_ta001.txt"), load_instance("ta001", setups=10)
    assert (public.fingerprint, public.name, public.best_known) == (
        generated.fingerprint,
        "ta001_setups_10",
        1330,
    )
    assert load_instance(files / "setups_ta001.txt", times_only=True).best_known is None


@pytest.mark.parametrize("around", ["// exported 2016-08-17\n{}", "```json\n{}\n```"])
def test_json_may_have_comment_lines_and_fences(around):
    Path("plan").write_text(around.format('{"durations":[[14,31,22],[27,8,35]]}'))
    instance = flowshop.load_instance("plan", orientation="job_rows")
    assert instance.times.tolist() == [[14, 31, 22], [27, 8, 35]]
