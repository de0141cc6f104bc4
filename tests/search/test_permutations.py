"""The search on a user's cost."""

import math
from fractions import Fraction
from itertools import permutations

import naive
import numba
import numpy as np
import pytest
from helpers import blocks
from hypothesis import given
from hypothesis import strategies as st

from flowshop import InputError, search_permutations

DISTANCES = np.abs(np.subtract.outer(*[np.random.default_rng(0).normal(size=12) ** 3] * 2))


def path(order):
    """Monotone, by the triangle inequality."""
    total = -1.5
    for k in range(1, len(order)):
        total += np.round(DISTANCES[order[k - 1], order[k]] * 64) // 1 + 2
    return total


@given(st.integers(1, 6), st.integers(1, 7), st.integers(0, 999))
def test_any_cost_ends_exactly_s_optimal(size, s, seed):
    def cost(order):
        assert len(order) == size
        return hash((seed, *map(int, order))) % 41 - 20 or math.inf

    result = search_permutations(cost, size, s, seed)
    assert (result.value, result.certified_s) == (cost(result.order), s)
    assert naive.is_local_optimum(cost, result.order, s)


def test_compiling_and_pruning_change_only_the_work():
    costs = (path, numba.njit(path))
    results = [search_permutations(c, 9, 3, 4, monotone=m) for c in costs for m in (False, True)]
    assert len({(tuple(result.order), result.value) for result in results}) == 1
    assert results[1].nodes_evaluated < results[0].nodes_evaluated / 2


@pytest.mark.parametrize("wrap", [lambda f: f, numba.njit])
def test_a_cost_that_raises_or_gives_nan_is_named(wrap):
    def raising(order):
        if order[0] == 3:
            raise ValueError("no luck")
        return 1

    with pytest.raises(InputError, match=r"order \[3, .*ValueError: no luck"):
        search_permutations(wrap(raising), 5, start=range(5))
    with pytest.raises(InputError, match="NaN"):
        search_permutations(wrap(lambda order: math.nan if order[0] else 1.0), 5, start=range(5))


def test_a_time_limit_holds_and_a_cost_may_write_on_its_argument():
    def spoiling(order):
        value, order[:] = int(order @ np.arange(len(order)) % 1009), 0
        return value

    result = search_permutations(spoiling, 40, 9, time_limit=0.05)
    assert (result.status, sorted(result.order)) == ("time_limit", list(range(40)))


def test_the_manuals_example_reaches_the_optimum_from_any_seed():
    exec(blocks("docs/objectives.md", "python")[-1], example := {})
    least = min(example["cost"](np.array(order)) for order in permutations(range(8)))
    for seed in range(3):
        assert search_permutations(example["cost"], 8, 7, seed, monotone=True).value == least


def test_a_compiled_cost_from_2_to_the_63_up_does_not_wrap():
    @numba.njit
    def cost(order):
        return np.uint64(2**63 - 2) + np.uint64(order[0])

    result = search_permutations(cost, 4, 3, start=[3, 2, 1, 0])
    assert (result.order[0], result.value, result.optimal) == (0, 2**63 - 2, True)


def test_exact_costs_that_a_float_cannot_tell_apart_are_refused():
    assert search_permutations(lambda order: Fraction(int(order[0]) + 1, 3), 4).order[0] == 0
    with pytest.raises(InputError, match="too close to tell apart"):
        search_permutations(lambda order: 1 + Fraction(int(order[0]), 10**30), 4)
