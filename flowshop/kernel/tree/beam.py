"""Beam search: level by level, keep the children that a guide likes best.

A key is a child's guide above its parent and slot, so no two are equal and a width fixes the order.
"""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined, kernel
from flowshop.kernel.compiling.steps import Step, take
from flowshop.kernel.lanes.scalars import Array, apart, at, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    below,
    constant,
    count_lanes,
    empty_lanes,
    first_lane,
    load,
)
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, out_of_time
from flowshop.kernel.tree.branch_and_bound import write_leaf
from flowshop.kernel.tree.node import all_slots

# The fields of `Beam.state`.
LEVEL, NODES, SLOTS, DROPPED, KEYS, CUTOFF = range(6)
NO_CHILD = 2**32 - 1
_LOW_HALF = 2**32 - 1
_END_OF_A_BLOCK = -1


class Rater(NamedTuple):
    """What each thread has of its own."""

    rate: Step  # (node, its value, free, level, guides): fills the guides, and returns the side
    meter: Array
    guides: Array  # [block, lane]
    found: Array  # of one node
    wanted: Array  # [block]: the slots that some node has free


class Beam(NamedTuple):
    place: Step  # (parent, its value, child, side, job) -> the child's value
    table: Array  # [block, machine, lane]: the times of the job in each slot
    jobs: Array  # [slot]
    nodes: Array  # [level % 2, node]
    values: Array  # [level % 2, node]: a bound, which is exact for a whole order
    free: Array  # [level % 2, node, block]: the mask of the slots not placed
    history: Array  # [level, node]: its parent, job and side
    sides: Array  # [node]
    keys: Array
    state: Array


def bytes_for_a_node(jobs: int, machines: int, lane_bytes: int) -> int:
    return 4 * jobs + jobs // 2 + 12 * machines * max(4, lane_bytes) + 64


def new_rater(rate: Step, meter: Array, blocks: int) -> Rater:
    found = np.empty(blocks * (LANES + 1), np.int64)
    return Rater(rate, meter, empty_lanes((blocks,), np.uint32), found, apart(blocks))


def new_beam(place: Step, table: Array, jobs: int, root: Array, width: int) -> Beam:
    nodes = np.empty((2, width, *root.shape), root.dtype)
    free = np.empty((2, width, len(table)), np.int64)
    nodes[0, 0], free[0, 0] = root, all_slots(jobs)
    return Beam(
        place,
        table,
        np.arange(jobs),
        nodes,
        np.zeros((2, width), np.int64),
        free,
        np.empty((jobs, width), np.uint32),
        np.empty(width, np.int64),
        np.empty(2 * width + LANES + 1, np.int64),
        np.array([0, 1, jobs, 0, 0, NO_CHILD]),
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
def rate_nodes(beam: Beam, rater: Rater, found: Array, first: int, last: int) -> int:
    """Return how many entries `found` got: the keys that may be admitted, block by block."""
    level, slots, cutoff = beam.state[LEVEL], beam.state[SLOTS], beam.state[CUTOFF]
    nodes, values, free = beam.nodes[level % 2], beam.values[level % 2], beam.free[level % 2]
    blocks, count, guides = (slots + LANES - 1) // LANES, 0, rater.guides
    for node in range(first, last):
        arguments = (nodes[node], values[node], free[node, :blocks], level, guides)
        beam.sides[node] = take(rater.rate, arguments)
        for block in range(blocks):
            lanes = any_lanes = below(load(guides, block), constant(guides, cutoff))
            rater.meter[EVALUATED] += count_lanes(free[node, block])
            while lanes:
                slot = block * LANES + first_lane(lanes)
                put(found, count, at(guides, slot) << 32 | node * slots + slot)
                lanes, count = lanes & lanes - 1, count + 1
            put(found, count, _END_OF_A_BLOCK)
            count += any_lanes != 0
    out_of_time(rater.meter, 4 * blocks * beam.table.shape[1] * (last - first))
    return count


@inlined
def admit(beam: Beam, found: Array, width: int) -> None:
    """Whenever there are twice as many keys as are wanted, the worse half goes."""
    state, keys = beam.state, beam.keys
    count, cutoff = state[KEYS], state[CUTOFF]
    for key in found:
        put(keys, count, key)
        count += (key != _END_OF_A_BLOCK) & (key >> 32 < cutoff)
        if count >= 2 * width and key == _END_OF_A_BLOCK:
            _keep_least(keys[:count], width)
            count, cutoff, state[DROPPED] = width, keys[width - 1] >> 32, 1
    state[KEYS], state[CUTOFF] = count, cutoff


@inlined
def select(beam: Beam, width: int) -> int:
    count, beam.state[KEYS], beam.state[CUTOFF] = beam.state[KEYS], 0, NO_CHILD
    if count > width:
        _keep_least(beam.keys[:count], width)
        beam.state[DROPPED] = 1
    return min(count, width)


@inlined
def make_children(beam: Beam, wanted: Array, first: int, last: int) -> None:
    nodes, values, free = beam.nodes, beam.values, beam.free
    level, slots = beam.state[LEVEL], beam.state[SLOTS]
    old, new, blocks = level % 2, 1 - level % 2, (slots + LANES - 1) // LANES
    for block in range(blocks):
        wanted[block] = 0
    for child in range(first, last):
        parent, slot = divmod(beam.keys[child] & _LOW_HALF, slots)
        side, job = beam.sides[parent], beam.jobs[slot]
        arguments = (nodes[old, parent], values[old, parent], nodes[new, child], side, job)
        values[new, child] = take(beam.place, arguments)
        beam.history[level, child] = 2 * (parent * len(beam.jobs) + job) + side
        for block in range(blocks):
            lanes = at(free[old, parent], block) ^ (block == slot // LANES) << slot % LANES
            free[new, child, block] = lanes
            wanted[block] |= lanes


@inlined
def end_level(beam: Beam, wanted: Array, children: int) -> None:
    """The last slot's job moves into each slot whose job all children have placed."""
    table, state = beam.table, beam.state
    state[LEVEL], state[NODES] = state[LEVEL] + 1, children
    free = beam.free[state[LEVEL] % 2]
    for slot in range(state[SLOTS] - 1, -1, -1):
        block, lane = divmod(slot, LANES)
        if wanted[block] >> lane & 1:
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
def advance(beam: Beam, rater: Rater, width: int, level: int) -> int:
    """Go on to `level` in one thread; return the nodes there, which are none if the time is up."""
    state = beam.state
    while state[LEVEL] < level and state[NODES]:
        for node in range(state[NODES]):
            admit(beam, rater.found[: rate_nodes(beam, rater, rater.found, node, node + 1)], width)
            if rater.meter[EXPIRED]:
                return 0
        children = select(beam, width)
        make_children(beam, rater.wanted, 0, children)
        end_level(beam, rater.wanted, children)
    return state[NODES]


@kernel
def trace_back(history: Array, node: int, sides: Array, placed: Array, order: Array) -> None:
    for level in range(len(order) - 1, -1, -1):
        step, sides[level] = divmod(at(history[level], node), 2)
        node, placed[level] = divmod(step, len(order))
    write_leaf(order, sides, placed)
