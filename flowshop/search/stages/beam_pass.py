"""One pass of a beam, level by level, on one thread or on all."""

import numpy as np

from flowshop.kernel.compiling.decorators import entry_point
from flowshop.kernel.lanes.vectors import empty_lanes
from flowshop.kernel.tree import beam, shared_beam
from flowshop.search.stages.guides import Guide
from flowshop.search.stages.staged import StagedSearch

LEAST_CELLS_FOR_A_THREAD = 50_000  # width x jobs x machines: about 20 microseconds a level


class Pass:
    def __init__(
        self, staged: StagedSearch, guide: Guide, width: int, factor: float, limit: int
    ) -> None:
        self._local, self._team, root = staged.local, staged.team, guide.root
        jobs, place = guide.new_jobs()
        placing = self._local.step(*place, root, 0, root, 0, 0)
        self.beam = beam.new_beam(placing, jobs.table, len(staged.order), root, width)
        is_wide = width * staged.problem.ticks.size >= self._team.threads * LEAST_CELLS_FOR_A_THREAD
        example = root, 0, np.empty(0, np.int64), 0, empty_lanes((0,), np.uint32)
        self._raters = [
            beam.new_rater(
                self._local.step(*guide.rating(jobs, factor, limit), *example),
                member.meter,
                len(jobs.table),
            )
            for member in (self._team.members if is_wide else [self._local])
        ]

    def advance(self, width: int, level: int) -> int:
        """Go on to `level`; return the nodes there, which are none if the time is up."""
        local, raters = self._local, self._raters
        if len(raters) == 1:
            return local.call(beam.advance, self.beam, raters[0], width, level)
        board = shared_beam.new_board(len(raters), *self.beam.table.shape[:2])
        assist = local.off_the_clock(entry_point, shared_beam.assist, (self.beam, board, raters[0]))
        leading = self.beam, board, raters[0], width, level
        lead = local.off_the_clock(entry_point, shared_beam.lead, leading)

        def take_part(number: int) -> int:
            if number:
                return assist.call(self.beam, board, raters[number])
            try:
                return lead.call(*leading)
            finally:
                board.words[shared_beam.CLOSED] = 1

        nodes = self._team.each(take_part)[0]
        return 0 if local.expired else nodes
