"""The sets of positions that a level takes out, in a lexicographic cycle."""

from flowshop.kernel.compilation import helper, inlined
from flowshop.kernel.lanes import LANES, Array
from flowshop.kernel.sequence import copy_into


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


@inlined
def is_back(cursor: Array, origin: Array) -> bool:
    same = True
    for slot in range(len(cursor)):
        same &= cursor[slot] == origin[slot]
    return same


@helper
def next_sets(cursor: Array, origin: Array, sets: Array, jobs: int) -> tuple[int, bool]:
    """Fill the lanes; return how many, and whether that completes the cycle."""
    for lane in range(LANES):
        copy_into(sets[lane], cursor)
        advance(cursor, jobs)
        if is_back(cursor, origin):
            return lane + 1, True
    return LANES, False
