"""Branch and bound, beam search, `solve` and given starts, against enumeration and twins."""

import os
import signal
import threading
from functools import partial
from itertools import permutations
from pathlib import Path

import naive
import naive_tree
import numpy as np
import pytest
from helpers import cases, cli, random_times, store, stored_rows
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop import Instance, load_instance
from flowshop.problem.problem import problem_of
from flowshop.search.stages.beams import Beams
from flowshop.search.stages.branching import Prover
from flowshop.search.stages.staged import StagedSearch


def least(times, objective="makespan"):
    cost = naive.cost_of(objective, times, [0] * len(times), [1] * len(times), 1)
    return min(map(cost, permutations(range(len(times)))))


def campaign_on(times, objective="makespan"):
    return StagedSearch(problem_of(Instance(times), objective), np.arange(len(times)), None)


@pytest.mark.parametrize("unit", [1, 2**14, 2**36])
@settings(max_examples=60)
@given(cases(max_jobs=7, max_machines=5), st.integers(1, 9))
def test_the_tree_alone_ends_at_the_optimum_however_often_it_is_stopped(unit, case, nodes):
    times = [[time * unit for time in row] for row in case[0]]
    prover = Prover(staged := campaign_on(times))
    while not staged.is_over:
        prover.prove(nodes)
    assert staged.bound == staged.value == least(times)
    assert staged.value == naive.makespan(times, staged.order.tolist())


@pytest.mark.parametrize("jobs", [9, 33, 70])
def test_the_tree_opens_the_nodes_of_its_twin(jobs):
    times = random_times(jobs, 4, jobs)
    staged = campaign_on(times)
    staged.bound = 0
    order, nodes = naive_tree.branch(times, staged.value)
    Prover(staged).prove(10**9)
    assert staged.order.tolist() == order
    assert staged.result(False).nodes_evaluated == nodes


@given(cases(max_jobs=7, max_machines=5))
def test_trials_raise_the_bound_to_the_optimum_and_no_further(case):
    prover, best = Prover(staged := campaign_on(case[0])), least(case[0])
    while not staged.is_over:
        prover.raise_bound(3)
        assert staged.bound <= best <= staged.value


@pytest.mark.parametrize("name", ["ta001", "ta011", "ta030", "ta041", "ta071", "ta091"])
def test_published_optima_are_proved(name):
    instance = load_instance(name)
    result = flowshop.optimum(Instance(instance.times), 100)
    assert (result.value, result.optimal, result.status) == (instance.best_known, True, "done")
    assert result.certified_s == instance.jobs - 1


def test_at_its_limit_the_proof_claims_only_what_holds():
    instance = load_instance("ta021")
    result = flowshop.optimum(instance, 0.05)
    assert instance.lower_bound < result.proved_bound < 2297 <= result.value
    assert (result.status, result.optimal) == ("time_limit", False)


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize(("jobs", "width"), [(8, 1), (12, 7), (35, 3), (66, 2)])
def test_a_beam_keeps_the_children_of_its_twin(objective, jobs, width):
    times = random_times(jobs, 12, width)  # with fewer machines, guides would tie
    beams = Beams(staged := campaign_on(times, objective))
    _, arguments = beams._guide.rating(beams._guide.new_jobs()[0], 1, staged.value)
    if objective == "makespan":
        rate = partial(naive_tree.rate_makespan, times, *arguments[2:])
    else:
        rate = partial(naive_tree.rate_flowtime, times, arguments[1])
    orders = naive_tree.beam(rate, jobs, width)
    cost = naive.cost_of(objective, times, [0] * jobs, [1] * jobs, 1)
    assert beams.run(width, 1) == min(map(cost, orders))
    assert staged.order.tolist() in orders


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize("unit", [1, 2**36])
@settings(max_examples=30)
@given(cases(), st.sampled_from([1, 3, 720]))
def test_a_beam_proves_only_optima_and_a_full_one_always_does(objective, unit, case, width):
    times = [[time * unit for time in row] for row in case[0]]
    result = flowshop.beam_search(Instance(times), width=width, objective=objective)
    assert result.proved_bound <= least(times, objective) <= result.value
    assert result.value == problem_of(Instance(times), objective).value(np.array(result.order))
    assert result.optimal or width < 720


@pytest.mark.parametrize("search", [flowshop.beam_search, flowshop.optimum, flowshop.solve])
@pytest.mark.parametrize("seconds", [0, 0.002, 0.1])
def test_any_time_gives_a_whole_order_and_true_claims(search, seconds):
    instance = load_instance("random_300x30")
    result = search(instance, seconds)
    assert flowshop.makespan(instance, result.order) == result.value >= result.proved_bound
    assert result.status == "time_limit"
    assert not result.certified_s or flowshop.is_s_optimal(instance, result.order, 1)
    values = [value for *_, value in result.trace]
    assert values == sorted(values, reverse=True)


@pytest.mark.parametrize("search", [flowshop.beam_search, flowshop.optimum])
def test_ctrl_c_reaches_the_tree(search):
    instance = load_instance("ta051")
    search(instance, 0.01)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        search(instance, 3600)


@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness"])
@pytest.mark.parametrize("passes", [1, 2])
def test_solve_stops_at_a_proved_optimum(objective, passes):
    times, due = random_times(6, 4, 5), [100, 300, 200, 250, 0, 400]
    result = flowshop.solve(Instance(times, due, passes=passes), 3600, objective=objective)
    cost = naive.cost_of(objective, times, due, [1] * 6, passes)
    assert (result.value, result.status) == (min(map(cost, permutations(range(6)))), "done")
    assert result.optimal


def test_ta001_is_answered_at_once_even_with_an_hour_to_spend():
    assert "proved       optimal" in cli("solve", "ta001", "--time-limit", 3600).stdout


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("algorithms=exact objective=flowtime", "for the makespan"),
        ("algorithms=exact instances.passes=5", "one pass"),
        ("init=beam objective=tardiness instances.due_dates=[0.4,0.6]", "beam search is for"),
        ("algorithms=beam beam.width=999999999", "would exceed 512 MB"),
        ("init=nowhere.csv", "or a CSV file"),
        ("init=starts.csv instances.select=ta002", "no order for ta002"),
        ("init=starts.csv instances.select=ta003", "line 3 (ta003): the order is no permutation"),
    ],
)
def test_what_cannot_be_served_is_refused_before_ray(no_ray, overrides, message):
    Path("starts.csv").write_text("instance,order\nta001,0\nta003,1 2\n")
    done = cli("run", *overrides.split())
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


def test_starts_from_a_file_and_from_a_beam():
    order = flowshop.neh(instance := load_instance("ta021")).order
    Path("my starts.csv").write_text(f'Instance,order\nTA021,"{order}"\n')
    keys = "instances.select=ta021", "s=2", "init=[my starts.csv,beam]"
    runs = stored_rows(store("out", *keys)).set_index("init").sort_index()
    assert runs.initial_value.tolist() == [flowshop.beam_search(instance).value, 2410]
    assert runs.order.iloc[1].tolist() == flowshop.search(instance, 2, start=order).order
    Path("my starts.csv").write_text(f"instance,order\nta021,{str(order[::-1])[1:-1]}\n")
    assert len(stored_rows(store("out", *keys))) == 3
