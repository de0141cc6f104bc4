"""Bounds on the values of a shop. A re-entrant shop has a column for each pass.

Unless they say otherwise, the lower bounds are for one line of single machines, in which no job
ends sooner than in the ordinary shop.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.timetable import Integers


def ends_on_a_machine(arrivals: Integers, times: Integers) -> Integers:
    """Along the last axis: end[k] = max(arrival[k], end[k-1]) + time[k]."""
    load = times.cumsum(axis=-1)
    return load + np.maximum.accumulate(arrivals - load + times, axis=-1)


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


def bound_by_releases(times: Integers, release_dates: Integers) -> int:
    """Each job alone; and each machine alone, taking the jobs as soon as they can arrive."""
    finished = times.cumsum(axis=1)
    arrivals = (release_dates[:, None] + finished - times).T
    orders = np.argsort(arrivals, axis=1)
    ends = ends_on_a_machine(*(np.take_along_axis(a, orders, 1) for a in (arrivals, times.T)))
    tails = (finished[:, -1:] - finished).min(axis=0)
    return int(max((release_dates + finished[:, -1]).max(), (ends[:, -1] + tails).max()))


def bound_by_setups(times: Integers, setups: NDArray[Any]) -> int:
    """Taillard's bound with each job's least set-up, but for that of one job that is first."""
    others = ~np.eye(len(times), dtype=np.bool_)
    least = setups.min(axis=1, where=others, initial=setups.max()).astype(np.int64)
    heads, tails = least_heads_and_tails(times, times.shape[1])
    work = times.sum(axis=0) + least.sum(axis=1) - least.max(axis=1)
    return int((heads + work + tails.min(axis=0)).max())


def bound_by_pairs(times: Integers) -> int:
    """After Ronconi (2005). Neighbours a and j leave machine i max(p[j, i], p[a, i+1]) apart.

    Sorting both machines' times gives the pairing with the least sum.
    """
    heads, tails = least_heads_and_tails(times, times.shape[1])
    ordered = np.sort(times, axis=0)
    pairs = np.maximum(ordered[1:, :-1], ordered[1:, 1:]).sum(axis=0)
    alone = ordered[0, :-1] + ordered[0, 1:]  # the first job on one machine, the last on the other
    return int((heads[:-1] + pairs + alone + tails.min(axis=0)[1:]).max(initial=0))


def _bounds_by_machines_used(times: Integers, releases: Integers, most: int) -> Integers:
    """[k - 1, column]: if its jobs run on just k machines, the mean of head + load + tail.

    Their first jobs differ, and so do their last: the k least heads and tails count. No bound is
    below the end of a job that runs alone.
    """
    finished = times.cumsum(axis=1)
    heads, tails = releases[:, None] + finished - times, finished[:, -1:] - finished
    outer = (np.sort(heads, axis=0)[:most] + np.sort(tails, axis=0)[:most]).cumsum(axis=0)
    means = -(-(outer + times.sum(axis=0)) // np.arange(1, most + 1)[:, None])
    return np.maximum(means, (releases + finished[:, -1]).max())


def bound_of_equal_lines(times: Integers, releases: Integers, lines: int) -> int:
    """Some lines may stay empty, so it is the least over the number of those that do not."""
    return int(_bounds_by_machines_used(times, releases, min(lines, len(times))).max(axis=1).min())


def bound_of_stages(times: Integers, releases: Integers, counts: Integers) -> int:
    """All machines of a stage count, since an unused one could take over an operation as it is."""
    used = np.minimum(counts, len(times))
    return int(
        _bounds_by_machines_used(times, releases, used.max())[used - 1, range(len(used))].max()
    )


def sum_bound_in_parallel(
    times: Integers, releases: Integers, counts: Integers | int, due: Integers, weights: Integers
) -> int:
    """Each job alone; and each column as so many parallel machines, shortest job first."""
    finished, jobs = times.cumsum(axis=1), len(times)
    alone = int(np.maximum(releases + finished[:, -1] - due, 0) @ weights)
    heads = (releases[:, None] + finished - times).min(axis=0).astype(object)
    turns = -(-np.arange(jobs, 0, -1)[:, None] // counts)  # the ends that a time is part of
    rest = (finished[:, -1:] - finished - due[:, None]).astype(object).sum(axis=0)
    by_column = jobs * heads + (turns * np.sort(times, axis=0).astype(object)).sum(axis=0) + rest
    return max(alone, int(weights.min()) * int(by_column.max()))


def longest_possible(times: Integers) -> int:
    """The ceiling of the ordinary shop. Each cell of a path is its first in a row or a column."""
    # Python integers, because these sums are what shows whether int64 is safe.
    by_peaks = sum(times.max(axis=1).tolist()) + sum(times.max(axis=0).tolist()[1:])
    return int(min(by_peaks, times.sum()) if by_peaks * times.size < 2**63 else by_peaks)


def narrowest_type(longest: int) -> np.dtype[Any]:
    """The narrowest type that holds `longest` and one more value, which stands for 'none'."""
    return next(np.dtype(t) for t in (np.uint16, np.uint32, np.uint64) if longest < np.iinfo(t).max)
