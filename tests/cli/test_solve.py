"""`flowshop solve` and `flowshop instances`."""

import csv
import json
import os
from pathlib import Path

import pytest
from helpers import cli

import flowshop
from flowshop.report import gantt_chart

SHOP = "job;cut;=weld\n[red]a;1,5;2\n=1+1;3;0,25\n$x^$;0,5;4\n"


def answer(*arguments):
    done = cli("solve", "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_options_reach_the_search():
    instance = flowshop.load_instance("ta021")
    found = answer("ta021", "--s", 3, "--seed", 4)
    assert (found["order"], found["certified_s"]) == (flowshop.search(instance, 3, 4).order, 3)
    assert found["rpd"] == pytest.approx(100 * (found["makespan"] / 2297 - 1))
    assert answer("ta001", "--algorithm", "neh")["makespan"] == 1286
    from_neh = flowshop.search(instance, 1, start=flowshop.neh(instance).order)
    assert answer("ta021", "--s", 1, "--start", "neh")["order"] == from_neh.order
    for start in (found["labels"], found["order"]):
        again = answer("ta021", "--s", 1, "--start", ",".join(map(str, start)))
        assert again["order"] == found["order"]


def test_the_default_claims_only_what_holds():
    found, instance = answer("ta051", "--time-limit", 0.3), flowshop.load_instance("ta051")
    assert found["makespan"] <= flowshop.neh(instance).makespan
    assert flowshop.is_s_optimal(instance, found["order"], found["certified_s"])


def test_labels_stay_text_and_times_keep_their_unit():
    Path("shop.csv").write_text(SHOP)
    done = cli("solve", "shop.csv", "--schedule", "plan.csv", "--gantt", "plan.svg")
    assert "3 jobs x 2 machines" in done.stdout
    assert "makespan     6.75" in done.stdout
    assert "[red]a" in done.stdout
    assert "$x^$" in Path("plan.svg").read_text()
    with open("plan.csv") as file:
        operations = list(csv.DictReader(file))
    durations = {(o["job"], o["machine"]): float(o["end"]) - float(o["start"]) for o in operations}
    assert durations["'=1+1", "'=weld"] == 0.25
    assert operations[-1]["end"] == "6.75"


@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_the_suffix_picks_the_picture_format(name, magic):
    cli("solve", "ta001", "--s", 1, "--gantt", name)
    assert Path(name).read_bytes().startswith(magic)


def test_the_marked_path_runs_without_a_break_to_the_makespan():
    instance = flowshop.load_instance("ta021")
    path = gantt_chart(instance, range(20)).axes[0].lines[0]
    times = path.get_xdata().tolist()
    assert (times[0], times[-1]) == (0, flowshop.makespan(instance, range(20)))
    assert times[1:-1:2] == times[2::2]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("ta999", "'ta999'"),
        ("20x5", "holds 10 instances"),
        ("shop.csv --s 0", "not 0"),
        ("shop.csv --time-limit -1", "not -1"),
        ("shop.csv --start 0,1,1", "job 1 is repeated"),
        ("shop.csv --start 0,1,b", "'b'"),
        ("shop.csv --gantt plan.gif", "plan.gif"),
        ("shop.csv --schedule nowhere/plan.csv", "nowhere/plan.csv"),
        ("shop.csv --schedule shop.csv", "would be overwritten"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, named):
    Path("shop.csv").write_text(SHOP)
    done = cli("solve", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert named in done.stderr
    assert (os.listdir(), Path("shop.csv").read_text()) == (["shop.csv"], SHOP)


def test_instances_lists_the_sets_and_shows_how_a_file_is_read():
    assert ["taillard", "taillard", "120"] in map(str.split, cli("instances").stdout.splitlines())
    Path("shop.csv").write_text(SHOP)
    assert "3 x 2" in cli("instances", "shop.csv").stdout
