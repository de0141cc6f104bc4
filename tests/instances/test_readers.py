"""Instance files as people have them."""

import csv
import functools
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, cases, random_times
from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop import InputError, InputWarning, load_instance, load_instances
from flowshop.instances import readers
from flowshop.instances.reading import grid

TIMES = [[5, 0, 7], [12, 4, 9], [8, 6, 3], [2, 11, 10]]
ROWS = "5 0 7\n12 4 9\n8 6 3\n2 11 10\n"
COLUMNS = "5 12 8 2\n0 4 6 11\n7 9 3 10\n"
TABLE = "job,M1,M2,M3\nA,5,0,7\nB,12,4,9\nC,8,6,3\nD,2,11,10\n"
PAIRS = "4 3\n0 5 1 0 2 7\n0 12 1 4 2 9\n0 8 1 6 2 3\n0 2 1 11 2 10\n"
TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    f"  4  3  1234  50  40\nprocessing times :\n{COLUMNS}"
)
SETTLED = {
    "taillard": TAILLARD,
    "taillard without text": "4 3 1234 50 40\n" + COLUMNS,
    "job rows": "4 3\n" + ROWS,
    "size on two lines": "4\n3\n" + COLUMNS,
    "size in words": "machines jobs\n3 4\n" + COLUMNS,
    "comments": "# made in 2020\n4 3 # jobs, machines\n\n% times\n" + ROWS + "// end\n",
    "size with commas": "4,3\n" + ROWS.replace(" ", ","),
    "wrapped rows": "4 3\n5 12 8\n2\n0 4 6\n11\n7 9 3\n10\n".replace("4 3\n", "4 3 1 1 1\n", 1),
    "pairs": PAIRS,
    "pairs from 1": "4 3\n1 5 2 0 3 7\n1 12 2 4 3 9\n1 8 2 6 3 3\n1 2 2 11 3 10\n",
    "pairs with due dates": PAIRS + "Reldue\n" + "-1 30 -1 -1\n" * 4,
    "pairs among prose": "Set of 1 instance, 2020.\n+++\ninstance mine\nA 4x3 one\n"
    + PAIRS
    + "+ END",
    "csv": TABLE,
    "tsv": TABLE.replace(",", "\t").replace("\nA", "\nJob 1"),
    "spaces": TABLE.replace(",", "  "),
    "spaces without corner": TABLE.replace("job,", "").replace(",", " "),
    "csv without corner": TABLE.replace("job,", ""),
    "spaced names": "Job Machine 1 Machine 2 Machine 3\n" + TABLE[13:].replace(",", " "),
    "separator hint": "sep=;\n" + TABLE.replace(",", ";"),
    "title and notes": "Plan 7,,,\nDate:,2020,,\n,,,\n" + TABLE + ",,,\nAll in minutes,,,\n",
    "empty rows": TABLE.replace("\n", "\n\n"),
    "indented": "".join(f",,{line},\n" for line in TABLE.splitlines()),
    "totals": "job,M1,M2,M3,Total\n"
    "A,5,0,7,12\nB,12,4,9,25\nC,8,6,3,17\nD,2,11,10,23\nSum,27,21,29,77",
    "units row": TABLE.replace("M3\n", "M3\n,min,min,min\n"),
    "named machines": "Order,Due date,Saw,Drill 1,Paint\n"
    "71,9,5,0,7\n34,9,12,4,9\n5,9,8,6,3\n6,9,2,11,10",
    "text column": "job,M1,M2,M3,colour\nA,5,0,7,red\nB,12,4,9,\nC,8,6,3,blue\nD,2,11,10,red",
    "note beside": TABLE.replace("A,5,0,7", "A,5,0,7,,ask the foreman"),
    "numbered header": "Job,1,2,3\n1,5,0,7\n2,12,4,9\n3,8,6,3\n4,2,11,10\n",
    "pandas index": ",M1,M2,M3\n0,5,0,7\n1,12,4,9\n2,8,6,3\n3,2,11,10\n",
    "labels last": "M1,M2,M3,\n5,0,7,A\n12,4,9,B\n8,6,3,C\n2,11,10,D\n",
    "sheet errors as labels": TABLE.replace("A,", "#N/A,").replace("C,", "#DIV/0!,"),
    "quoted label": TABLE.replace("B,", '"#B",'),
    "exponents": "M1,M2,M3\n" + "".join(",".join(f"{t:e}" for t in row) + "\n" for row in TIMES),
    "machine rows": ",A,B,C,D\nM1,5,12,8,2\nM2,0,4,6,11\nM3,7,9,3,10\ndue,30,30,30,30\n",
    "machine rows by corner": "Machine,A,B,C,D\nSaw,5,12,8,2\nDrill,0,4,6,11\nPaint,7,9,3,10\n",
    "machine rows by jobs": "J1;J2;J3;J4\n" + COLUMNS.replace(" ", ";"),
}
BY_CONVENTION = {
    "bare": (ROWS, "no label says"),
    "numbered rows": ("1;5;0;7\n2;12;4;9\n3;8;6;3\n4;2;11;10\n", "counts 1..4"),
    "unknown column": (
        TABLE.replace("M3", "M3,Zeit").replace("\n", ",4\n").replace("t,4", "t"),
        "'Zeit'",
    ),
    "row as a comment": (TABLE + "#E,1,2,3\n", "line 6 looks like a row"),
    "machines sorted as text": (TABLE.replace("M2", "M10"), "order given: M1, M10, M3"),
    "table beside": (TABLE.replace("M3", "M3,,x,y").replace("7", "7,,1,2"), "beside"),
    "table below": (TABLE + "\nSetup times\nx,1,2,3\n", "below left out"),
}
BAD = {
    "negative": (TABLE.replace("12", "-12"), "line 3: the time '-12' is negative"),
    "missing": (TABLE.replace(",4,", ",,"), "line 3: a time is missing"),
    "missing in the first row": (TABLE.replace("5,0", ","), "line 2: a time is missing"),
    "missing in a bare first row": ("5,,7\n12,4,9\n8,6,3\n", "line 1: a time is missing"),
    "word": (TABLE.replace("11", "n/a"), "line 5: the time 'n/a' is not a number"),
    "row of words": (TABLE.replace("5,0,7", "x,y,z"), "line 2: the time 'x'"),
    "empty last row": ("job,M1,M2\nJ1,1,2\nJ2,3,4\nJ3,,\n", "line 4: a time is missing"),
    "short row": (TABLE.replace(",6,3", ",6"), "line 4: a time is missing"),
    "long row": (TABLE.replace(",6,3", ",6,3,99"), "line 4: the value '99'"),
    "long bare row": (ROWS.replace("6 3", "6 3 99"), "line 3: the value '99'"),
    "ragged": ("4 3\n" + ROWS.replace("12 4", "12"), "line 3: 2 values where"),
    "cut off": ("4 3\n" + ROWS[:-8], "line 4: the matrix is cut off after 3 of the 4"),
    "cut off with two machines": ("4 2\n1 7\n3 4\n", "cut off"),
    "second cut off": (TAILLARD + TAILLARD[:-9], "line 11: the matrix is cut off"),
    "row too many": ("4 3\n" + ROWS + "1 1 1\n", "line 6: '1 1 1' is a row more"),
    "word in a matrix": ("4 3\n" + ROWS.replace("12", "x"), "line 3: the time 'x'"),
    "job shop": (PAIRS.replace("0 8 1 6", "1 8 0 6"), "line 4: machine '1' .* job shop"),
    "job shop in two parts": ("4 3\nTimes\n" + ROWS + "Machines\n" + "1 3 2\n" * 4, "job shop"),
    "pairs without size": (PAIRS[4:], "machine/time pairs"),
    "two routes": ("job,machine,time\n1,1,5\n1,2,6\n2,2,7\n2,1,8\n", "line 4: '2' .* job shop"),
    "too fine": (TABLE.replace("12", "0.1234567890123"), "line 3.*cannot be held exactly"),
    "too long": (TABLE.replace("12", "9" * 30), "line 3.*too large"),
    "huge size": ("999999999 9999\n1 2 3\n4 5 6 7\n", "line"),
    "empty": ("", "no processing times"),
    "binary": ("\x01\x00\x02\x03\x04\x05", "neither a text file"),
}


