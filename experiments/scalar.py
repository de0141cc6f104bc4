"""The scalar baselines: Taillard's acceleration in Numba, one job at a time.

They allocate nothing in their loops, read memory in order and take maxima without branches.
"""

import numba
import numpy as np

from flowshop.kernel.lanes import Array, later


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
