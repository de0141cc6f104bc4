"""Scalar baselines for the other shops: Taillard's acceleration, and a search that reuses prefixes.

A step takes (shop, side, previous job, job, heads before, heads after), and returns the job's end.
`shop` is (times[side, job, machine], release dates, setups[side, previous, next, machine]).
"""

from typing import Any, NamedTuple

import numba
import numpy as np

import flowshop
from flowshop.kernel.lanes.scalars import Array, later
from flowshop.problem.instance import shop_of

inline = numba.njit(inline="always")


@inline
def _blocking(shop: Any, side: int, previous: int, job: int, before: Array, after: Array) -> int:
    own, end = shop[0][side, job], before[0]
    for machine in range(len(own) - 1):
        end = after[machine] = later(end + own[machine], before[machine + 1])
    end = after[len(own) - 1] = end + own[len(own) - 1]
    return end


@inline
def _released(shop: Any, side: int, previous: int, job: int, before: Array, after: Array) -> int:
    own, end = shop[0][side, job], 0 if side else shop[1][job]
    for machine in range(len(own)):
        end = after[machine] = later(end, before[machine]) + own[machine]
    after[len(own)] = later(before[len(own)], end + shop[1][job]) if side else 0
    return end


@inline
def _set_up(shop: Any, side: int, previous: int, job: int, before: Array, after: Array) -> int:
    own, setups, end = shop[0][side, job], shop[2][side, previous, job], 0
    for machine in range(len(own)):
        end = after[machine] = later(end, before[machine] + setups[machine]) + own[machine]
    return end


@inline
def _no_idle(shop: Any, side: int, previous: int, job: int, before: Array, after: Array) -> int:
    own = shop[0][side, job]
    end = after[0] = before[0] + own[0]
    for machine in range(len(own) - 1):
        after[machine + 1] = max(before[machine + 1] - own[machine], 0) + own[machine + 1]
        end += after[machine + 1]
    return end


@inline
def _join(shop: Any, job: int, following: int, heads: Array, tails: Array) -> int:
    machines = shop[0].shape[2]
    longest = tails[machines]
    for machine in range(machines):
        longest = max(longest, heads[machine] + tails[np.uint64(machines - 1 - machine)])
    return longest


@inline
def _join_set_up(shop: Any, job: int, following: int, heads: Array, tails: Array) -> int:
    longest, setups = 0, shop[2][0, job, following]
    for machine in range(len(setups)):
        tail = tails[np.uint64(len(setups) - 1 - machine)]
        longest = max(longest, heads[machine] + setups[machine] + tail)
    return longest


@inline
def _join_no_idle(shop: Any, job: int, following: int, heads: Array, tails: Array) -> int:
    total, machines = heads[0] + tails[0], shop[0].shape[2]
    for machine in range(1, machines):
        total += max(heads[machine], tails[np.uint64(machines - machine)])
    return total


def _scan(step: Any, join: Any) -> Any:
    @numba.njit
    def scan(shop: Any, order: Array) -> int:
        """The least makespan after any move, or none."""
        jobs, best = len(order), 2**62
        heads = np.zeros((2, jobs + 1, shop[0].shape[2] + 1), np.int64)
        rest = np.append(order[1:], jobs)  # it ends with nobody, who is also at index -1
        for position, job in enumerate(order):
            for k in range(jobs - 1):
                step(shop, 0, rest[k - 1], rest[k], heads[0, k], heads[0, k + 1])
                step(shop, 1, rest[jobs - 1 - k], rest[jobs - 2 - k], heads[1, k], heads[1, k + 1])
            for gap in range(jobs):
                step(shop, 0, rest[gap - 1], job, heads[0, gap], heads[0, jobs])
                best = min(
                    best, join(shop, job, rest[gap], heads[0, jobs], heads[1, jobs - 1 - gap])
                )
            rest[min(position, jobs - 2)] = job
        return best

    return scan


@numba.njit
def _scan_tour(shop: Any, order: Array) -> int:
    """In a no-wait shop a move changes six distances."""
    distances, jobs = shop[2][0, :, :, 0], len(order)
    rest, length = np.append(order[1:], jobs), distances[jobs, order[0]]
    for k in range(jobs - 1):
        length += distances[order[k], order[k + 1]]
    best = length
    for position, job in enumerate(order):
        left, right = rest[position - 1], rest[position]
        without = length - distances[left, job] - distances[job, right] + distances[left, right]
        left = jobs
        for right in rest:
            best = min(
                best,
                without + distances[left, job] + distances[job, right] - distances[left, right],
            )
            left = right
        rest[min(position, jobs - 2)] = job
    return best


def _flow_time_scan(step: Any, ends_together: bool) -> Any:
    @numba.njit
    def scan(shop: Any, order: Array) -> int:
        """The least flow time after any move, or none. Each prefix is scheduled once."""
        jobs, best, rest = len(order), 2**62, np.append(order[1:], len(order))
        prefix, heads = np.empty((2, shop[0].shape[2] + 1), np.int64)
        last_times = shop[0][0, :, -1]
        for position, job in enumerate(order):
            prefix[:], before = 0, 0
            for gap in range(jobs):
                end, previous = step(shop, 0, rest[gap - 1], job, prefix, heads), job
                total = before + (-gap * last_times[job] if ends_together else end)
                for k in range(gap, jobs - 1):
                    end, previous = step(shop, 0, previous, rest[k], heads, heads), rest[k]
                    total += -(k + 1) * last_times[previous] if ends_together else end
                best = min(best, total + jobs * end * ends_together)
                if gap < jobs - 1:
                    end = step(shop, 0, rest[gap - 1], rest[gap], prefix, prefix)
                    before += -gap * last_times[rest[gap]] if ends_together else end
            rest[min(position, jobs - 2)] = job
        return best

    return scan


class Baseline(NamedTuple):
    makespan: Any
    flowtime: Any


BASELINES = {
    "blocking": Baseline(_scan(_blocking, _join), _flow_time_scan(_blocking, False)),
    "release_dates": Baseline(_scan(_released, _join), _flow_time_scan(_released, False)),
    "setups": Baseline(_scan(_set_up, _join_set_up), _flow_time_scan(_set_up, False)),
    "no_idle": Baseline(_scan(_no_idle, _join_no_idle), _flow_time_scan(_no_idle, True)),
    "no_wait": Baseline(_scan_tour, _flow_time_scan(_set_up, False)),
}


def scalar_shop(instance: flowshop.Instance) -> tuple[Array, Array, Array]:
    times, setups = instance.times, np.zeros((1, 1, 1), np.int64)
    if instance.shop == "no_wait":
        times, setups = 0 * times[:, :1], shop_of(instance).distances.astype(np.int64)[..., None]
    elif instance.setups is not None:
        setups = np.pad(instance.setups.transpose(1, 2, 0), ((0, 1), (0, 1), (0, 0)))
    releases = times[:, 0] if instance.release_dates is None else instance.release_dates
    arrays = [times, times[:, ::-1]], releases, [setups, setups.swapaxes(0, 1)[..., ::-1]]
    return tuple(np.array(array, np.int64, order="C") for array in arrays)
