"""Several factories, from the config to the report."""

import csv
import json
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import FIXTURE, cli, outcome, store

import flowshop
from flowshop import report

KEYS = "instances=ta001-ta002", "instances.factories=[2,10]", "starts=2"
OWN = """
import flowshop
def balance(instance, start, seed, time_limit):
    flowshop.note_best(start)
    return flowshop.search(instance, 1, start=start).factory_orders
"""


def test_a_sweep_verifies_replays_merges_and_reports(no_figures):
    Path("mylab.py").write_text(OWN)
    store("a", *KEYS, "s=[1,2]", "init=[random,neh]")
    store(
        "b",
        *KEYS,
        "algorithms=[neh,ig,ig_classic,anneal,mylab:balance]",
        "ig.iterations=9",
        "anneal.sweeps=9",
    )
    assert cli("merge", "a", "b", "--output", "out").returncode == 0
    assert cli("verify", "out", "--prove").stdout.endswith(" 60 runs: 0 failed\n")
    runs = flowshop.load_results("out")
    assert (runs.factory_sizes.map(len) == runs.factories).all() and {*runs.factories} == {2, 10}
    for run_id in runs.groupby("setting").run_id.first():
        assert "is the same" in cli("replay", "out", run_id, "--run-code").stdout
    assert list(report.arpd_table("out").index[:3]) == ["F=2", "F=10", "mean"]
    assert cli("report", "out").returncode == 0


@pytest.mark.parametrize(("sizes", "fault"), [([20], "factory_sizes"), ([1, 19], "order takes")])
def test_verify_finds_false_sizes(sizes, fault):
    store("out", "instances=ta001", "instances.factories=2", "s=1", "starts=1")
    table = pq.read_table(part := next(Path("out/runs").glob("part*")))
    column = table.schema.field(place := table.column_names.index("factory_sizes"))
    pq.write_table(table.set_column(place, column, pa.array([sizes], column.type)), part)
    assert fault in cli("verify", "out").stdout


@pytest.mark.parametrize("name", ["beam", "exact"])
def test_what_does_not_apply_is_refused_before_ray(name, no_ray):
    done = cli("run", *KEYS, f"algorithms={name}")
    assert done.returncode == 2 and "in 2 factories" in done.stderr


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_every_format_takes_factories(version):
    shutil.copytree(FIXTURE.with_name(f"results-v{version}"), "out")
    before = outcome("out")
    assert (before.factory_sizes.map(sum) == before.jobs).all()
    assert (before.factories.max() > 1) == (version == 4)
    store("out", "instances=ta003", "instances.factories=5", "s=1", "starts=1")
    after = outcome("out").set_index("run_id").loc[before.run_id]
    assert after.factory_sizes.tolist() == before.factory_sizes.tolist()
    assert cli("verify", "out").stdout.endswith(f" {len(before) + 1} runs: 0 failed\n")


def test_solve_shows_each_factory():
    options = "solve", "ta001", "--factories", 3, "--s", 2
    answer = json.loads(cli(*options, "--json", "--compare", "--start", "neh").stdout)
    start = "|".join(" ".join(map(str, order)) for order in answer["factory_orders"])
    done = cli(*options, "--start", start, "--schedule", "plan.csv", "--gantt", "plan.svg")
    assert "factory 3    J" in done.stdout and "F3 M5" in Path("plan.svg").read_text()
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert max(int(row["end"]) for row in rows) == answer["makespan"]
    assert {row["factory"] for row in rows if row["position"] == "1"} == {"1", "2", "3"}
