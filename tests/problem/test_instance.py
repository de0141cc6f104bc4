"""Instances, makespans and bounds."""

import pickle

import naive
import numpy as np
import pytest
from helpers import cases
from hypothesis import given

import flowshop
from flowshop import InputError, Instance
from flowshop.problem import bounds
from flowshop.problem.randomness import random_order, random_orders, random_words


@given(cases(max_jobs=9, max_machines=7))
def test_makespans_and_bounds(case):
    times, order = case
    instance, expected = Instance(times), naive.makespan(times, order)
    assert flowshop.makespan(instance, order) == expected
    assert instance.lower_bound <= expected <= bounds.longest_possible(instance.ticks)


def test_decimal_times_are_exact():
    instance = Instance([[0.1, 0.2], [0.7, 1.25]])
    assert instance.times.tolist() == [[0.1, 0.2], [0.7, 1.25]]
    assert flowshop.makespan(instance, [0, 1]) == flowshop.search(instance).makespan == 2.05
    assert Instance(np.float32([[0.1]])).times.tolist() == [[0.1]]
    assert Instance([[1.5]]).fingerprint != Instance([[15]]).fingerprint
    assert Instance([[15.0]]).fingerprint == Instance([[15]]).fingerprint


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[1, -2]], "-2 of job 0 on machine 1 is negative"),
        ([[1, float("nan")]], "nan of job 0 on machine 1 is missing"),
        ([[1, None]], "None .* not a number"),
        ([[1, "x"]], "x of job 0 on machine 1 is not a number"),
        ([[True]], "not a number"),
        ([[1 / 3]], "cannot be held exactly"),
        ([[1e15, 0.01]], "cannot be held exactly"),
        ([[2**52, 2**52]], r"2\^53"),
        ([[2**70]], "too large"),
        ([[1, 2], [3]], "differ in length"),
        ([1, 2], "shape"),
        ([[]], "needs a job and a machine"),
        (np.broadcast_to(1, (10**6, 10**6)), "beyond the limits"),
    ],
)
def test_bad_times_are_named(times, message):
    with pytest.raises(InputError, match=message):
        Instance(times)


def test_an_instance_cannot_be_changed_behind_the_checks():
    times = np.ones((2, 2), np.int64)
    instance = Instance(times)
    times[0, 0] = -5
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        assert copy.times[0, 0] == 1
        with pytest.raises(ValueError, match="read-only"):
            copy.times[0, 0] = -5


@pytest.mark.parametrize("jobs", [1, 50, 5000])
def test_orders_drawn_in_blocks_equal_those_drawn_singly(jobs):
    seeds = [*range(100), 2**63 - 1]
    singly = [random_order(jobs, seed) for seed in seeds]
    assert np.array_equal(list(random_orders(jobs, seeds)), singly)


def test_random_orders_are_splitmix64_and_uniform():
    assert random_words(0, np.arange(2)).tolist() == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
    orders = [random_order(3, seed) for seed in range(3000)]
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert counts.min() > 430
