"""Sums and re-entrant shops, from the instance to the report."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from helpers import SHARED, cli, needs_shared, store, stored_rows

import flowshop
from flowshop import InputError, Instance, load_instance, report
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search


def test_decimals_are_exact_and_overflow_is_refused():
    instance = Instance([[0.1, 0.2], [0.7, 0.1]], [0.25, Decimal("0.125")], [0.1, 3])
    result = flowshop.search(instance, objective="tardiness")
    assert (result.order, result.value, result.makespan) == ([1, 0], 2.1, 1.0)
    with pytest.raises(InputError, match=r"flow time .* could exceed 2\^53"):
        flowshop.search(Instance([[2**49]] * 8), objective="flowtime")


@needs_shared
def test_the_published_flow_time_schedules_have_their_values():
    for row in csv.DictReader(
        (SHARED / "data/taillard_flowtime_schedules.csv").read_text().splitlines()
    ):
        instance, order = load_instance(row["name"]), list(map(int, row["order_0_based"].split()))
        problem = problem_of(instance, "flowtime")
        assert (
            problem.value(np.array(order))
            == new_local_search(problem).go_to(np.array(order))
            == int(row["flowtime"])
        )
        assert problem.floor < problem.best_known <= int(row["flowtime"])


def test_due_dates_and_passes_make_other_instances():
    plain, seeded = load_instance("ta011"), load_instance("ta011", due_dates=[0.4, 0.6])
    assert plain.fingerprint == Instance(plain.times, "a name").fingerprint != seeded.fingerprint
    assert (
        0.3 * plain.lower_bound - 1
        <= seeded.due_dates.min()
        < seeded.due_dates.max()
        <= 0.9 * plain.lower_bound
    )
    twice = load_instance("ta011", passes=2)
    assert (twice.name, twice.machines, twice.best_known) == ("reentrant2_ta011", 5, None)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("objective=tardiness", "instances.due_dates=[0.4,0.6]"),
        ("objective=flowtime strategy=gradient", "gradient"),
        ("objective=lateness", "'lateness'"),
        ("instances.passes=3", "cannot be 3 passes"),
        ("instances.due_dates=[2,1]", "tightness"),
    ],
)
def test_what_has_no_meaning_is_refused_before_ray(no_ray, arguments, named):
    done = cli("run", *arguments.split())
    assert done.returncode == 2
    assert named in done.stderr


@pytest.mark.slow
def test_one_folder_keeps_three_objectives_apart(shared_ray):
    Path("mylab.py").write_text(
        "import flowshop\n"
        "def own(instance, start, seed, time_limit, objective):\n"
        "    return flowshop.search(instance, 1, start=start, objective=objective)\n"
    )
    keys = {
        "s": 1,
        "starts": 2,
        "objective": ["makespan", "flowtime", "tardiness"],
        "output": "out",
    }
    instances = {"select": "ta011", "due_dates": [0.4, 0.6]}
    runs = flowshop.run(instances=instances, algorithms=["s_opt", "mylab:own"], **keys)
    assert (
        runs.groupby(["objective", "start"]).value.agg(["size", "nunique"]).values.tolist()
        == [[2, 1]] * 6
    )
    known = runs.groupby("objective").best_known.max().fillna(0).to_dict()
    assert known == {"makespan": 1582, "flowtime": 20911, "tardiness": 0}
    assert cli("verify", "out", "--prove").stdout.endswith("12 runs: 0 failed\n")
    with pytest.warns(flowshop.InputWarning, match="makespan only: for flowtime, tardiness"):
        assert report.instance_table("out").reference.tolist() == [1582] * 2
    table = report.class_table(report.load_study("out", objective="tardiness"))
    assert (table.mean_rpd.tolist(), table.best_rpd.tolist()) == ([50, 50], [0, 0])


def test_a_reentrant_sweep_verifies_and_reports():
    store("out", "instances.select=ta011", "instances.passes=2", "objective=flowtime", "starts=2")
    assert stored_rows("out").best_known.isna().all()
    assert cli("verify", "out").stdout.endswith("6 runs: 0 failed\n")
    assert "2 passes" in report.best_schedule_figure("out").axes[0].get_title("left")


def test_solve_shows_due_dates_and_late_jobs():
    options = ("--objective", "tardiness", "--due-dates", "0.4,0.6", "--passes", 2, "--s", 2)
    found = json.loads(cli("solve", "ta011", *options, "--json", "--schedule", "plan.csv").stdout)
    last = {row["job"]: row for row in csv.DictReader(Path("plan.csv").read_text().splitlines())}
    late = {
        job: int(row["end"]) - int(row["due_date"])
        for job, row in last.items()
        if row["tardiness"] != "0"
    }
    assert (list(late), sum(late.values())) == (found["late_jobs"], found["value"])


def test_weighted_flow_time_keeps_the_weights_of_a_file(no_figures):
    Path("plan.csv").write_text("job,A,B,weight,due\na,9,1,10,3\nb,1,2,1,3\nc,2,2,1,3\n")
    Path("best.csv").write_text("name,flow time,weighted flow time\nplan,21,126\n")
    objectives = "objective=[flowtime,weighted_flowtime]"
    store("out", "instances=plan.csv", objectives, "s=2", "starts=1", "best_known=best.csv")
    runs = stored_rows("out").set_index("objective")
    assert (
        runs.value.to_dict()
        == runs.best_known.to_dict()
        == {"flowtime": 21, "weighted_flowtime": 126}
    )
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0
    assert "126" in cli("solve", "plan.csv", "--objective", "weighted_flowtime").stdout
    assert (
        "ta001 has no weights" in cli("solve", "ta001", "--objective", "weighted_flowtime").stderr
    )
