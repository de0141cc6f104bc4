"""Beam search: level by level, keep the children that a guide likes best.

A key is a child's guide above its parent and slot, so no two are equal and a width fixes the order.
"""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined, kernel
from flowshop.kernel.compiling.steps import Step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import (
    LANES,
    below,
    constant,
    count_lanes,
    empty_lanes,
    first_lane,
    load,
)
from flowshop.kernel.loops.meter import EVALUATED, out_of_time
from flowshop.kernel.tree.branch_and_bound import write_leaf
from flowshop.kernel.tree.node import all_slots

# The fields of `Beam.state`.
LEVEL, NODES, SLOTS, DROPPED = range(4)
NO_CHILD = 2**32 - 1
_LOW_HALF = 2**32 - 1


class Beam(NamedTuple):
    rate: Step  # (node, its value, free, level, guides): fills the guides, and returns the side
    place: Step  # (parent, its value, child, side, job) -> the child's value
    table: Array  # [block, machine, lane]: the times of the job in each slot
    jobs: Array  # [slot]
    nodes: Array  # [level % 2, node]
    values: Array  # [level % 2, node]: a bound, which is exact for a whole order
    free: Array  # [level % 2, node, block]: the mask of the slots not placed
    history: Array  # [level, node]: its parent, job and side
    sides: Array  # [node]
    keys: Array
    guides: Array  # [block, lane]
    wanted: Array  # [block]: the slots that some node has free
    state: Array


def bytes_for_a_node(jobs: int, machines: int, lane_bytes: int) -> int:
    return 4 * jobs + jobs // 2 + 12 * machines * max(4, lane_bytes) + 64


def new_beam(rate: Step, place: Step, table: Array, jobs: int, root: Array, width: int) -> Beam:
    nodes = np.empty((2, width, *root.shape), root.dtype)
    free = np.empty((2, width, len(table)), np.int64)
    nodes[0, 0], free[0, 0] = root, all_slots(jobs)
    return Beam(
        rate,
        place,
        table,
        np.arange(jobs),
        nodes,
        np.zeros((2, width), np.int64),
        free,
        np.empty((jobs, width), np.uint32),
        np.empty(width, np.int64),
        np.empty(2 * width + LANES, np.int64),
        empty_lanes((len(table),), np.uint32),
        np.empty(len(table), np.int64),
        np.array([0, 1, jobs, 0]),
    )


@helper
def _keep_least(keys: Array, kept: int) -> None:
    """Quickselect: the least `kept` keys go to the front, with the largest of them last."""
    low, high = 0, len(keys) - 1
    while low < high:
        a, b, c = at(keys, low), at(keys, (low + high) // 2), at(keys, high)
        pivot, split = max(min(a, b), min(max(a, b), c)), low
        keys[low if pivot == a else (low + high) // 2 if pivot == b else high] = c
        for index in range(low, high):  # without a branch, which no CPU could predict
            key = at(keys, index)
            keys[np.uintp(index)], keys[np.uintp(split)] = at(keys, split), key
            split += key < pivot
        keys[high], keys[split] = keys[split], pivot
        if split <= kept - 1:
            low = split + 1
        if split >= kept - 1:
            high = split - 1


@inlined
def _select_children(beam: Beam, meter: Array, width: int) -> int:
    """Return how many keys are kept, or 0 once the time is up."""
    state, keys, guides = beam.state, beam.keys, beam.guides
    level, slots = state[LEVEL], state[SLOTS]
    nodes, values, free = beam.nodes[level % 2], beam.values[level % 2], beam.free[level % 2]
    blocks, count, cutoff = (slots + LANES - 1) // LANES, 0, NO_CHILD
    for node in range(state[NODES]):
        arguments = (nodes[node], values[node], free[node, :blocks], level, guides)
        beam.sides[node] = take(beam.rate, arguments)
        for block in range(blocks):
            lanes = below(load(guides, block), constant(guides, cutoff))
            meter[EVALUATED] += count_lanes(free[node, block])
            while lanes:
                slot = block * LANES + first_lane(lanes)
                keys[count] = at(guides, slot) << 32 | node * slots + slot
                lanes, count = lanes & lanes - 1, count + 1
            if count >= 2 * width:
                _keep_least(keys[:count], width)
                count, cutoff, state[DROPPED] = width, keys[width - 1] >> 32, 1
        if out_of_time(meter, 4 * blocks * beam.table.shape[1]):
            return 0
    if count > width:
        _keep_least(keys[:count], width)
        count, state[DROPPED] = width, 1
    return count


@inlined
def _make_children(beam: Beam, count: int) -> None:
    nodes, values, free, wanted = beam.nodes, beam.values, beam.free, beam.wanted
    level, slots = beam.state[LEVEL], beam.state[SLOTS]
    old, new, blocks = level % 2, 1 - level % 2, (slots + LANES - 1) // LANES
    for block in range(blocks):
        wanted[block] = 0
    for child in range(count):
        parent, slot = divmod(beam.keys[child] & _LOW_HALF, slots)
        side, job = beam.sides[parent], beam.jobs[slot]
        arguments = (nodes[old, parent], values[old, parent], nodes[new, child], side, job)
        values[new, child] = take(beam.place, arguments)
        beam.history[level, child] = 2 * (parent * len(beam.jobs) + job) + side
        for block in range(blocks):
            lanes = at(free[old, parent], block) ^ (block == slot // LANES) << slot % LANES
            free[new, child, block] = lanes
            wanted[block] |= lanes
    beam.state[LEVEL], beam.state[NODES] = level + 1, count


@inlined
def _repack(beam: Beam) -> None:
    """The last slot's job moves into each slot whose job all nodes have placed."""
    table, state = beam.table, beam.state
    free = beam.free[state[LEVEL] % 2]
    for slot in range(state[SLOTS] - 1, -1, -1):
        block, lane = divmod(slot, LANES)
        if beam.wanted[block] >> lane & 1:
            continue
        state[SLOTS] -= 1
        beam.jobs[slot] = beam.jobs[state[SLOTS]]
        last_block, last_lane = divmod(state[SLOTS], LANES)
        for machine in range(table.shape[1]):
            table[block, machine, lane] = table[last_block, machine, last_lane]
        for node in range(state[NODES]):
            bit = free[node, last_block] >> last_lane & 1
            free[node, last_block] ^= bit << last_lane
            free[node, block] |= bit << lane


@kernel
def advance(beam: Beam, meter: Array, width: int, level: int) -> int:
    """Go on to `level`; return the nodes there, which are none if the time is up."""
    state = beam.state
    while state[LEVEL] < level and state[NODES]:
        _make_children(beam, _select_children(beam, meter, width))
        _repack(beam)
    return state[NODES]


@kernel
def trace_back(history: Array, node: int, sides: Array, placed: Array, order: Array) -> None:
    for level in range(len(order) - 1, -1, -1):
        step, sides[level] = divmod(at(history[level], node), 2)
        node, placed[level] = divmod(step, len(order))
    write_leaf(order, sides, placed)
