"""The kernels that serve any shop with heads and tails, against their naive twins."""

from functools import partial

import naive
import naive_shops
import numpy as np
import pytest
from helpers import LINES, example

import flowshop
from flowshop.kernel.generic import relaxation
from flowshop.problem.instance import shop_of

KINDS = pytest.mark.parametrize(
    "kind", [kind for kind in LINES if kind not in ("ordinary", "ordinary+passes")]
)


def cost_of(instance):
    return lambda order: max(naive_shops.ends(instance, order), default=0)


@KINDS
def test_the_timetable_follows_the_shops_rule(kind):
    for seed in range(40):
        instance = example(kind, 1 + seed % 7, 1 + seed % 5, seed)
        order = np.random.default_rng(seed).permutation(instance.jobs)
        table = shop_of(instance).timetable(order)
        assert table.completions.tolist() == naive_shops.ends(instance, order)
        held = np.array([(table.starts, table.ends), *table.spans.values()])
        assert (held[:, 0].min(axis=0)[1:] >= held[:, 1].max(axis=0)[:-1]).all()


@KINDS
@pytest.mark.parametrize("jobs", [7, 35])
def test_the_descent_and_neh_make_the_moves_of_their_twins(kind, jobs):
    instance, order = example(kind, jobs, 3, jobs), []
    cost, start = cost_of(instance), list(range(jobs))
    assert flowshop.search(instance, 1, start=start).order == naive_shops.descend_by_job(
        cost, start
    )
    for job in np.argsort(-instance.times.sum(axis=1), kind="stable").tolist():
        order = naive.insert_last_best(cost, order, job)
    assert flowshop.neh(instance).order == order


@KINDS
@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness"])
def test_no_certificate_is_false(kind, objective):
    """At an order that is optimal one level lower, where the bound has the most to cut."""
    improvable = 0
    for seed in range(150):
        jobs, s = (35, 2) if seed % 25 < 2 else (9, 2 + seed % 3)
        instance = example(kind, jobs, 1 + seed % 6, seed)
        search = partial(flowshop.search, instance, objective=objective)
        order = search(s - 1, seed).order
        unpruned = search(s, start=order, pruning=False).order
        assert search(s, start=order).order == unpruned
        improvable += unpruned != order
    assert improvable >= 1


def test_a_level_whose_tables_do_not_fit_is_still_exact(monkeypatch):
    orders = [flowshop.search(example("no_idle", 9, 5, seed), 4).order for seed in range(10)]
    monkeypatch.setattr(relaxation, "_MOST_SLOTS", 2)
    assert orders == [
        flowshop.search(example("no_idle", 9, 5, seed), 4).order for seed in range(10)
    ]


def test_the_ceiling_of_a_no_wait_shop_is_its_own():
    instance = flowshop.load_instance("ta111", shop="no_wait")
    assert (
        flowshop.evaluate(instance, range(500)) == flowshop.makespan(instance, range(500)) > 2**16
    )


def test_a_home_gap_is_no_gain_in_the_widest_lanes():
    instance = flowshop.Instance([[5, 1], [1, 4.000000001]], shop="blocking")
    result = flowshop.search(instance, 1, start=[0, 1])
    assert (result.order, result.value, result.optimal) == ([1, 0], 7, True)
    assert not flowshop.is_s_optimal(instance, [0, 1], 1)
