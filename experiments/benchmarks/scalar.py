"""The scalar baselines: plain searches in Numba, one job at a time.

They allocate nothing in their inner loops, read memory in order and take maxima without branches.
"""

from typing import Any

import numba
import numpy as np

from flowshop.kernel.lanes.scalars import Array, later


@numba.njit
def best_insertion(times: Array, rest: Array, job: int, heads: Array, tails: Array) -> int:
    """The least makespan over all gaps of `rest`."""
    jobs, machines = len(rest), times.shape[1]
    for machine in range(machines):
        tails[jobs, machine] = 0
    for position in range(jobs):
        own, end = times[rest[position]], 0
        for machine in range(machines):
            end = later(end, heads[position, machine]) + own[machine]
            heads[position + 1, machine] = end
    for position in range(jobs - 1, -1, -1):
        own, end = times[rest[position]], 0
        for step in range(machines):
            machine = np.uint64(machines - 1 - step)  # unsigned: no test for a negative index
            end = later(end, tails[position + 1, machine]) + own[machine]
            tails[position, machine] = end
    best, own = 2**62, times[job]
    for gap in range(jobs + 1):
        end = price = 0
        for machine in range(machines):
            end = later(end, heads[gap, machine]) + own[machine]
            price = later(price, end + tails[gap, machine])
        best = min(best, price)
    return best


@numba.njit
def best_reinsertion(times: Array, jobs: Array, placed: int, heads: Array, tails: Array) -> int:
    """Try `jobs[placed]` in every gap of the jobs before it, and so on to the last job."""
    job = jobs[placed]
    if placed == len(jobs) - 1:
        return best_insertion(times, jobs[:placed], job, heads, tails)
    best = best_reinsertion(times, jobs, placed + 1, heads, tails)
    for gap in range(placed, 0, -1):
        jobs[gap], jobs[gap - 1] = jobs[gap - 1], job
        best = min(best, best_reinsertion(times, jobs, placed + 1, heads, tails))
    for gap in range(placed):
        jobs[gap] = jobs[gap + 1]
    jobs[placed] = job
    return best


@numba.njit
def search_sets(times: Array, order: Array, sets: Array) -> Array:
    """For each sorted row of positions, the least makespan after putting those jobs back."""
    heads = np.zeros((len(order) + 1, times.shape[1]), np.int64)
    tails, jobs, least = heads.copy(), order.copy(), np.empty(len(sets), np.int64)
    staying = len(order) - sets.shape[1]
    for index, positions in enumerate(sets):
        taken = 0
        for position, job in enumerate(order):
            if taken < len(positions) and positions[taken] == position:
                jobs[staying + taken] = job
                taken += 1
            else:
                jobs[position - taken] = job
        least[index] = best_reinsertion(times, jobs, staying, heads, tails)
    return least


@numba.njit
def _append(times: Array, job: int, before: Array, after: Array, end: int = 0) -> int:
    own = times[job]
    for machine in range(len(before)):
        end = later(end, before[machine]) + own[machine]
        after[machine] = end
    return end


@numba.njit
def least_sum(shop: Any, rest: Array, out: Array, gap: int, cost: int, heads: Array) -> int:
    """The least sum of weight x lateness with the jobs `out` put in from `gap` on.

    Jobs are placed from left to right, so every prefix is computed once. `heads[0]` is changed.
    """
    times, due, weights = shop
    best = 2**62
    for position in range(gap, len(rest) + 1):
        for slot in range(len(out)):
            out[0], out[slot] = out[slot], out[0]
            end = _append(times, out[0], heads[0], heads[1])
            own = cost + weights[out[0]] * max(0, end - due[out[0]])
            if len(out) > 1:
                own = least_sum(shop, rest, out[1:], position, own, heads[1:])
            else:
                last = heads[1]
                for job in rest[position:]:
                    own += weights[job] * max(0, _append(times, job, last, last) - due[job])
            best = min(best, own)
            out[0], out[slot] = out[slot], out[0]
        if position < len(rest):
            job = rest[position]
            cost += weights[job] * max(0, _append(times, job, heads[0], heads[0]) - due[job])
    return best


@numba.njit
def search_sums(shop: Any, order: Array, sets: Array) -> int:
    best, heads = 2**62, np.empty((sets.shape[1] + 1, shop[0].shape[1]), np.int64)
    for positions in sets:
        heads[0] = 0
        rest = np.delete(order, positions)
        best = min(best, least_sum(shop, rest, order[positions], 0, 0, heads))
    return best


@numba.njit
def search_pairs_of_passes(passes: Array, order: Array, sets: Array) -> int:
    """The least makespan of a re-entrant shop, [pass, job, machine], with two jobs put anywhere."""
    best, jobs = 2**62, len(order)
    trial, ends, free_at = order.copy(), order.copy(), np.empty(passes.shape[2], np.int64)
    for positions in sets:
        rest = np.delete(order, positions)
        for first in range(jobs):
            for second in range(jobs):
                if first == second:
                    continue
                taken = 0
                for place in range(jobs):
                    if place != first and place != second:
                        trial[place], taken = rest[taken], taken + 1
                trial[first], trial[second] = order[positions[0]], order[positions[1]]
                free_at[:], ends[:] = 0, 0
                for times in passes:
                    for place in range(jobs):
                        ends[place] = _append(times, trial[place], free_at, free_at, ends[place])
                best = min(best, ends[-1])
    return best
