"""The paper's estimates of single moves: Lemma 1 and Theorem 1."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.problem.instance import Instance
from flowshop.theory.paths import Path, columns_of, critical_steps, ticks_under

_NO_PATH = 2**60


def estimates(instance: Instance, path: Path) -> NDArray[Any]:
    """The table delta[k, l]: how much shorter the path's image is after move(k, l).

    Lemma 1: on a critical path, the move shortens the makespan by no more than this.
    """
    columns, rows = ticks_under(instance, path), np.array(path.rows)
    delta = np.zeros((instance.jobs, instance.jobs), np.int64)
    for k, job in enumerate(columns):
        entry, leave = rows[k], rows[k + 1]
        if k + 1 < instance.jobs:
            handed_over = (job - columns[k + 1])[entry:leave].sum()
            delta[k, k + 1 :] = handed_over + job[leave] - job[rows[k + 2 :]]
        if k > 0:
            handed_over = (job - columns[k - 1])[entry + 1 : leave + 1].sum()
            delta[k, :k] = handed_over + job[entry] - job[rows[:k]]
    return delta if instance.scale == 1 else delta / instance.scale


def _least_rightwards(columns: NDArray[np.int64]) -> NDArray[np.int64]:
    """The least delta[k, l] over all critical paths for k < l, and 0 elsewhere.

    An estimate depends on the path only in column k and at the target gap, so one pass over
    the graph of critical steps replaces the enumeration of its paths.
    """
    jobs, machines = columns.shape
    from_left, from_above = critical_steps(columns)
    critical = np.zeros(columns.shape, np.bool_)
    critical[-1, -1] = True
    for position, row in reversed(list(np.ndindex(jobs, machines))):
        if critical[position, row]:
            critical[position - 1, row] |= from_left[position, row]
            critical[position, row - 1] |= from_above[position, row]
    from_left[0, 0] = True
    least = np.zeros((jobs, jobs), np.int64)
    gains = np.full((machines, jobs), _NO_PATH)  # [row, k]: the least for a path that is here
    for position in range(jobs):
        gains[~from_left[position]] = _NO_PATH
        gains[from_left[position], position] = 0
        handed_over = columns[position] - columns[min(position + 1, jobs - 1)]
        for row in np.flatnonzero(from_above[position]):
            arriving = gains[row - 1].copy()
            arriving[position] += handed_over[row - 1]
            gains[row] = np.minimum(gains[row], arriving)
        gains[:, position] += columns[position]
        leaves = np.arange(machines) == machines - 1
        if position + 1 < jobs:
            leaves = from_left[position + 1] & critical[position + 1]
        least[:position, position] = (gains - columns.T)[leaves, :position].min(axis=0)
    return least


def least_estimates(instance: Instance, order: ArrayLike) -> NDArray[np.int64]:
    """The least estimate of each move over all critical paths, in ticks and O(n^2 m) time."""
    columns = columns_of(instance, order)
    return _least_rightwards(columns) + _least_rightwards(columns[::-1, ::-1])[::-1, ::-1]


def theorem1_certifies(instance: Instance, order: ArrayLike) -> bool:
    """Whether each move has a critical path with an estimate of at most 0.

    That proves the order 1-optimal, but most 1-optimal orders lack this certificate.
    """
    return bool((least_estimates(instance, order) <= 0).all())
