"""Bounds on the makespan that follow from the times alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def lower_bound(times: NDArray[np.int64]) -> int:
    """Taillard's bound: the longest job, or a machine's least head + load + least tail."""
    totals = times.sum(axis=1)
    finished = times.cumsum(axis=1)
    least_head = (finished - times).min(axis=0)
    least_tail = (totals[:, None] - finished).min(axis=0)
    return int(max(totals.max(), (least_head + times.sum(axis=0) + least_tail).max()))


def longest_possible(times: NDArray[np.int64]) -> int:
    """No schedule is longer: each cell of a path is the first in its row or in its column."""
    # Python integers, because these sums are what shows whether int64 is safe.
    by_peaks = sum(times.max(axis=1).tolist()) + sum(times.max(axis=0).tolist()[1:])
    return int(min(by_peaks, times.sum()) if by_peaks * times.size < 2**63 else by_peaks)


def narrowest_type(longest: int) -> np.dtype[Any]:
    """The narrowest type that holds `longest` and one more value, which stands for 'none'."""
    return next(np.dtype(t) for t in (np.uint16, np.uint32, np.int64) if longest < np.iinfo(t).max)
