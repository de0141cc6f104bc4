"""Several factories, against enumeration. `test_combinations.py` has them with all else."""

from functools import cache
from itertools import pairwise, permutations, product

import naive
import naive_shops
import numpy as np
import pytest
from helpers import LINES, example

import flowshop
from flowshop import InputError, Instance
from flowshop.problem.objectives import OBJECTIVES
from flowshop.problem.problem import problem_of
from flowshop.problem.shops.factories import split
from flowshop.search.result import solution_in

ONE_PASS = [kind for kind in LINES if "passes" not in kind]


def naive_makespans(instance):
    line = cache(lambda order: max(naive_shops.ends(instance, order), default=0))
    return lambda orders: [line(tuple(order)) for order in orders]


@pytest.mark.parametrize("kind", LINES)
def test_the_bounds_hold(kind):
    for seed, (jobs, factories) in enumerate(product((1, 2, 4, 5), (2, 3, 3))):
        instance = example(kind, jobs, 1 + seed % 4, seed, factories=factories)
        solutions = np.array(list({*permutations([*range(jobs), *[jobs] * (factories - 1)])}))
        for objective in OBJECTIVES:
            problem = problem_of(instance, objective)
            values = problem.makespans_and_values(solutions)[1]
            assert problem.floor <= values.min() and values.max() <= problem.ceiling


@pytest.mark.parametrize("kind", ONE_PASS)
def test_the_makespan_is_exactly_s_optimal(kind):
    for seed, (jobs, factories) in enumerate([(7, 2), (7, 3), (6, 4), (3, 5), (7, 2), (7, 3)]):
        instance = example(kind, jobs, 3, seed, factories=factories)
        makespans = naive_makespans(instance)
        for s in (1, 2):
            found = flowshop.search(instance, s, seed)
            least = [
                min(
                    max(makespans(split(other, jobs)))
                    for other in naive.neighbourhood(solution_in(found).tolist(), level, jobs)
                )
                for level in (s, s + 1)
            ]
            assert found.value == max(makespans(found.factory_orders)) == least[0]
            assert flowshop.is_s_optimal(instance, found.factory_orders, s + 1) == (
                least[1] == found.value
            )


@pytest.mark.parametrize("kind", ["ordinary", "blocking", "no_idle", "no_wait", "ordinary+setups"])
@pytest.mark.parametrize(("jobs", "factories", "s"), [(10, 3, 4), (34, 3, 2), (70, 5, 2)])
def test_the_bound_changes_only_the_work(kind, jobs, factories, s):
    instance = example(kind, jobs, 3, jobs, factories=factories)
    pruned, plain = (flowshop.search(instance, s, pruning=p) for p in (True, False))
    assert pruned.factory_orders == plain.factory_orders


@pytest.mark.parametrize("kind", ONE_PASS)
def test_neh_is_naderi_and_ruizs_second_rule(kind):
    instance, orders = example(kind, 12, 3, 0, factories=3), [[], [], []]
    makespans = naive_makespans(instance)
    for job in np.argsort(-instance.times.sum(axis=1), kind="stable").tolist():
        ways = [
            (k, [*own[:gap], job, *own[gap:]])
            for k, own in enumerate(orders)
            for gap in range(len(own) + 1)
        ]
        factory, order = min(ways, key=lambda way: makespans(way[1:]))
        orders[factory] = order
    assert flowshop.neh(instance).factory_orders == orders


def test_a_descent_leaves_fewer_factories_at_the_makespan():
    start = [[0, 1], [2, 3], [4, 5], [], [], []]
    instance = Instance([[5, 5]] * 6, factories=6)
    assert flowshop.is_s_optimal(instance, start, 2)
    assert flowshop.search(instance, 1, start=start).makespan == 10


def test_one_factory_is_the_released_instance():
    plain, one = (flowshop.load_instance("ta001", **more) for more in ({}, {"factories": 1}))
    assert (one.fingerprint, one.name, one.factories) == (plain.fingerprint, "ta001", 1)
    assert (result := flowshop.neh(one)).factory_orders == [result.order]


@pytest.mark.parametrize("count", [0, 2.5, 101, "2", True])
def test_a_bad_number_of_factories_is_refused(count):
    for make in (Instance, flowshop.load_instance):
        with pytest.raises(InputError, match="factories must be"):
            make([[1, 2]], factories=count)


@pytest.mark.parametrize("order", [[0, 1, 2], [[0, 1, 2]], [[0], [1], [2]], None])
def test_a_flat_order_is_refused(order):
    with pytest.raises(InputError, match="factory_orders"):
        flowshop.makespan(Instance([[1, 2]] * 3, factories=2), order)


def test_the_720_instances_have_their_values():
    instances = flowshop.load_instances("taillard", factories=[2, 3, 4, 5, 6, 7])
    assert len({instance.fingerprint for instance in instances}) == 720
    assert all(instance.lower_bound <= instance.best_known for instance in instances)
    assert all(a.best_known > b.best_known for a, b in pairwise(instances[::120]))
    assert (instances[0].name, instances[0].best_known) == ("ta001_factories_2", 746)
    second = flowshop.load_instance("ta002", factories=2)
    assert flowshop.anneal(second, sweeps=5000).makespan == second.best_known == 768
