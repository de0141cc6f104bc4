"""How much of a neighbourhood the paper's estimates rule out."""

import math
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.problem.checks import whole_number
from flowshop.problem.instance import Instance
from flowshop.theory.estimates import least_estimates
from flowshop.theory.paths import columns_of, critical_paths
from flowshop.theory.schemes import schemes


@dataclass(frozen=True)
class Elimination:
    """Shares from 0 to 1; NaN where there is nothing to eliminate."""

    lemma1: float  # of the n (n - 1) moves, over all critical paths; always exact
    theorem2: float  # of the schemes of s jobs
    corollary: float
    exact: bool  # False if the schemes were sampled or some critical paths were left out


def _sample_schemes(jobs: int, s: int, samples: int, seed: int) -> NDArray[np.int64]:
    generator = np.random.default_rng(seed)
    positions = np.empty((samples, 0), np.int64)
    for taken in range(s):
        drawn = generator.integers(jobs - taken, size=samples)
        for earlier in np.sort(positions, axis=1).T:
            drawn += drawn >= earlier
        positions = np.column_stack([positions, drawn])
    gaps = generator.integers(jobs - 1, size=(samples, s))
    return np.stack([positions, gaps + 2 * (gaps >= positions)], axis=-1)


def elimination_shares(
    instance: Instance,
    order: ArrayLike,
    s: int = 2,
    *,
    samples: int = 200_000,
    max_paths: int = 64,
    seed: int = 0,
) -> Elimination:
    """The shares of moves that Lemma 1 eliminates, and of schemes that Theorem 2 does.

    All schemes are counted if there are at most `samples`; else that many are drawn at random.
    A scheme is eliminated if any of the first `max_paths` critical paths eliminates it.
    """
    columns, jobs = columns_of(instance, order), instance.jobs
    s, samples = whole_number("s", s, 1), whole_number("samples", samples, 1)
    max_paths, seed = whole_number("max_paths", max_paths, 1), whole_number("seed", seed, 0)
    moves = jobs * (jobs - 1)
    lemma1 = (
        int((least_estimates(instance, order) <= 0).sum() - jobs) / moves if moves else math.nan
    )
    if s > jobs or not moves:
        return Elimination(lemma1, math.nan, math.nan, True)
    exhaustive = math.comb(jobs, s) * (jobs - 1) ** s <= samples
    if exhaustive:
        numbers = chain.from_iterable(chain.from_iterable(schemes(jobs, s)))
        chosen = np.fromiter(numbers, np.int64).reshape(-1, s, 2)
    else:
        chosen = _sample_schemes(jobs, s, samples, seed)
    positions, gaps = chosen[..., 0], chosen[..., 1]
    by_theorem, by_corollary = np.zeros((2, len(chosen)), np.bool_)
    paths = critical_paths(instance, order)
    for path in islice(paths, max_paths):
        rows = np.array(path.rows)
        horizontal = (rows[positions] == rows[positions + 1]).all(axis=1)
        deltas = columns[positions, rows[positions]] - columns[positions, rows[gaps]]
        by_theorem |= horizontal & (deltas.sum(axis=1) <= 0)
        by_corollary |= horizontal & (deltas <= 0).all(axis=1)
    exact = exhaustive and next(paths, None) is None
    return Elimination(lemma1, float(by_theorem.mean()), float(by_corollary.mean()), exact)
