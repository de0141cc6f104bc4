"""The sets of positions that a level takes out, in a lexicographic cycle."""

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.loops.orders import copy_into


@inlined
def advance(cursor: Array, jobs: int) -> None:
    size = len(cursor)
    slot = size - 1
    while slot >= 0 and cursor[slot] == jobs - size + slot:
        slot -= 1
    following = cursor[slot] + 1 if slot >= 0 else 0
    for index in range(max(slot, 0), size):
        cursor[index] = following
        following += 1


@helper
def next_sets(cursor: Array, left: int, sets: Array, jobs: int) -> int:
    """Fill the lanes with at most `left` sets, and return how many."""
    for lane in range(min(left, LANES)):
        copy_into(sets[lane], cursor)
        advance(cursor, jobs)
    return min(left, LANES)


@inlined
def home_gap(positions: Array, slot: int) -> int:
    """The gap that a removed job came from. Of gaps that holes have joined, the leftmost."""
    while slot > 0 and positions[slot - 1] == positions[slot] - 1:
        slot -= 1
    return at(positions, slot)


@helper
def write_order(target: Array, order: Array, positions: Array, gaps: Array, slots: Array) -> None:
    """The order in which, for each k, the job from `positions[slots[k]]` has gone to `gaps[k]`."""
    length = placed = passed = 0
    for gap in range(len(order) + 1):
        while placed < len(positions) and gaps[placed] == gap:
            target[length] = order[positions[slots[placed]]]
            length, placed = length + 1, placed + 1
        if passed < len(positions) and positions[passed] == gap:
            passed += 1
        elif gap < len(order):
            target[length] = order[gap]
            length += 1
