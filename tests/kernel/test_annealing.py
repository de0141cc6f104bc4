"""Annealing, against its twin and as users call it."""

from functools import cache

import naive_annealing
import naive_shops
import numpy as np
import pytest
from helpers import LINES, SHOPS, cli, example, store, stored_rows

import flowshop
from flowshop import Instance
from flowshop.problem.problem import problem_of
from flowshop.search.algorithms import anneal
from flowshop.search.stages import annealing


def recorded_stages(moves, table, monkeypatch):
    """Each stage that these moves are given, with its table of random numbers."""
    stages, stage = [], moves.stage

    def recording(own, *arguments):
        stages.append((stage(own, *arguments), getattr(own.chains, table).tolist()))
        return stages[-1][0]

    monkeypatch.setattr(moves, "stage", recording)
    return stages


KINDS = pytest.mark.parametrize(
    "kind", [kind for kind in LINES if anneal.serves(problem_of(example(kind, 2, 2, 0)))]
)


@KINDS
@pytest.mark.parametrize(("jobs", "machines"), [(12, 6), (5, 1), (7, 2)])
def test_the_chains_make_the_moves_of_their_twin(kind, jobs, machines, monkeypatch):
    instance = example(kind, jobs, machines, 2)
    stages = recorded_stages(annealing.Insertions, "noise", monkeypatch)
    result = flowshop.anneal(instance, seed=3, sweeps=8, start=range(jobs))
    cost = cache(lambda order: naive_shops.ends(instance, order)[-1])
    assert result.order == naive_annealing.anneal(lambda p: cost(tuple(p)), range(jobs), 3, stages)
    assert result.value == cost(tuple(result.order)) == result.trace[-1][2]


@pytest.mark.parametrize(("jobs", "machines"), [(12, 2), (32, 3), (40, 7), (70, 4)])
@pytest.mark.parametrize("unit", [1, 10_007])
def test_the_exchanges_are_those_of_their_twin(jobs, machines, unit, monkeypatch):
    times = np.random.default_rng(jobs).integers(0, 99 * unit, (jobs, machines))
    instance = Instance(times, shop="blocking")
    stages = recorded_stages(annealing.Exchanges, "allowances", monkeypatch)
    result = flowshop.anneal(instance, seed=3, sweeps=4, start=range(jobs))
    assert result.order == naive_annealing.exchange(times.tolist(), 3, stages)
    assert result.value == naive_shops.ends(instance, result.order)[-1] == result.trace[-1][2]


@KINDS
@pytest.mark.parametrize(
    ("jobs", "factories", "sweeps"),
    [(9, 4, 20), (14, 2, 5), pytest.param(66, 2, 1, marks=pytest.mark.slow)],
)
def test_factories_make_the_moves_of_their_twin(kind, jobs, factories, sweeps, monkeypatch):
    instance = example(kind, jobs, 3, 2, factories=factories)
    stages = recorded_stages(annealing.BetweenFactories, "noise", monkeypatch)
    start = [list(range(k, jobs, factories)) for k in range(factories)]
    result = flowshop.anneal(instance, seed=3, sweeps=sweeps, start=start)
    cost = cache(lambda order: max(naive_shops.ends(instance, order), default=0))
    twin = naive_annealing.Factories(lambda order: cost(tuple(order)), start, 3)
    assert result.factory_orders == twin.anneal(stages) != start


@pytest.mark.parametrize("kind", sorted({*SHOPS} - {*LINES}))
@pytest.mark.parametrize(("objective", "combine"), [("makespan", max), ("flowtime", sum)])
def test_stages_make_the_moves_of_their_twin(kind, objective, combine, monkeypatch):
    instance, start = example(kind, 11, 3, 4), list(range(11))
    stages = recorded_stages(annealing.OverStages, "noise", monkeypatch)
    result = flowshop.anneal(instance, seed=3, sweeps=3, start=start, objective=objective)

    def ends_and_value(order):
        return (ends := naive_shops.hybrid(instance, order)), combine(ends)

    twin = naive_annealing.over_stages(
        ends_and_value, instance.machines_per_stage[-1], start, 3, stages
    )
    assert result.order == twin != start


def test_a_position_is_picked_with_boltzmanns_probability():
    noise, random = annealing._unit_noise(), np.random.default_rng(0)
    picked = (random.choice(noise, (100_000, 3)) + np.array([0, 1, 2])).argmin(axis=1)
    weights = np.exp(-np.arange(3))
    assert np.bincount(picked) / 100_000 == pytest.approx(weights / weights.sum(), abs=0.01)


@pytest.mark.parametrize(("factor", "shift"), [(1, 0), (0.001, 0), (1000, 0), (1, 1000)])
def test_the_temperatures_follow_the_unit_and_the_spread(factor, shift):
    plain = flowshop.load_instance("ta021")
    other = Instance((plain.times * factor + shift).round(3))
    assert flowshop.makespan(plain, flowshop.anneal(other, sweeps=3000).order) <= 1.005 * 2297


def test_sweeps_repeat_and_a_clock_cuts_them_short():
    instance = flowshop.load_instance("ta051")
    first, again = (flowshop.anneal(instance, sweeps=100) for _ in range(2))
    assert (first.order, first.iterations, first.status) == (again.order, 100, "done")
    cut = flowshop.anneal(instance, 0.002, sweeps=10**9)
    assert cut.status == "time_limit" and cut.value == flowshop.makespan(instance, cut.order)


def test_a_sweep_of_annealing_verifies():
    store("out", "instances=ta021", "algorithms=anneal", "anneal.sweeps=[0,50]", "starts=2")
    assert stored_rows("out").iterations.tolist() == stored_rows("out").anneal_sweeps.tolist()
    assert cli("verify", "out").stdout.endswith(" 4 runs: 0 failed\n")
