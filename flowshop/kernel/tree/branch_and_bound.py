"""Depth-first branch and bound for the makespan. It can stop and go on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import helper, inlined, kernel
from flowshop.kernel.lanes.scalars import Array, apart, at, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    below,
    constant,
    empty_lanes,
    first_lane,
    load,
    minimum,
    select,
    smallest,
    store,
)
from flowshop.kernel.loops.meter import EVALUATED, out_of_time
from flowshop.kernel.loops.orders import FORWARD
from flowshop.kernel.tree.node import WORK, Jobs, expand, new_jobs, place, root

UNOPENED, EXHAUSTED = -2, -1


class Path(NamedTuple):
    """The path from the root to the node at hand."""

    jobs: Jobs
    nodes: Array  # [depth]
    bounds: Array  # [depth, side, block, lane]: of the children still to visit
    sides: Array  # [depth]: on which the node branches
    placed: Array  # [depth]: the job of the child being visited
    free: Array  # [block]: the mask of the jobs not placed
    depth: Array  # one number


def new_path(ticks: Array, lane_type: DTypeLike) -> Path:
    """It stands nowhere until `follow` is called."""
    jobs, first = new_jobs(ticks, lane_type), root(ticks, lane_type)[:WORK]
    nodes = np.empty((len(ticks), *first.shape), first.dtype)
    nodes[0] = first
    bounds = empty_lanes((len(ticks), 2, len(jobs.table)), lane_type)
    sides, placed, free, depth = map(apart, (len(ticks), len(ticks), len(jobs.table), 1))
    return Path(jobs, nodes, bounds, sides, placed, free, depth)


@inlined
def _take_best_child(bounds: Array, limit: int) -> tuple[int, int]:
    """Its job and its bound; or -1, if none is below `limit`."""
    least = none = constant(bounds, -1)
    for block in range(len(bounds)):
        least = minimum(least, load(bounds, block))
    if below(least, constant(bounds, limit)):
        bound = smallest(least)
        for block in range(len(bounds)):
            lanes = below(load(bounds, block), constant(bounds, bound + 1))
            if lanes:
                store(bounds, block, select(lanes & -lanes, none, load(bounds, block)))
                return block * LANES + first_lane(lanes), bound
    return -1, limit


@helper
def write_leaf(order: Array, sides: Array, placed: Array) -> None:
    first, last = 0, len(order) - 1
    for depth in range(len(order)):
        if sides[depth] == FORWARD:
            order[first], first = placed[depth], first + 1
        else:
            order[last], last = placed[depth], last - 1


@kernel
def follow(path: Path, steps: Array, children: Array) -> None:
    """Go down `steps`, each a side and a job, but for the last job; only `children` stay to visit.

    A child is a depth, a job and its bound.
    """
    jobs, nodes, bounds, sides, placed, free, _ = path
    for block in range(len(free)):
        free[block] = (1 << min(LANES, len(sides) - block * LANES)) - 1
    for depth in range(len(steps)):
        side, job = sides[depth], placed[depth] = steps[depth, 0], steps[depth, 1]
        for block in range(len(free)):
            store(bounds[depth, side], block, constant(bounds, -1))
        if depth + 1 < len(steps):
            place(jobs, nodes[depth], nodes[depth + 1], side, job)
            free[job // LANES] ^= 1 << job % LANES
    for child in range(len(children)):
        depth, job = children[child, 0], children[child, 1]
        put(bounds[depth, sides[depth]], job, children[child, 2])
    path.depth[0] = len(steps) - 1 if len(steps) else UNOPENED


@kernel
def branch(path: Path, meter: Array, order: Array, limit: int, most_nodes: int) -> int:
    """Go on until an order beats `limit`, which must never rise; write it and return its value."""
    jobs, nodes, bounds, sides, placed, free, _ = path
    depth, work, opened = path.depth[0], 4 * len(free) * jobs.times.shape[2], 0
    is_new, depth = depth == UNOPENED, 0 if depth == UNOPENED else depth
    while depth >= 0:
        if is_new:
            sides[depth] = expand(jobs.table, nodes[depth], free, limit, bounds[depth])
            is_new, opened = False, opened + 1
            if out_of_time(meter, work) or opened >= most_nodes:
                break
        job, bound = _take_best_child(bounds[depth, at(sides, depth)], limit)
        placed[depth] = job
        if job < 0:
            depth -= 1
            if depth >= 0:
                free[placed[depth] // LANES] |= 1 << placed[depth] % LANES
        elif depth == len(order) - 1:
            write_leaf(order, sides, placed)
            limit = bound
            break
        else:
            place(jobs, nodes[depth], nodes[depth + 1], at(sides, depth), job)
            free[job // LANES] ^= 1 << job % LANES
            depth, is_new = depth + 1, True
    path.depth[0] = depth
    meter[EVALUATED] += opened
    return limit
