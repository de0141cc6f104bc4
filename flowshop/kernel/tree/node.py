"""The node that branch and bound and beam search expand, one child a lane.

A node fixes a prefix and a suffix. Its bound is the largest, over the machines, of the prefix's
head + the remaining work + the suffix's tail. A child adds a job to one of the two sides. The
ideas are those of Gmys, Mezmaz, Melab and Tuyttens (EJOR 284(3), 2020).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.lanes.scalars import Array, at, later
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    below,
    constant,
    count_lanes,
    empty_lanes,
    load,
    maximum,
    packed,
    select,
    spread,
    store,
    total,
)
from flowshop.kernel.loops.orders import FORWARD, MIRRORED

# A node is [field, side, machine as that side counts], packed. REST is the remaining work plus
# the other side's head, and WORK is what the side's jobs take.
HEADS, REST, WORK = range(3)


class Jobs(NamedTuple):
    times: Array  # [side, job, machine], packed
    table: Array  # [block, machine, lane]: the times of the job in each slot


def new_jobs(ticks: Array, lane_type: DTypeLike) -> Jobs:
    jobs, machines = ticks.shape
    slots = np.pad(ticks, ((0, -jobs % LANES), (0, 0))).reshape(-1, LANES, machines)
    table = empty_lanes((len(slots), machines), lane_type)
    table[:] = slots.transpose(0, 2, 1)
    return Jobs(packed(np.stack([ticks, ticks[:, ::-1]]), lane_type), table)


def all_slots(jobs: int) -> Array:
    """[block]: the mask of the lanes that hold a job."""
    return (1 << np.minimum(LANES, jobs - np.arange(0, jobs, LANES))) - 1


def root(ticks: Array, lane_type: DTypeLike) -> Array:
    """An empty side starts from each machine's least head."""
    sides = np.stack([ticks, ticks[:, ::-1]])
    heads = (sides.cumsum(axis=2) - sides).min(axis=1)
    return packed(np.stack([heads, sides.sum(axis=1) + heads[::-1, ::-1], 0 * heads]), lane_type)


@inlined
def place(jobs: Jobs, parent: Array, child: Array, side: int, job: int) -> None:
    times, heads, rest = jobs.times[side, job], parent[HEADS], parent[REST]
    last, other, end = len(times) - 1, 1 - side, 0
    for machine in range(len(times)):
        head, time, mirrored = at(heads[side], machine), at(times, machine), last - machine
        start = later(end, head)
        end = start + time
        child[HEADS, side, machine] = end
        child[REST, side, machine] = at(rest[side], machine) - time
        child[HEADS, other, machine] = at(heads[other], machine)
        child[REST, other, np.uintp(mirrored)] = at(rest[other], mirrored) + start - head


@inlined
def _bounds_of_children(times: Array, node: Array) -> Any:
    """For both sides, whose chains overlap in the CPU."""
    heads, rest, last = node[HEADS], node[REST], len(times) - 1
    left = right = forward = mirrored = constant(times, 0)
    for machine in range(len(times)):
        left = maximum(left, spread(heads[FORWARD], machine, times))
        right = maximum(right, spread(heads[MIRRORED], machine, times))
        forward = maximum(forward, add(left, spread(rest[FORWARD], machine, times)))
        mirrored = maximum(mirrored, add(right, spread(rest[MIRRORED], machine, times)))
        left, right = add(left, load(times, machine)), add(right, load(times, last - machine))
    return forward, mirrored


@inlined
def expand(table: Array, node: Array, free: Array, limit: int, bounds: Array) -> int:
    """Fill `bounds[side, block]`, with 'none' for all that cannot beat `limit`; choose a side.

    That is the one with fewer survivors; on a tie, the one with the larger sum of bounds.
    """
    cut, none, zero = constant(table, limit), constant(table, -1), constant(table, 0)
    surplus = lead = 0
    for block in range(len(free)):
        forward, mirrored, lanes = none, none, at(free, block)
        if lanes:
            forward, mirrored = _bounds_of_children(table[block], node)
        left, right = below(forward, cut) & lanes, below(mirrored, cut) & lanes
        store(bounds[FORWARD], block, select(left, forward, none))
        store(bounds[MIRRORED], block, select(right, mirrored, none))
        surplus += count_lanes(left) - count_lanes(right)
        lead += total(select(left, forward, zero)) - total(select(right, mirrored, zero))
    return MIRRORED if surplus > 0 or (surplus == 0 and lead < 0) else FORWARD
