"""Numbering the sets of a level, so that its cycle can be cut into ranges."""

import math
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate
from typing import Protocol

from flowshop.kernel.lanes.vectors import LANES


class Cycle(Protocol):
    """The cursors that a level's kernel goes through. The first is 0, 1, 2 and so on."""

    length: int
    grain: int  # a range that is a multiple of this fills the lanes as the whole cycle does

    def rank(self, cursor: list[int]) -> int: ...

    def cursor(self, rank: int) -> list[int]: ...


class SetCycle:
    """Sets of positions in lexicographic order, as `kernel.loops.sets` goes through them."""

    grain = LANES

    def __init__(self, jobs: int, level: int) -> None:
        self._jobs, self._level, self.length = jobs, level, math.comb(jobs, level)

    def rank(self, cursor: list[int]) -> int:
        later = (
            math.comb(self._jobs - 1 - position, self._level - k)
            for k, position in enumerate(cursor)
        )
        return self.length - 1 - sum(later)

    def cursor(self, rank: int) -> list[int]:
        later, cursor = self.length - 1 - rank, []
        for size in range(self._level, 0, -1):
            after = bisect_right(range(self._jobs), later, key=lambda n: math.comb(n, size)) - 1
            later -= math.comb(after, size)
            cursor.append(self._jobs - 1 - after)
        return cursor


class BatchCycle:
    """The batches of `kernel.loops.block_levels`, whose last job changes most slowly."""

    grain = 1

    def __init__(self, jobs: int, level: int) -> None:
        # [slot][job]: the batches of the slots up to this one whose jobs all lie below that job
        self._below = [[-(-job // LANES) for job in range(jobs + 1)]]
        for _ in range(1, level):
            self._below.append([0, *accumulate(self._below[-1][:-1])])
        self.length = self._below[-1][-1]

    def rank(self, cursor: list[int]) -> int:
        return sum(below[job] for below, job in zip(self._below, cursor, strict=True))

    def cursor(self, rank: int) -> list[int]:
        cursor: list[int] = []
        for below in self._below[::-1]:
            cursor.insert(0, bisect_right(below, rank) - 1)
            rank -= below[cursor[0]]
        return cursor


@lru_cache(maxsize=256)
def cycle_of(kind: type, jobs: int, level: int) -> Cycle:
    return kind(jobs, level)
