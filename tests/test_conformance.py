"""Every shop, objective and algorithm against enumeration.

A new shop is found and tested with no change here. Any further data go in `helpers.SHOP_DATA`.
"""

from itertools import permutations

import naive
import numpy as np
import pytest
from helpers import LINES, SHOPS, example

import flowshop
from flowshop import InputError, Instance
from flowshop.problem.instance import shop_of
from flowshop.problem.objectives import OBJECTIVES
from flowshop.problem.problem import problem_of
from flowshop.search.local.reinsertion import ShopSearch
from flowshop.search.registry import built_in
from flowshop.store.instance_rows import instances_in, table_of

KINDS = pytest.mark.parametrize("kind", SHOPS)
EACH_OBJECTIVE = pytest.mark.parametrize("objective", OBJECTIVES)
SIZES = [(1, 1), (1, 3), (2, 2), (5, 1), (5, 2), *[(6, 3), (6, 4), (6, 6)] * 3]
LIMITS = {"s": 2, "iterations": 20, "width": 4}


def examples(kind):
    return [example(kind, *size, seed) for seed, size in enumerate(SIZES)]


def all_values(problem):
    orders = list(permutations(range(problem.shop.jobs)))
    return dict(zip(orders, problem.makespans_and_values(np.array(orders))[1], strict=True))


@KINDS
@EACH_OBJECTIVE
def test_the_bounds_hold(kind, objective):
    for instance in examples(kind):
        problem, shop = problem_of(instance, objective), shop_of(instance)
        values = all_values(problem)
        assert problem.floor <= min(values.values())
        assert all(problem.value(np.array(own)) == values[own] for own in list(values)[::50])
        for order in map(np.array, list(permutations(range(shop.jobs)))[::47]):
            parts = [np.delete(order, position) for position in range(shop.jobs)]
            assert all(shop.ends(own).max(initial=0) <= shop.ceiling() for own in (order, *parts))
            if shop.partial_orders_bound:
                assert max(map(problem.value, parts)) <= problem.value(order)


@KINDS
def test_a_shop_is_stored_whole_and_has_a_fingerprint_of_its_own(kind):
    instance = example(kind, 5, 4, 0, factor=0.25)
    (again,) = instances_in(table_of([instance]))
    assert (
        type(shop_of(again)) is type(shop_of(instance))
        and again.fingerprint == instance.fingerprint
    )
    assert flowshop.makespan(again, range(5)) == flowshop.makespan(instance, range(5))
    plain = Instance(instance.times, instance.due_dates, instance.weights)
    assert (plain.fingerprint == instance.fingerprint) == (kind == "ordinary")


def prices_are_exact(problem, price, evaluate):
    order = np.random.default_rng(0).permutation(problem.shop.jobs)
    for length in {0, 1, 31, 32, 33, 63, 64, len(order) - 1} & set(range(len(order))):
        rest, job = order[:length], int(order[-1])
        orders = np.array([np.insert(rest, gap, job) for gap in range(length + 1)])
        assert list(price(rest, job)) == problem.makespans_and_values(orders)[1].tolist()
        assert evaluate(rest) == problem.value(rest)


@KINDS
@EACH_OBJECTIVE
def test_every_gap_is_priced_exactly(kind, objective):
    instance = example(kind, 70, 3, 0)
    prices_are_exact(
        problem_of(instance, objective),
        lambda rest, job: flowshop.insertion_values(instance, rest, job, objective),
        lambda rest: flowshop.evaluate(instance, rest, objective),
    )


@KINDS
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_a_shop_needs_none_of_its_accelerations(kind, objective):
    problem = problem_of(example(kind, 70, 3, 0), objective)
    local, values = ShopSearch(problem), np.empty(128, np.int64)
    local.start(None)

    def price(rest, job):
        local.take(local.pricing, rest, job, values)
        return values[: len(rest) + 1]

    prices_are_exact(problem, price, lambda rest: local.take(local.evaluating, rest))


@KINDS
@EACH_OBJECTIVE
def test_search_and_is_s_optimal_are_exact(kind, objective):
    for seed, instance in enumerate(examples(kind)):
        values = all_values(problem_of(instance, objective))
        for s in range(1, 5):
            strategy = ["first", "best"][(seed + s) % 2]
            found, unpruned = (
                flowshop.search(
                    instance, s, seed, strategy=strategy, pruning=p, objective=objective
                )
                for p in (True, False)
            )
            assert found.order == unpruned.order and found.certified_s == s
            assert found.value == values[tuple(found.order)]
            assert naive.is_local_optimum(lambda p, v=values: v[tuple(p)], found.order, s)
            further = naive.is_local_optimum(lambda p, v=values: v[tuple(p)], found.order, s + 1)
            assert flowshop.is_s_optimal(instance, found.order, s + 1, objective) == further


@KINDS
@EACH_OBJECTIVE
@pytest.mark.parametrize("name", built_in())
def test_an_algorithm_claims_only_what_holds_or_refuses(kind, objective, name):
    algorithm = built_in()[name]
    for instance in examples(kind)[:7]:
        problem = problem_of(instance, objective)
        try:
            result = algorithm.call(instance, objective=objective, time_limit=0.002, **LIMITS)
        except InputError as refusal:
            assert ": use " in str(refusal) and name in ("anneal", "beam", "exact")
            assert (kind, objective) != ("ordinary", "makespan")
            continue
        values = all_values(problem)
        assert result.value == values[tuple(result.order)]
        assert result.makespan == flowshop.makespan(instance, result.order)
        assert result.proved_bound <= min(values.values())
        assert naive.is_local_optimum(
            lambda p, v=values: v[tuple(p)], result.order, result.certified_s
        )


@pytest.mark.parametrize("kind", LINES)  # parallel machines have no such bounds
@pytest.mark.parametrize(("jobs", "s"), [(14, 4), (35, 3), (67, 2)])
@pytest.mark.slow
def test_the_bounds_change_only_the_work_across_blocks_of_lanes(kind, jobs, s):
    instance = example(kind, jobs, 2 if "setups" in kind else 4, jobs // 2)
    options = {"start": flowshop.search(instance, s - 1).order, "time_limit": 3600}
    pruned, plain = (flowshop.search(instance, s, pruning=p, **options) for p in (True, False))
    assert pruned.order == plain.order
