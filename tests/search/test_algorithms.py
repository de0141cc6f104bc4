"""The searches as users call them."""

import signal
import warnings
from contextlib import contextmanager
from decimal import Decimal

import naive
import numpy as np
import pytest
from helpers import cases, random_times
from hypothesis import given

import flowshop
from flowshop import InputError, InputWarning, Instance, load_instance, load_instances
from flowshop.problem.problem import problem_of
from flowshop.search.result import result_of


def test_neh_gives_the_published_values():
    instances = load_instances("taillard", best_known="best_known_classic")
    makespans = np.array([flowshop.neh(instance).makespan for instance in instances])
    assert makespans[:10].tolist() == [1286, 1365, 1159, 1325, 1305, 1228, 1278, 1223, 1291, 1151]
    classic = np.array([instance.best_known for instance in instances])
    assert round(100 * np.mean(makespans / classic - 1), 3) == 3.326


@pytest.mark.parametrize("limit", [0, 0.002, 0.05])
@pytest.mark.parametrize("name", ["ta051", "ta111"])
def test_a_search_cut_short_claims_only_what_it_proved(name, limit):
    instance = load_instance(name)
    result = flowshop.search(instance, s=10**6, time_limit=limit)
    assert result.status == "time_limit"
    assert result.makespan == naive.makespan(instance.times.tolist(), result.order)
    assert result.certified_s == 0 or flowshop.is_s_optimal(
        instance, result.order, result.certified_s
    )


@pytest.mark.parametrize("limit", [0, 0.001, 0.01, 0.05])
def test_iterated_greedy_cut_short_returns_a_whole_order(limit):
    instance = load_instance("ta111")
    result = flowshop.iterated_greedy(instance, time_limit=limit)
    assert result.status == "time_limit"
    assert result.makespan == flowshop.makespan(instance, result.order) == result.trace[-1][2]
    assert result.certified_s == 0 or flowshop.is_s_optimal(instance, result.order, 1)


def test_the_lower_bound_proves_every_s_and_ends_the_search():
    instance = Instance([[1, 9]] * 200)
    assert flowshop.search(instance, s=50).certified_s == 50
    greedy = flowshop.iterated_greedy(instance, time_limit=1e6)
    assert (greedy.status, greedy.iterations, greedy.certified_s) == ("done", 0, 199)


def test_no_search_reads_the_best_known_value():
    times = random_times(15, 8)
    plain = flowshop.iterated_greedy(Instance(times), iterations=100)
    told = flowshop.iterated_greedy(Instance(times, best_known=10**6), iterations=100)
    assert (told.order, told.iterations) == (plain.order, 100)


def test_adaptive_reaches_the_optimum_when_time_allows():
    times = random_times(7, 5)
    result = flowshop.adaptive(Instance(times), time_limit=600)
    assert (result.makespan, result.certified_s, result.status) == (naive.optimum(times), 6, "done")


@given(cases(max_jobs=8))
def test_iterated_greedy_is_1_optimal_and_no_worse_than_neh(case):
    instance = Instance(case[0])
    result = flowshop.iterated_greedy(instance, iterations=5, removed=4, temperature=0)
    assert result.makespan == naive.makespan(case[0], result.order)
    assert result.makespan <= flowshop.neh(instance).makespan
    assert naive.is_s_optimal(case[0], result.order, 1)


def test_the_start_is_left_as_it_was():
    start = np.arange(20)
    assert flowshop.search(load_instance("ta001"), start=start).order != list(range(20))
    assert start.tolist() == list(range(20))


@contextmanager
def interrupted_soon():
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.3)
    try:
        with pytest.raises(KeyboardInterrupt), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        signal.signal(signal.SIGVTALRM, earlier)


def test_ctrl_c_reaches_compiled_code():
    instance = load_instance("ta111")
    order = flowshop.iterated_greedy(instance, iterations=1).order
    before = flowshop.search(load_instance("ta021"), 2)
    with interrupted_soon():
        flowshop.search(instance, s=4, start=order, pruning=False)
    with interrupted_soon():
        flowshop.iterated_greedy(load_instance("ta021"), iterations=10**15)
    assert flowshop.search(load_instance("ta021"), 2).order == before.order


def test_a_hopeless_search_warns_at_once():
    with pytest.raises(InputWarning, match=r"s = 3 looks hopeless.*time_limit=60"):
        flowshop.search(load_instance("ta111"), s=3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"s": 0}, "s must .* not 0"),
        ({"s": 1.5}, "not 1.5"),
        ({"s": True}, "not True"),
        ({"seed": -1}, "seed .* not -1"),
        ({"time_limit": -1}, "time_limit .* not -1"),
        ({"time_limit": float("nan")}, "not nan"),
        ({"strategy": "worst"}, "'worst'"),
        ({"pruning": "no"}, "'no'"),
        ({"start": [0, 1]}, "2 entries, not 3"),
        ({"start": [0, 1, 1]}, "job 1 is repeated and job 2 is missing"),
        ({"start": [1, 2, 3]}, "holds 3"),
        ({"start": [0, 1, -1]}, "holds -1"),
        ({"start": [0, 1, 2**70]}, "holds 1180591620717411303424"),
        ({"start": [0, 1, 2.5]}, "2.5 is not a job index"),
        ({"start": "012"}, "flat list"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        flowshop.search(Instance(random_times(3, 2)), **options)


def test_an_order_one_step_above_the_optimum_is_never_optimal():
    step, collisions = Decimal("0.1"), 0
    for long in (step * (2**53 - k) for k in range(10, 20)):
        instance = Instance([[2 * step, long], [step, step]])
        stopped = result_of(problem_of(instance), ([0, 1], 0), ([0, 1], int(long / step) + 3), 0)
        collisions += stopped.value == instance.lower_bound
        assert not stopped.optimal and stopped.proved_bound < stopped.value
        assert flowshop.search(instance).optimal
    assert collisions
