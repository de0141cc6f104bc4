"""Comparisons state what both sides cost, and mix nothing in silence."""

import shlex

import numpy as np
import pytest
from helpers import cli, store

import flowshop
from flowshop import report
from flowshop.report.output.notices import notices
from flowshop.report.statistics.equal_time import expected_best


def test_restarts_are_interpolated():
    values = np.array([5, 3, 9, 3, 7, 12, 4.5])
    two, three = expected_best(values, 2), expected_best(values, 3)
    assert expected_best(values, 2.25) == pytest.approx(0.75 * two + 0.25 * three)


def test_comparisons_state_both_costs_and_flag_overruns(no_figures):
    shared = ("instances.select=20x20", "starts=2")
    store("out", *shared, "algorithms=ig", "time_factor=0.002", seconds=0.0008)
    store("out", *shared, "algorithms=ig_classic", "time_factor=0.05", seconds=0.02)
    store("out", *shared, "algorithms=multistart", "s=1", "time_factor=0.002", seconds=0.02)
    table = report.significance_table("out").set_index(["setting", "rival"])
    cheap, dear, over = "ig time_factor=0.002", "ig_classic time_factor=0.05", table.index[0][1]
    found = table.loc[dear, cheap]
    assert (found.cpu_seconds, found.rival_cpu_seconds) == pytest.approx((0.02, 0.0008))
    assert (found.costs, found.overruns) == ("unequal: 25 times the rival's", 0)
    assert (table.costs[dear, over], table.overruns[dear, over]) == ("equal", 20)
    for make in (report.class_table, report.instance_table, report.coverage_table):
        assert make("out").groupby("setting").overruns.sum()[lambda n: n > 0].to_dict() == {
            over: 20
        }
    assert f"Overrun: {over} went over its budget in 20 of 20" in cli("report", "out").stderr


def test_the_advice_for_too_few_starts_works_when_followed(no_figures):
    instances = [flowshop.Instance(np.arange(60).reshape(12, 5) ** k % 97) for k in (2, 3)]
    store("my out", "s=[1,2]", "starts=2", "time_factor=50", "seed=4", select=instances)
    (short,) = report.equal_time_table("my out").itertuples()
    tests = report.significance_table("my out")
    assert tests.note[0] == f"no test: {short.note}" == "no test: too few s = 1 starts: needs 4"
    assert short.command in cli("report", "my out").stderr
    store("my out", *shlex.split(short.command)[2:])
    assert report.equal_time_table("my out").note.tolist() == [""]


def test_numbers_sort_as_numbers():
    store("out", "instances.select=ta001", "algorithms=ig", "ig.iterations=[10,9,100]", "starts=1")
    labels = report.class_table("out").setting.tolist()
    assert labels == ["ig iterations=9", "ig iterations=10", "ig iterations=100"]


@pytest.mark.slow
def test_other_code_cpus_and_best_known_values_are_pointed_out(shared_ray, no_figures, monkeypatch):
    with monkeypatch.context() as other:
        other.setattr("flowshop.runner.worker.rows.build", lambda: "abc")
        other.setattr("flowshop.runner.worker.rows.cpu_model", lambda: "Z80")
        store("out", "instances.select=ta051", "s=1", "starts=1")
    command = ("instances.select=ta051", "s=1", "starts=2", "best_known=best_known_classic")
    said = cli("run", *command, "output=out").stderr
    assert f"holds runs of flowshop {flowshop.__version__} (build abc)" in said
    assert "against best_known, and the new ones against best_known_classic" in said
    code, cpus, sources = notices(report.load_study("out"))
    assert "build abc (1 runs)" in code and "Z80" in cpus and "best_known_classic" in sources
    assert "Z80" in report.write_report("out", "report").read_text()