def read(content, **options):
    Path("file.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_instance("file.txt", **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.mark.parametrize("kind", SETTLED)
def test_files_that_settle_their_layout_are_read_without_a_warning(kind):
    assert read(SETTLED[kind]).times.tolist() == TIMES


@pytest.mark.parametrize("kind", BY_CONVENTION)
def test_a_convention_comes_with_a_warning(kind):
    text, message = BY_CONVENTION[kind]
    with warnings.catch_warnings(record=True, action="always") as said:
        assert read(text).times.tolist() == TIMES
    assert any(message in str(warning.message) for warning in said)


@pytest.mark.parametrize("kind", BAD)
def test_a_fault_is_reported_with_file_line_and_value(kind):
    text, message = BAD[kind]
    with pytest.raises(InputError, match=f"file.txt.*{message}"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        read(text)


def test_labels_and_notes():
    instance = read(SETTLED["named machines"])
    assert instance.job_labels == ("71", "34", "5", "6")
    assert instance.machine_labels == ("Saw", "Drill 1", "Paint")
    assert {"jobs are the rows", "due dates from column 'Due date'"} <= set(instance.notes)
    assert read(SETTLED["machine rows"]).job_labels == tuple("ABCD")
    assert read(SETTLED["labels last"]).job_labels == tuple("ABCD")
    assert read(SETTLED["pairs among prose"]).name == "mine"


def test_options_settle_what_a_file_does_not():
    square = "2 2\n1 7\n3 4\n"
    with pytest.warns(InputWarning, match="square.*orientation"):
        assert read(square).times.tolist() == [[1, 7], [3, 4]]
    assert read(square, orientation="machine_rows").times.tolist() == [[1, 3], [7, 4]]
    assert read(square, format="taillard").times.tolist() == [[1, 3], [7, 4]]
    assert read(square, format="table", orientation="job_rows").jobs == 3
    with pytest.warns(InputWarning, match="other way round"):
        assert read("3 4\n" + COLUMNS).jobs == 3
    assert read("3 4\n" + COLUMNS, orientation="machine_rows").times.tolist() == TIMES
    assert read(TABLE, columns=["M3", 2]).times.tolist() == [[7, 5], [9, 12], [3, 8], [10, 2]]


def test_one_instance_of_many():
    Path("many.txt").write_text(TAILLARD + TAILLARD.replace("12 8", "13 8"))
    assert [i.name for i in load_instances("many.txt")] == ["many_1", "many_2"]
    assert load_instance("many.txt#2").times[1, 0] == 13
    with pytest.raises(InputError, match="2 instances"):
        load_instance("many.txt")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(encoding, line_end):
    instance = read(TABLE.replace("A", "Gehäuse").replace("\n", line_end).encode(encoding))
    assert (instance.times.tolist(), instance.job_labels[0]) == (TIMES, "Gehäuse")


@pytest.mark.parametrize(
    "text",
    [
        "M1;M2\n1,5;1.234,25\n",
        'M1,M2\n"1,5","1234,25"\n',
        'M1,M2\n1.5,"1,234.25"\n',
        "M1\tM2\n1,50\t1\xa0234,25\n",
        "M1 M2\n15e-1 1234.25\n",
    ],
)
def test_decimal_marks(text):
    assert read(text).times.tolist() == [[1.5, 1234.25]]


def test_a_mark_that_could_group_thousands():
    with pytest.warns(InputWarning, match="'1,234' is read as a decimal"):
        assert read("M1;M2\n1,234;5\n").times[0, 0] == 1.234
    assert read("M1;M2\n1,234;5\n", decimal="point").times[0, 0] == 1234


def test_workbooks():
    table = [[None, "job", "M1", "M2"], [None, "x", 0.1 + 0.2, 2], [None, "y", 3, 4]]
    path = workbook(About=[["Read me"]], Plan=[["Week 5"], [], *table])
    assert load_instance(path).times.tolist() == [[0.3, 2], [3, 4]]
    path = workbook(Small=[["M1", "M2"], [1, 7]], Plan=table)
    with pytest.warns(InputWarning, match="Small"):
        assert load_instance(path).jobs == 2
    assert load_instance(path, sheet="Small").jobs == load_instance(path, sheet=1).jobs == 1
    with pytest.raises(InputError, match="no sheet 'x'"):
        load_instance(path, sheet="x")


def test_arrays_and_frames():
    assert load_instance(np.array(TIMES).T, orientation="machine_rows").times.tolist() == TIMES
    assert load_instance(pd.DataFrame(TIMES)).times.tolist() == TIMES
    frame = pd.DataFrame(TIMES, index=[40, 7, 12, 3], columns=["M1", "M2", "M3"])
    for source in (frame.assign(due_date=9), frame.T, frame.rename_axis("job").reset_index()):
        instance = load_instance(source)
        assert (instance.times.tolist(), instance.job_labels[1]) == (TIMES, "7")
    with pytest.raises(InputError, match="line 1: a time is missing"):
        load_instance(frame.replace(0, np.nan))


def test_limits(monkeypatch):
    rows = "\n".join(" ".join(map(str, row)) for row in random_times(10_000, 20))
    assert read("10000 20\n" + rows).jobs == 10_000
    with pytest.raises(InputError, match="beyond the limits"):
        read("1000000 3\n" + ROWS)
    monkeypatch.setattr(grid, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2**21))
    with pytest.raises(InputError, match="unpacks to more"):
        load_instance("bomb.xlsx")
    monkeypatch.setattr(readers, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(TABLE)


def written(times, kind, separator):
    jobs, machines = len(times), len(times[0])
    rows = {
        "job rows": [[jobs, machines], *times],
        "machine rows": [[jobs, machines], *zip(*times, strict=True)],
        "pairs": [[jobs, machines], *([x for p in enumerate(row) for x in p] for row in times)],
        "table": [
            ["job", *(f"M{k}" for k in range(machines))],
            *([f"J{k}", *row] for k, row in enumerate(times)),
        ],
    }[kind]
    return "\n".join(separator.join(map(str, row)) for row in rows)


@settings(max_examples=400)
@given(
    cases(max_jobs=9, max_machines=6),
    st.sampled_from(["job rows", "machine rows", "pairs", "table"]),
    st.sampled_from(" \t,;"),
    st.sampled_from([1, 4]),
)
def test_a_written_instance_reads_back_the_same(case, kind, separator, divisor):
    times = [[time / divisor if divisor > 1 else time for time in row] for row in case[0]]
    square = len(times) == len(times[0]) and kind == "machine rows"
    with warnings.catch_warnings(action="ignore"):
        options = {"orientation": "machine_rows"} if square else {}
        assert read(written(times, kind, separator), **options).times.tolist() == times


@functools.cache
def one_workbook():
    """Saved once, since its time stamps change its length."""
    return Path(workbook(Plan=TIMES)).read_bytes()


@settings(max_examples=400)
@given(st.sampled_from([*SETTLED.values(), None]), st.randoms(use_true_random=False))
def test_a_mangled_file_gives_an_instance_or_our_own_error(text, random):
    content = bytearray(text.encode() if text else one_workbook())
    for _ in range(random.randint(1, 5)):
        at = random.randrange(len(content) + 1)
        junk = random.choices(b'0123456789 \n\t,;.-"#e\xff\x00x', k=random.randint(0, 3))
        content[at : at + random.choice([0, 1, 4, 20])] = junk
    try:
        with warnings.catch_warnings(action="ignore"):
            assert read(bytes(content)).times.min() >= 0
    except InputError as refusal:
        assert "file.txt" in str(refusal), refusal


SAMPLES = ROOT.parent / "shared" / "instances"


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="other people's files are not part of the project")
@pytest.mark.filterwarnings("ignore::flowshop.errors.InputWarning")
def test_real_files():
    rows = list(csv.DictReader((SAMPLES / "expected.csv").open()))
    files = dict.fromkeys(row["file"] for row in rows)
    instances = [instance for file in files for instance in load_instances(SAMPLES / file)]
    for row, instance in zip(rows, instances, strict=True):
        assert instance.fingerprint == row["fingerprint"]
        assert row["name"] in ("", instance.name)
