"""The p-values of Wilcoxon's and Friedman's tests, which stay right when most instances tie."""

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Reals = NDArray[np.float64]

_MOST_EXACT_SIGNS = 400  # the count takes n^3 steps; the normal curve is very close by then
_MOST_PERMUTED_INSTANCES, _PERMUTATIONS = 12, 50_000


def wilcoxon_p(differences: Reals) -> float:
    """Two-sided. Zeros are dropped, and equal sizes share their mean rank.

    SciPy turns to the normal approximation when there are ties, however few signs are left.
    """
    differences = differences[differences != 0]
    if len(differences) > _MOST_EXACT_SIGNS:
        return float(stats.wilcoxon(differences, method="approx").pvalue)
    ranks = np.rint(2 * stats.rankdata(np.abs(differences))).astype(int)  # doubled, to be whole
    smaller_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    # chances[k]: that the ranks so far, each counted on the toss of a coin, add up to k.
    chances = np.zeros(smaller_sum + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank]
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def friedman_p(table: Reals) -> float:
    """Of instances x settings. An instance on which all settings tie says nothing.

    With few instances left, the chi-squared curve is far off, so their ranks are permuted: in
    every way if there are few enough, and else in a seeded sample.
    """
    table = table[np.ptp(table, axis=1) > 0]
    if len(table) < 2:
        return 1.0
    if len(table) > _MOST_PERMUTED_INSTANCES:
        return float(stats.friedmanchisquare(*table.T).pvalue)
    test = stats.permutation_test(
        list(stats.rankdata(table, axis=1).T),
        lambda *ranks, axis: sum(rank.sum(axis) ** 2 for rank in ranks),
        permutation_type="samples",
        n_resamples=_PERMUTATIONS,
        batch=_PERMUTATIONS // 10,
        alternative="greater",
        random_state=0,
    )
    return float(test.pvalue)
