"""One pass of a beam, level by level, on one thread or on all."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from flowshop.kernel.compiling.decorators import entry_point
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import empty_lanes
from flowshop.kernel.loops.meter import EXPIRED
from flowshop.kernel.tree import beam
from flowshop.kernel.tree.beam import LEVEL, NODES, SLOTS
from flowshop.search.stages.guides import Guide
from flowshop.search.stages.staged import StagedSearch

LEAST_CELLS_FOR_A_THREAD = 500_000  # width x jobs x machines: about 0.2 ms a level
# A thread keeps the children below the cutoff as it stood when it took their parents. So a level's
# first shares are short, while that cutoff falls fast.
_GROWTH, _SHARES_FOR_A_THREAD = 1.6, 12
_MOST_WAITING = 8


def _parts(total: int, count: int) -> list[tuple[int, int]]:
    return list(pairwise(total * k // count for k in range(count + 1)))


class Pass:
    def __init__(
        self, staged: StagedSearch, guide: Guide, width: int, factor: float, limit: int
    ) -> None:
        self._local, self._team, root = staged.local, staged.team, guide.root
        self._least_width = (
            self._team.threads * LEAST_CELLS_FOR_A_THREAD / staged.problem.ticks.size
        )
        jobs, place = guide.new_jobs()
        placing = self._local.step(*place, root, 0, root, 0, 0)
        self.beam = beam.new_beam(placing, jobs.table, len(staged.order), root, width)
        members = self._team.members if width >= self._least_width else [self._local]
        room = 4 * width if len(members) > 1 else 0
        example = root, 0, np.empty(0, np.int64), 0, empty_lanes((0,), np.uint32)
        self._raters = [
            beam.new_rater(
                self._local.step(*guide.rating(jobs, factor, limit), *example),
                member.meter,
                len(jobs.table),
                room,
            )
            for member in members
        ]

    def _entry(self, kernel: Any, *arguments: Any) -> Any:
        return self._local.off_the_clock(entry_point, kernel, (self.beam, *arguments)).call

    def _shares(self, width: int) -> Iterator[tuple[int, int]]:
        (nodes, slots), first = self.beam.state[[NODES, SLOTS]].tolist(), 0
        size, most = 2 * width / slots, nodes / (_SHARES_FOR_A_THREAD * len(self._raters))
        while first < nodes:
            yield first, (first := min(nodes, first + 1 + int(min(size, most))))
            size *= _GROWTH

    def _rate_together(self, width: int) -> None:
        """Any thread rates the next share, and any admits what was found, in the nodes' order."""
        rate = self._entry(beam.rate, self._raters[0], 0, 0)
        admit = self._entry(beam.admit, self._raters[0].found, 0)
        shares, admitting, admitted = deque(self._shares(width)), threading.Lock(), 0
        found: dict[int, tuple[int, Array]] = {}  # by its first node: the next node, and the keys

        def admit_in_order() -> None:
            nonlocal admitted
            if admitting.acquire(blocking=False):
                while admitted in found:
                    admitted, keys = found.pop(admitted)
                    admit(self.beam, keys, width)
                admitting.release()

        def rate_shares(number: int) -> None:
            rater = self._raters[number]
            with suppress(IndexError):  # no share is left
                # Behind a thread that waits for a CPU, the keys would pile up.
                while not rater.meter[EXPIRED] and len(found) < _MOST_WAITING * len(self._raters):
                    node, last = shares.popleft()
                    while node < last and not rater.meter[EXPIRED]:
                        first, (node, count) = node, rate(self.beam, rater, node, last)
                        found[first] = node, rater.found[:count].copy()
                        admit_in_order()

        while shares and not self._local.expired:
            self._team.each(rate_shares)
            admit_in_order()

    def _share_level(self, width: int) -> None:
        local, wanted = self._local, [rater.wanted for rater in self._raters]
        self._rate_together(width)
        children = 0 if local.expired else local.call(beam.select, self.beam, width)
        make = self._entry(beam.make_children, wanted[0], 0, 0)
        parts = _parts(children, len(wanted))
        self._team.each(lambda number: make(self.beam, wanted[number], *parts[number]))
        local.call(beam.end_level, self.beam, np.bitwise_or.reduce(wanted), children)

    def advance(self, width: int, level: int) -> int:
        """Go on to `level`; return the nodes there, which are none if the time is up."""
        local, state, rater = self._local, self.beam.state, self._raters[0]
        if len(self._raters) == 1:
            return local.call(beam.advance, self.beam, rater, width, level)
        while state[LEVEL] < level and state[NODES] and not local.expired:
            if state[NODES] >= self._least_width:
                self._share_level(width)
            else:
                local.call(beam.advance, self.beam, rater, width, int(state[LEVEL]) + 1)
        return 0 if local.expired else int(state[NODES])
