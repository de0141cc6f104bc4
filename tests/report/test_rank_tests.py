"""The p-values against enumeration."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from flowshop.report.statistics import rank_tests
from flowshop.report.statistics.rank_tests import friedman_p, wilcoxon_p


def test_five_wins_among_many_ties_are_not_significant():
    assert wilcoxon_p(np.array([0.1, 0.2, 0.3, 0.4, 0.5, *[0] * 25])) == 0.0625


@given(st.lists(st.integers(-3, 4), min_size=1, max_size=11), st.integers(0, 60))
def test_wilcoxons_test_counts_every_way_to_give_the_signs(differences, ties):
    signed = np.array([d for d in differences if d])
    ranks = stats.rankdata(np.abs(signed))
    sums = [abs(ranks @ signs) for signs in product((-1, 1), repeat=len(ranks))]
    expected = np.mean(np.array(sums) >= abs(ranks @ np.sign(signed)))
    assert wilcoxon_p(np.array(differences + [0] * ties, float)) == pytest.approx(expected)


def test_the_approximation_takes_over_smoothly(monkeypatch):
    differences = np.random.default_rng(1).integers(-9, 12, 401).astype(float)
    exact = wilcoxon_p(differences)
    monkeypatch.setattr(rank_tests, "_MOST_EXACT_SIGNS", 0)
    assert exact != wilcoxon_p(differences) == pytest.approx(exact, abs=2e-4)


@pytest.mark.parametrize("seed", range(5))
def test_friedmans_test_counts_every_way_to_give_the_ranks(seed):
    table = np.random.default_rng(seed).integers(0, 3, (4, 3)).astype(float)
    ranks = stats.rankdata(table, axis=1)
    spreads = [np.var(np.sum(rows, axis=0)) for rows in product(*map(permutations, ranks))]
    expected = np.mean(np.array(spreads) >= np.var(ranks.sum(axis=0)) - 1e-9)
    assert friedman_p(np.vstack([table, np.ones((25, 3))])) == pytest.approx(expected)


def test_three_lone_wins_are_not_significant():
    assert friedman_p(np.array([[0.0, 1, 1]] * 3 + [[0, 0, 0]] * 27)) == pytest.approx(1 / 9)
