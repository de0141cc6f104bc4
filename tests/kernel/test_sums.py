"""Flow time, tardiness and re-entrant shops, against enumeration."""

from itertools import combinations, permutations
from math import comb

import naive
import naive_greedy
import numpy as np
import pytest
from helpers import KINDS, random_times, shop, shops
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop import Instance
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search


@pytest.mark.parametrize(("objective", "passes"), [*KINDS, ("makespan", 1)])
@pytest.mark.parametrize("jobs", [1, 2, 31, 32, 33, 34, 66])
def test_every_gap_is_priced_exactly(objective, passes, jobs):
    instance, cost = shop(objective, passes, jobs, 3, jobs)
    for length in {0, jobs // 2, jobs - 1}:
        rest = list(range(length, 0, -1))
        values = flowshop.insertion_values(instance, rest, 0, objective)
        assert values.tolist() == [cost([*rest[:k], 0, *rest[k:]]) for k in range(length + 1)]
        assert flowshop.evaluate(instance, rest, objective) == cost(rest)


@settings(max_examples=200)
@given(shops(), st.integers(1, 7), st.sampled_from(["first", "best"]))
def test_search_ends_exactly_s_optimal(case, s, strategy):
    objective, instance, cost = case
    start = list(range(instance.jobs))
    result = flowshop.search(instance, s, start=start, strategy=strategy, objective=objective)
    assert (result.initial_value, result.value) == (cost(start), cost(result.order))
    assert result.makespan == max(
        naive.ends(instance.times, start[:0] + result.order, instance.passes).values()
    )
    assert (result.certified_s, result.status) == (s, "done")
    assert naive.is_local_optimum(cost, result.order, s)
    assert result.proved_bound <= min(map(cost, permutations(start)))


@pytest.mark.parametrize(("objective", "passes"), KINDS)
@pytest.mark.parametrize("level", [2, 3])
def test_a_level_finds_the_first_improving_set(objective, passes, level):
    improved = 0
    for seed in range(3000):
        instance, cost = shop(objective, passes, 9 if level == 2 else 7, 4, seed)
        order = flowshop.search(instance, level - 1, seed, objective=objective).order
        if flowshop.is_s_optimal(instance, order, level, objective):
            assert seed > 3 or naive.is_local_optimum(cost, order, level)
            continue
        for positions in combinations(range(len(order)), level):
            orders = [[job for k, job in enumerate(order) if k not in positions]]
            for job in (order[k] for k in positions):
                orders = [[*p[:g], job, *p[g:]] for p in orders for g in range(len(p) + 1)]
            if (expected := min(map(cost, orders))) < cost(order):
                break
        local = new_local_search(problem_of(instance, objective))
        local.start(None)
        all_sets = np.arange(level), comb(len(order), level)
        value = local.take(
            local._improving(4, False, True), *all_sets, local.go_to(np.array(order))
        )
        assert value == cost(local.order.tolist()) == expected < cost(order)
        if (improved := improved + 1) == 3:
            return
    pytest.fail("too few improvable orders")


@settings(max_examples=150)
@given(shops(max_jobs=12), st.integers(2, 3), st.sampled_from(["first", "best"]))
def test_pruning_changes_only_the_work(case, s, strategy):
    options = {"objective": case[0], "strategy": strategy}
    pruned, plain = (flowshop.search(case[1], s, pruning=p, **options) for p in (True, False))
    assert (pruned.order, pruned.moves, plain.nodes_pruned) == (plain.order, plain.moves, 0)


@pytest.mark.parametrize(("objective", "passes"), KINDS)
@pytest.mark.parametrize("jobs", [12, 40])
def test_descent_neh_and_iterated_greedy_match_their_twins(objective, passes, jobs):
    instance, cost = shop(objective, passes, jobs, 3, 1)
    start = list(range(jobs))
    assert flowshop.search(instance, 1, start=start, objective=objective).order == naive.descend(
        cost, start
    )
    totals = instance.times.sum(axis=1)
    key = {"makespan": -totals, "flowtime": totals, "tardiness": instance.due_dates}[objective]
    order = []
    for job in sorted(start, key=key.__getitem__):
        order = naive.insert_last_best(cost, order, job)
    assert flowshop.neh(instance, objective=objective).order == order
    if jobs < 20:
        options = {"iterations": 8, "removed": 3, "temperature": 0, "start": order}
        found = flowshop.iterated_greedy(instance, 5, objective=objective, **options)
        assert found.order == naive_greedy.without_worsening(cost, order, 5, 8, 3)


@pytest.mark.parametrize(
    ("unit", "weight", "bits"),
    [
        (108, 1, [16, 32, 32]),
        (1, 300, [16, 32, 32]),
        (108, 13_000, [16, 32, 32]),
        (108, 20_000, [16, 64, 32]),
        (2**18, 1, [32, 32, 32]),
        (2**24, 9, [64, 64, 64]),
    ],
)
def test_no_sum_wraps_at_the_edge_of_its_width(unit, weight, bits):
    for seed in range(8):
        times = np.array(random_times(5, 3, seed, 86))
        times[0, :] = times[:, -1] = 86  # a staircase that reaches the bound on the makespan
        instance = Instance(times * unit, [0] * 5, [weight] * 5)
        problem = problem_of(instance, "tardiness")
        assert [
            8 * t.itemsize for t in (problem.lane_type, problem.sum_type, problem.bound_type)
        ] == bits
        cost = naive.cost_of("tardiness", instance.times.tolist(), [0] * 5, [weight] * 5)
        result = flowshop.search(instance, 4, seed, objective="tardiness")
        assert result.value == cost(result.order) == min(map(cost, permutations(range(5))))


def test_a_bound_that_wraps_only_costs_time():
    times = np.array(random_times(14, 6)) * 20
    narrow, wide = (Instance(times, [0] * 14, [37, 90] * 7) for _ in range(2))
    problem_of(narrow, "tardiness").bound_type = np.dtype(np.uint16)
    wrapping, exact = (flowshop.search(i, 3, objective="tardiness") for i in (narrow, wide))
    assert wrapping.order == exact.order
    assert wrapping.nodes_evaluated > exact.nodes_evaluated


@pytest.mark.parametrize("limit", [0, 0.003, 0.05])
@pytest.mark.parametrize(("objective", "passes"), KINDS[1:3])
def test_a_search_cut_short_claims_only_what_it_proved(objective, passes, limit):
    instance, cost = shop(objective, passes, 90, 5, 1)
    for search in (flowshop.adaptive, flowshop.iterated_greedy, flowshop.multistart):
        result = search(instance, time_limit=limit, objective=objective)
        assert (result.status, result.value) == ("time_limit", cost(result.order))
        assert sorted(result.order) == list(range(90))
        s = result.certified_s
        assert s == 0 or flowshop.is_s_optimal(instance, result.order, s, objective)
