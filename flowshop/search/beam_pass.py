"""One pass of a beam, level by level, on one thread or on all."""

from itertools import pairwise
from typing import Any

import numpy as np

from flowshop.kernel.compiling.decorators import entry_point
from flowshop.kernel.lanes.vectors import empty_lanes
from flowshop.kernel.tree import beam
from flowshop.kernel.tree.beam import LEVEL, NODES, SLOTS
from flowshop.search.guides import Guide
from flowshop.search.staged import StagedSearch

LEAST_CELLS_FOR_A_THREAD = 500_000  # width x jobs x machines: about 0.2 ms a level
# A level is rated in rounds, each so many times as long as all before it. A round keeps only what
# is below the cutoff at its start, and longer rounds would leave too much to admit.
_GROWTH = 5


def _parts(first: int, last: int, count: int) -> list[tuple[int, int]]:
    cuts = [first + (last - first) * k // count for k in range(count + 1)]
    return list(pairwise(cuts))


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
        room = 4 * _GROWTH * width // len(members) if len(members) > 1 else 0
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

    def _on_parts(self, kernel: Any, own: list[Any], parts: list[tuple[int, int]]) -> list[Any]:
        call = self._local.off_the_clock(entry_point, kernel, (self.beam, own[0], 0, 0)).call
        return self._team.each(lambda number: call(self.beam, own[number], *parts[number]))

    def _rate_alone(self, node: int, last: int, width: int) -> None:
        local, rater = self._local, self._raters[0]
        while node < last and not local.expired:
            node, count = local.call(beam.rate, self.beam, rater, node, last)
            local.call(beam.admit, self.beam, rater.found[:count], width)

    def _rate_together(self, first: int, last: int, width: int) -> None:
        parts = _parts(first, last, len(self._raters))
        answers = self._on_parts(beam.rate, self._raters, parts)
        for rater, (node, count), (_, end) in zip(self._raters, answers, parts, strict=True):
            # What a thread had no room for is rated later, into room that is free by then.
            self._local.call(beam.admit, self.beam, rater.found[:count], width)
            self._rate_alone(node, end, width)

    def _share_level(self, width: int) -> None:
        local, (nodes, slots) = self._local, self.beam.state[[NODES, SLOTS]].tolist()
        rated = min(nodes, 3 * width // slots + 1)
        self._rate_alone(0, rated, width)
        while rated < nodes and not local.expired:
            last = nodes if 2 * _GROWTH * rated > nodes else _GROWTH * rated
            self._rate_together(rated, last, width)
            rated = last
        children = 0 if local.expired else local.call(beam.select, self.beam, width)
        wanted = [rater.wanted for rater in self._raters]
        self._on_parts(beam.make_children, wanted, _parts(0, children, len(wanted)))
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
