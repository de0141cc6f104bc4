"""The no-wait optimum, against enumeration and published values."""

from itertools import combinations, permutations

import naive_shops
import numpy as np
import pytest
from helpers import random_times

import flowshop
from flowshop import InputError, Instance
from flowshop.problem.problem import problem_of
from flowshop.search.stages.staged import StagedSearch
from flowshop.search.stages.tours import proving
from flowshop.search.stages.tours.improving import Tours
from flowshop.search.stages.tours.proving import TourProof


def staged_at(times):
    problem = problem_of(Instance(times, shop="no_wait"))
    return StagedSearch(problem, np.arange(len(times)), None)


def test_the_descent_ends_where_no_swap_of_two_blocks_gains():
    for seed in range(20):
        staged, before = staged_at(times := random_times(9, 5, seed)), None
        tours = Tours(staged)
        while staged.value != before:
            before = staged.value
            tours.polish([*staged.order, 9], 0)
        order = staged.order.tolist()
        swapped = (
            order[:a] + order[b:c] + order[a:b] + order[c:]
            for a, b, c in combinations(range(10), 3)
        )
        assert staged.value == naive_shops.no_wait(times, order)[-1]
        assert staged.value <= min(naive_shops.no_wait(times, other)[-1] for other in swapped)


def test_the_proof_alone_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(proving, "_KICKS_FOR_A_NODE", 0)
    for seed in range(30):
        times = random_times(2 + seed % 6, 1 + seed % 7, seed, [100, 4, 10**6][seed % 3])
        staged = staged_at(times)
        TourProof(staged, Tours(staged)).go_on(np.inf)
        least = min(naive_shops.no_wait(times, p)[-1] for p in permutations(range(len(times))))
        assert staged.value == staged.bound == least == naive_shops.no_wait(times, staged.order)[-1]


@pytest.mark.parametrize(("name", "optimum"), [("ta021", 2973), ("ta051", 6129), ("ta081", 10675)])
def test_published_optima_are_proved(name, optimum):
    instance = flowshop.load_instance(name, shop="no_wait")
    for result in (flowshop.optimum(instance), flowshop.solve(instance, 60)):
        assert (
            result.optimal and result.value == flowshop.makespan(instance, result.order) == optimum
        )


@pytest.mark.parametrize("seconds", [1e-6, 0.05, 0.3])
def test_at_its_limit_the_proof_claims_only_what_holds(seconds):
    result = flowshop.optimum(flowshop.load_instance("ta101", shop="no_wait"), seconds)
    assert result.proved_bound <= 19531 <= result.value == result.trace[-1][2]


def test_times_that_the_solver_would_round_are_refused():
    with pytest.raises(InputError, match="at most 1,000,000 steps"):
        flowshop.optimum(Instance([[1, 10**7], [2, 3]], shop="no_wait"))
