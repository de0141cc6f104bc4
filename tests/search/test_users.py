"""What a user needs to write an algorithm, and the classic one to set it against."""

import functools
import os
import subprocess
import sys
from pathlib import Path

import naive_greedy
import numpy as np
import pytest
from helpers import cli, shop, store, stored_rows

import flowshop
from flowshop import InputError
from flowshop.config.plugins import find_plugin
from flowshop.search.algorithms.ig_classic import ig_classic

TA021 = flowshop.load_instance("ta021")
SCRIPT = """
import dataclasses, numba, numpy as np, mylab
from flowshop.config.plugins import find_plugin
NAMES, TABLE, unused = {"a", "b", "c"}, np.arange(3), 1
@dataclasses.dataclass
class Step:
    size: int = 2
@numba.njit
def double(x):
    return 2 * x
def depth(x):
    return x and depth(x - 1)
def mine(instance, start, seed, time_limit):
    return np.roll(start, double(len(NAMES)) + depth(TABLE[1]) + Step().size + mylab.BY)
print(find_plugin(mine).code)
"""


def test_partial_orders_keep_the_unit():
    instance = flowshop.Instance([[1.5, 2], [3, 0.25], [2, 2]])
    assert flowshop.evaluate(instance, np.array([1, 0], np.int32)) == 6.5
    assert flowshop.insertion_values(instance, (1,), 0).tolist() == [4.75, 6.5]
    assert flowshop.evaluate(instance, []) == 0


@pytest.mark.parametrize(
    ("order", "job", "complaint"),
    [
        ([1, 1], 0, "job 1 is repeated"),
        ([1, 20], 0, "at most 19"),
        ([-1], 0, "at least 0"),
        ([1.5], 0, "whole number"),
        ([[1], [2, 3]], 0, "whole number"),
        ([1, 2], 2, "in the order already"),
        ([1, 2], 20, "at most 19"),
    ],
)
def test_a_bad_partial_order_is_named(order, job, complaint):
    with pytest.raises(InputError, match=complaint):
        flowshop.insertion_values(TA021, order, job)


@pytest.mark.parametrize(
    ("objective", "jobs", "iterations"),
    [("makespan", 3, 5), ("makespan", 11, 40), ("makespan", 35, 3), ("flowtime", 9, 20)],
)
def test_the_classic_iterated_greedy_matches_its_twin(objective, jobs, iterations):
    instance, cost = shop(objective, 1, jobs, 6, 1)
    start = flowshop.neh(instance, objective=objective).order
    twin = naive_greedy.classic(cost, start, 7, iterations, 0.04 * instance.times.mean())
    found = ig_classic(instance, 7, iterations=iterations, objective=objective)
    assert (found.order, found.value) == (twin, cost(twin))
    assert flowshop.is_s_optimal(instance, found.order, max(1, found.certified_s), objective)


def assert_each_run_has_a_falling_trace(folder):
    traces = dict(list(flowshop.load_traces(folder).groupby("run_id")))
    for run in stored_rows(folder).itertuples():
        trace = traces[run.run_id]
        assert trace.cpu_seconds.is_monotonic_increasing and (trace.value.diff()[1:] < 0).all()
        assert trace.value.iloc[-1] == run.value and len(trace) <= 1000


def test_every_algorithm_with_a_budget_has_a_trace():
    algorithms = "algorithms=[s_opt,adaptive,multistart,ig,ig_classic,beam,exact,auto]"
    keys = ("instances=ta021", "time_limit=0.03", "starts=3", "init=[random,neh]")
    assert_each_run_has_a_falling_trace(store("out", algorithms, *keys))


def test_a_function_has_the_trace_that_it_notes_or_returns():
    Path("mylab.py").write_text(
        "import flowshop\n"
        "def wrap(instance, start, seed, time_limit):\n"
        "    return flowshop.iterated_greedy(instance, seed, iterations=50)\n"
        "def note(instance, start, seed, time_limit):\n"
        "    order = list(range(instance.jobs))\n"
        "    for k in range(instance.jobs - 1):\n"
        "        order[k : k + 2] = order[k + 1], order[k]\n"
        "        flowshop.note_best(order, k + 1)\n"
        "    return order\n"
    )
    long_job_first = [[9], *[[1]] * 1500]
    keys = ("starts=1", "algorithms=mylab:note", "objective=flowtime")
    assert_each_run_has_a_falling_trace(store("noted", *keys, select=[np.array(long_job_first)]))
    assert_each_run_has_a_falling_trace(store("out", "instances=ta021", "algorithms=mylab:wrap"))
    assert len(flowshop.load_traces("noted")) > 500
    assert {*stored_rows("noted").iterations, *stored_rows("out").iterations} == {1500, 50}


def test_a_loose_function_is_known_by_what_it_uses():
    def code(script, module="BY = 1", seed="1"):
        Path("mylab.py").write_text(module)
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.check_output([sys.executable, "-c", script], env=environment)

    first = code(SCRIPT)
    assert code("\n# moved\n" + SCRIPT.replace("(3), 1", "(3), 2"), seed="2") == first
    edits = [("2 * x", "3 * x"), ("int = 2", "int = 3"), ("arange(3)", "arange(4)")]
    edited = [*(code(SCRIPT.replace(*edit)) for edit in edits), code(SCRIPT, "BY = 22")]
    assert len({first, *edited}) == 5


def test_an_edited_file_is_noticed_within_one_process():
    source = "def turn(instance, start, seed, time_limit, {}=1):\n    return start\n"
    found = []
    for parameter in "ab":
        Path("mylab.py").write_text(source.format(parameter))
        found.append(find_plugin("mylab:turn"))
    assert [plugin.parameters for plugin in found] == [{"a"}, {"b"}]
    assert found[0].code != found[1].code


def test_functions_that_cannot_be_told_apart_or_sent_are_refused(no_ray):
    def turn(instance, start, seed, time_limit, by):
        return np.roll(start, by)

    with pytest.raises(InputError, match="two different functions are called __main__:turn"):
        flowshop.run(algorithms=[functools.partial(turn, by=by) for by in (1, 2)])
    with pytest.raises(InputError, match="cannot travel"):
        flowshop.run(algorithms=functools.partial(turn, by=(k for k in range(3))))


def test_instances_may_be_named_like_a_set(no_ray):
    assert cli("run", "instances=[ta001,ta002]", "dry_run=true").stdout.split()[-1] == "60"
    with_own_sets = cli("run", "--config-dir", ".", "instances=ta001")
    assert "write instances.select=ta001" in with_own_sets.stderr
