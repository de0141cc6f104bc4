"""Each kernel against its naive twin."""

import importlib.util
from math import comb

import naive
import naive_greedy
import numba
import numpy as np
import pytest
from helpers import cases, random_times
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop import Instance, theory
from flowshop.kernel.lanes import cpu
from flowshop.kernel.lanes.vectors import LANES, empty_lanes, store
from flowshop.kernel.makespan import first_sweep, relaxation, tables
from flowshop.kernel.makespan.scan import price_window
from flowshop.problem import bounds
from flowshop.problem.problem import problem_of
from flowshop.search.algorithms.s_opt import STRATEGIES
from flowshop.search.local import new_local_search


def local_search_at(instance, order):
    local = new_local_search(problem_of(instance))
    local.start(None)
    local.go_to(np.array(order))
    return local


@numba.njit
def scan_all(sequence, scan, least):
    jobs = len(sequence.order)
    for first in range(0, jobs, LANES):
        store(least, first // LANES, price_window(sequence, scan, first, min(LANES, jobs - first)))


@pytest.mark.parametrize("jobs", [2, 3, 31, 32, 33, 64, 65])
@pytest.mark.parametrize("machines", [1, 2, 5])
def test_the_scan_finds_each_jobs_best_move(jobs, machines):
    times, order = random_times(jobs, machines), np.random.default_rng(1).permutation(jobs)
    local = local_search_at(Instance(times), order)
    least = empty_lanes((-(-jobs // LANES),), local.scan.prices.dtype)
    scan_all(local.sequence, local.scan, least)
    expected = [
        min(naive.makespan(times, naive.move(order, k, to)) for to in range(jobs) if to != k)
        for k in range(jobs)
    ]
    assert least.ravel()[:jobs].tolist() == expected


@pytest.mark.parametrize("jobs", [1, 2, 9, 31, 32, 33, 40])
@pytest.mark.parametrize("top", [4, 100])
def test_descents_make_the_moves_of_their_twins(jobs, top):
    times, start = random_times(jobs, 4, jobs, top), list(range(jobs))
    for strategy, twin in (("first", naive.first_improvement), ("best", naive.best_improvement)):
        result = flowshop.search(Instance(times), 1, start=start, strategy=strategy)
        assert result.order == twin(times, start)


@given(cases(max_jobs=10))
def test_gradient_tries_moves_in_falling_order_of_estimate(case):
    times, order = case
    instance = Instance(times)
    result = flowshop.search(instance, 1, start=order, strategy="gradient")
    while True:
        delta = theory.estimates(instance, next(theory.critical_paths(instance, order)))
        moves = sorted((-value, *move) for move, value in np.ndenumerate(delta) if value > 0)
        tried = (naive.move(order, source, target) for _, source, target in moves)
        own = naive.makespan(times, order)
        if not (better := next((p for p in tried if naive.makespan(times, p) < own), None)):
            break
        order = list(better)
    assert result.order == order


@given(cases(max_jobs=7), st.integers(1, 8), st.sampled_from(STRATEGIES))
def test_search_ends_exactly_s_optimal(case, s, strategy):
    times, start = case
    result = flowshop.search(Instance(times), s, start=start, strategy=strategy)
    assert result.makespan == naive.makespan(times, result.order)
    assert result.initial_makespan == naive.makespan(times, start)
    assert (result.certified_s, result.status) == (s, "done")
    assert naive.is_s_optimal(times, result.order, s)


@pytest.mark.parametrize("level", [2, 3, 4])
def test_a_level_finds_the_first_improving_set(level, monkeypatch):
    improved = 0
    for seed in range(400):
        times = random_times(8, 6, seed, top=[100, 8][seed % 2])
        instance = Instance(times)
        order = flowshop.search(instance, level - 1, seed).order
        # Enumeration is slow, so it checks the first orders and then the rare improvable ones.
        if seed > 2 and flowshop.search(instance, 7, start=order).order == order:
            continue
        expected = naive.first_improving_set(times, order, level)
        improvable = expected < naive.makespan(times, order)
        for most_tracked in (0, 1, 2, 8):
            monkeypatch.setattr(tables, "_MOST_TRACKED_JOBS", most_tracked)
            local = local_search_at(instance, order)
            all_sets = np.arange(level), comb(len(order), level)
            value = local.take(
                local._improving(4, False, True), *all_sets, naive.makespan(times, order)
            )
            assert value == naive.makespan(times, local.order) == expected
        improved += improvable
        if improved == 3:
            break
    assert improved == 3


@pytest.fixture(scope="module", params=[False, True], ids=["in turn", "together"])
def first_sweep_and_twin(request):
    """Both forms of the first sweep, whichever this CPU gets."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cpu, "HAS_AVX512", request.param)
        fresh = importlib.util.module_from_spec(first_sweep.__spec__)
        first_sweep.__spec__.loader.exec_module(fresh)
    fused = fresh.first_sweep

    @numba.njit
    def both(sequence, lanes, meter, sets, makespan):
        tables.load_sets(sequence, lanes, sets, len(sets))
        relaxation.plain_heads(sequence, lanes, meter, 0, 0)
        used = (1 << len(sets)) - 1
        kept_lanes = fused(sequence, lanes, meter, used, makespan)
        relaxation.plain_heads(sequence, lanes, meter, 1, 0)
        return kept_lanes, relaxation.tighten(sequence, lanes, meter, 1, used, makespan, 0)

    return both


@pytest.mark.parametrize("level", [2, 3])
def test_the_first_sweep_is_a_plain_sweep_and_keeps_every_improving_set(
    first_sweep_and_twin, level
):
    kept = 0
    for seed in range(12):
        times, random = random_times(level + 1 + seed % 6, 5, seed), np.random.default_rng(seed)
        order = flowshop.search(Instance(times), level - 1, seed).order
        local, own = local_search_at(Instance(times), order), naive.makespan(times, order)
        sets = np.sort([random.permutation(len(times))[:level] for _ in range(32 - seed)])
        lanes = tables.new_tables(local.sequence, np.uint16, level)
        kept_lanes, twin = first_sweep_and_twin(local.sequence, lanes, local.meter, sets, own)
        assert kept_lanes == twin
        for lane, positions in enumerate(sets):
            assert kept_lanes >> lane & 1 or naive.best_reinsertion(times, order, positions) == own
        kept += kept_lanes.bit_count()
    assert 0 < kept < 200


@settings(max_examples=150)
@given(cases(max_jobs=11, max_machines=8), st.integers(2, 4), st.sampled_from(STRATEGIES))
def test_pruning_changes_only_the_work(case, s, strategy):
    instance, options = Instance(case[0]), {"start": case[1], "strategy": strategy}
    pruned, plain = (flowshop.search(instance, s, pruning=p, **options) for p in (True, False))
    assert (pruned.order, pruned.moves) == (plain.order, plain.moves)
    assert plain.nodes_pruned == 0
    assert pruned.nodes_evaluated <= plain.nodes_evaluated


@pytest.mark.parametrize("jobs", [31, 32, 33, 50])
@pytest.mark.parametrize("machines", [5, 15])
def test_pruning_changes_only_the_work_around_the_lane_count(jobs, machines):
    instance = Instance(random_times(jobs, machines, jobs))
    pruned, plain = (flowshop.search(instance, 2, pruning=p) for p in (True, False))
    assert pruned.order == plain.order


@given(cases(max_jobs=7, min_jobs=4, max_machines=6), st.integers(0, 2), st.integers(1, 7))
def test_is_s_optimal_agrees_with_enumeration(case, polished_to, s):
    times, order = case
    if polished_to:
        order = flowshop.search(Instance(times), polished_to, start=order).order
    assert flowshop.is_s_optimal(Instance(times), order, s) == naive.is_s_optimal(times, order, s)


@pytest.mark.parametrize(
    ("longest", "bits"),
    [(2**16 - 2, 16), (2**16 - 1, 32), (2**32 - 2, 32), (2**32 - 1, 64), (2**53 - 1, 64)],
)
def test_no_lane_wraps_at_the_edge_of_its_width(longest, bits):
    for seed in range(6):
        times = np.array(random_times(6, 4, seed))
        # One staircase of large times makes a real makespan reach the bound.
        times[0, :] = times[:, -1] = 100 + seed
        times *= longest // bounds.longest_possible(times)
        times[0, 0] += longest - bounds.longest_possible(times)
        instance, times = Instance(times), times.tolist()
        assert bounds.longest_possible(instance.ticks) == longest
        assert problem_of(instance).lane_type.itemsize * 8 == bits
        for strategy in STRATEGIES:
            result = flowshop.search(instance, 5, start=range(6), strategy=strategy)
            assert result.initial_makespan == naive.makespan(times, range(6)) > 0.99 * longest
            assert result.makespan == naive.makespan(times, result.order) == naive.optimum(times)


@pytest.mark.parametrize("factor", [2**10, 2**34])
def test_every_lane_width_gives_the_same_orders(factor):
    times = np.array(random_times(40, 10))

    def orders(instance):
        greedy = flowshop.iterated_greedy(instance, iterations=30)
        return flowshop.search(instance, 3).order, flowshop.neh(instance).order, greedy.order

    assert orders(Instance(times * factor)) == orders(Instance(times))


@given(cases(max_jobs=14))
def test_neh_matches_its_twin(case):
    assert flowshop.neh(Instance(case[0])).order == naive.neh(case[0])


@pytest.mark.parametrize(("jobs", "removed", "iterations"), [(12, 1, 60), (11, 3, 30), (35, 2, 5)])
def test_iterated_greedy_matches_its_twin(jobs, removed, iterations):
    times = random_times(jobs, 7, top=20)
    instance = Instance(times)
    result = flowshop.iterated_greedy(instance, 5, iterations=iterations, removed=removed)
    start = naive.first_improvement(times, naive.neh(times))
    temperature = np.mean(times) / 10
    arguments = (5, iterations, removed, temperature, instance.lower_bound)
    assert result.order == naive_greedy.iterated_greedy(times, start, *arguments) != start


@pytest.mark.parametrize("s", [1, 2])
def test_multistart_matches_its_twin(s):
    instance, start = Instance(random_times(14, 8)), list(range(14))
    result = flowshop.multistart(instance, s, 5, start, iterations=12)
    stream, found = naive_greedy.Random(5), []
    for _ in range(12):
        found.append(flowshop.search(instance, s, start=start))
        for last in range(13, 0, -1):
            other = stream.below(last + 1)
            start[last], start[other] = start[other], start[last]
    best = min(found, key=lambda result: result.makespan)
    assert (result.order, result.certified_s, result.iterations) == (best.order, s, 12)
    assert result.trace[-1][1:] == (found.index(best) + 1, best.makespan)
    assert found.index(best) > 0
