"""Bounds that follow from the times alone. A re-entrant shop has a column for each pass."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def least_heads_and_tails(times: Integers, machines: int) -> tuple[Integers, Integers]:
    """The earliest start of each column, and the work that each job has left after each column."""
    finished, loads = times.cumsum(axis=1), times.sum(axis=0)
    heads = (finished - times).min(axis=0)
    for column in range(machines, len(heads)):
        heads[column] = max(heads[column], heads[column - machines] + loads[column - machines])
    return heads, finished[:, -1:] - finished


def lower_bound(times: Integers, machines: int) -> int:
    """Taillard's bound: the longest job, or a machine's least head + load + least tail."""
    heads, tails = least_heads_and_tails(times, machines)
    return int(max(times.sum(axis=1).max(), (heads + times.sum(axis=0) + tails.min(axis=0)).max()))


def lower_bound_of_sum(times: Integers, machines: int, due: Integers, weights: Integers) -> int:
    """The best of three: each job alone; each machine alone, shortest job first; and the k-th
    earliest end of any machine against the k-th due date."""
    heads, tails = least_heads_and_tails(times, machines)
    alone = np.maximum(times.sum(axis=1) - due, 0) @ weights
    if not (least_weight := int(weights.min())):
        return int(alone)
    leaving = heads + np.sort(times, axis=0).cumsum(axis=0)
    by_machine = (leaving + tails - due[:, None]).astype(object).sum(axis=0).max()
    by_rank = np.maximum((leaving + tails.min(axis=0)).max(axis=1) - np.sort(due), 0).sum()
    return max(int(alone), least_weight * int(max(by_machine, by_rank)))


def longest_possible(times: Integers) -> int:
    """The ceiling of the ordinary shop. Each cell of a path is its first in a row or a column."""
    # Python integers, because these sums are what shows whether int64 is safe.
    by_peaks = sum(times.max(axis=1).tolist()) + sum(times.max(axis=0).tolist()[1:])
    return int(min(by_peaks, times.sum()) if by_peaks * times.size < 2**63 else by_peaks)


def narrowest_type(longest: int) -> np.dtype[Any]:
    """The narrowest type that holds `longest` and one more value, which stands for 'none'."""
    return next(np.dtype(t) for t in (np.uint16, np.uint32, np.uint64) if longest < np.iinfo(t).max)
