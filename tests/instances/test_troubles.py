"""Files that are no tables, and must not be solved as scraps of one."""

import json
import warnings
from pathlib import Path

import pytest
from helpers import ROOT, cli, store, stored_rows

from flowshop import InputError, InputWarning, load_instance, load_instances

TROUBLES = ROOT / "tests/data/troubles"
A = [[12, 7, 31], [8, 22, 14], [19, 5, 9], [27, 16, 11], [6, 13, 24]]
B = [[time + 1 for time in job] for job in A]
BY_MACHINE = [list(own) for own in zip(*A, strict=True)]
DUE, WEIGHTS = [90, 60, 45, 120, 75], [2, 1, 3, 1, 4]
LINES = [" ".join(map(str, job)) for job in A]
FLAT = [str(time) for machine in BY_MACHINE for time in machine]


def read(text, **options):
    Path("file").write_text(text)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return load_instances("file", **options)


@pytest.mark.parametrize(
    "name",
    ["pydict.txt", "matlab.m", "tags.txt", "one_a_line.txt", "machines_again.txt"],
)
def test_the_samples_are_read_whole(name):
    assert [own.times.tolist() for own in read((TROUBLES / name).read_text())] == [A]


@pytest.mark.parametrize(
    "name", ["named_size.txt", "instance_no.txt", "json_by_machine.json", "pydict.txt", "tags.txt"]
)
def test_those_that_settle_all_get_no_warning(name):
    assert load_instance(TROUBLES / name).times.tolist() == A


def test_what_stands_beside_the_times_is_kept():
    named = load_instance(TROUBLES / "json_by_machine.json")
    assert (named.machine_labels, [*named.due_dates]) == (("Saw", "Drill", "Paint"), DUE)
    (dated,) = read((TROUBLES / "reldue.txt").read_text())
    assert ([*dated.due_dates], [*dated.weights]) == (DUE, WEIGHTS)
    with pytest.warns(InputWarning, match="machine by machine"):
        load_instance(TROUBLES / "one_a_line.txt")


SPELLINGS = {
    "python": f"times = {A}  # minutes\nprint(times)",
    "numpy": f"import numpy as np\np = np.array({A}, dtype=int)",
    "bare numpy": f"array({A})",
    "printed numpy": "[[" + "]\n [".join(LINES) + "]]",
    "numpy scalars": str([[f"np.int64({t})" for t in job] for job in A]).replace("'", ""),
    "tuples": str(tuple(map(tuple, A))),
    "trailing commas": "[\n" + "".join(f"  {job},\n" for job in A) + "]",
    "a list a line": "\n".join(map(str, A)),
    "matlab on lines": "% the line\nP = [" + "\n".join(LINES) + "];",
    "matlab with both": "P = [" + ";\n".join(LINES) + "];\nn = 5;",
    "bare matlab": "[" + "; ".join(LINES) + "]",
    "pairs": f"jobs_data = {[list(enumerate(job)) for job in A]}",
    "by job": str({f"J{k}": job for k, job in enumerate(A, 1)}),
    "by job number": str(dict(enumerate(A))),
    "by job and machine": json.dumps(
        {f"J{k}": dict(zip(("saw", "mill", "pack"), job, strict=True)) for k, job in enumerate(A)}
    ),
    "javascript": f"{{jobs: 5, machines: 3, times: {BY_MACHINE}}}",
    "on one line": "5 3 " + " ".join(FLAT),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_other_spellings(text):
    assert [own.times.tolist() for own in read(text)] == [A]


@pytest.mark.parametrize(
    "tree",
    [
        [A, B],
        [{"p": A}, {"p": B}],
        {"seed": "x", "instances": [{"p": A, "name": "a"}, {"p": B, "name": "b"}]},
        {"a": {"times": A}, "b": {"times": B}},
    ],
)
def test_a_list_of_instances(tree):
    for text in (json.dumps(tree), str(tree), *["\n".join(map(str, tree))] * (str(tree)[1] == "{")):
        assert [own.times.tolist() for own in read(text)] == [A, B]


def test_the_samples_of_many():
    for name in ("json_many.json", "json_many_named.json"):
        first, second = read((TROUBLES / name).read_text())
        assert first.times.tolist() == A and second.jobs == 5
    assert second.name == "batch 2"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ((TROUBLES / "ampl.dat").read_text(), "AMPL"),
        ((TROUBLES / "three_lines.txt").read_text(), "each job on 3 lines"),
        ((TROUBLES / "factories_first.txt").read_text(), "3 with 1, 1 with 3, 1 with 15"),
        ("\n".join(["5", "3", *FLAT, *map(str, DUE)]), "begin like the size 5 x 3"),
        ("\n".join(["size", "5", "3", "873654221", "120", "100", *FLAT]), "one machine"),
        ("\n".join(["873654221", "5", "3", *FLAT]), "one machine"),
        (f"the times are {A} or so", "a part of a list"),
        ("P = [" + "; ".join(LINES), "cut off"),
        ("x = [[[1, 2], [0, 3]], [[0, 4], [1, 5]]]\ny = [[1, 2], [3]]", "has 1 values"),
    ],
)
def test_the_rest_is_refused_with_what_was_seen(text, said):
    with pytest.raises(InputError, match=said):
        read(text)


def test_the_answer_names_the_machines():
    done = cli("solve", TROUBLES / "extra_column.csv")
    assert "machines     cut, sew, bufferUsage\n" in done.stdout


@pytest.mark.parametrize(
    "text",
    [
        *("0 1 2 4 3", "1 2 3 5 4", "[0, 1, 2, 4, 3]", "(1, 2, 3, 5, 4)", "1-2-3-5-4"),
        *("0 -> 1 -> 2 -> 4 -> 3", "J1-J2-J3-J5-J4", "array([0, 1, 2, 4, 3], dtype=int32)"),
        "[np.int64(0), np.int64(1), np.int64(2), np.int64(4), np.int64(3)]",
    ],
)
def test_orders_as_programs_print_them(text):
    Path("orders.csv").write_text(f'instance,makespan,order\nline,108,"{text}"\n')
    checked = cli("verify", "orders.csv", "--instances", line := TROUBLES / "line.txt")
    assert checked.returncode == 0
    assert ("from 1" in checked.stderr) == ("0" not in text and "J" not in text)
    found = json.loads(cli("solve", line, "--s=1", "--start", text, "--json").stdout)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        runs = stored_rows(store("out", f"instances={line}", "init=orders.csv", "s=1"))
    assert found["order"] == runs.order[0].tolist() == [0, 1, 2, 4, 3]
