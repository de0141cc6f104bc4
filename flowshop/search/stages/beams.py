"""Beam search as a stage: narrow beams choose the guide's weight, and a wide one uses it."""

import math

import numpy as np

from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.tree import beam
from flowshop.problem.problem import Problem
from flowshop.search.stages.beam_pass import Pass
from flowshop.search.stages.guides import GUIDES
from flowshop.search.stages.staged import StagedSearch

MEMORY = 512 * 2**20
# `experiments/studies/tuning.py` finds these again.
WIDTH_GROWTH = 8  # from one of the first, narrow beams to the next
# The rounds that choose the guide's weight: how many weights each tries, and by what number it
# divides the width of the last beam.
TRIALS = ((5, 48), (2, 12))
LEAST_TUNED_WIDTH = 64
SLOTS_FOR_A_NODE = 3 * LANES  # making a node costs about as much as rating so many children
TIME_MARGIN = 0.97  # a beam that must narrow aims at this share of the time that is left
OVERBOOKING = 1.1  # the last beam begins this much too wide, since it can narrow but not widen

_LEGS = 32  # a pass checks its pace so many times
_LEAST_SHARE_TO_JUDGE = 1 / 50  # of the time, before which the pace is too noisy
_LEAST_SHARE_FOR_A_PASS = 1 / 4


def widest(problem: Problem) -> int:
    jobs, machines = problem.ticks.shape
    return max(1, MEMORY // beam.bytes_for_a_node(jobs, machines, problem.lane_type.itemsize))


class Beams:
    def __init__(self, staged: StagedSearch) -> None:
        self._staged, self._local = staged, staged.local
        self._guide = GUIDES[staged.problem.objective.name](staged)
        self._jobs = len(staged.order)
        self.widest = widest(staged.problem)
        self.factors, self.narrowed = list(self._guide.factors), False
        self._seconds_for_a_node = math.inf
        # Trials must all reach the end to be compared, so they prune by this looser value.
        self._loose_limit = staged.value

    def _advance(self, search: Pass, width: int, until: float) -> int:
        """Go on to the last level, and narrow the beam if it would not arrive by `until`."""
        jobs, local, began = self._jobs, self._local, self._local.seconds
        leg = jobs if math.isinf(until) else -(-jobs // _LEGS)
        work = np.arange(jobs, 0, -1) + SLOTS_FOR_A_NODE
        nodes, fitted, done = 1, width, 0
        for level in range(0, jobs, leg):
            now = local.seconds
            if level and now - began > _LEAST_SHARE_TO_JUDGE * (until - began):
                affordable = TIME_MARGIN * (until - now) / (now - began) * done / work[level:].sum()
                fitted = max(1, int(min(width, affordable)))
                self.narrowed |= fitted < width
            nodes = search.advance(fitted, min(jobs, level + leg))
            done += nodes * int(work[level : level + leg].sum())
            if not nodes:
                break
        return nodes

    def run(self, width: int, factor: float, loosely: bool = False, until: float = math.inf) -> int:
        """One pass. Returns its value, or the limit if it found nothing below that."""
        staged, local, began = self._staged, self._local, self._local.seconds
        limit = self._loose_limit if loosely else staged.value
        if staged.is_over:
            return limit
        beam_pass = Pass(staged, self._guide, width, factor, limit)
        nodes, search = self._advance(beam_pass, width, until), beam_pass.beam
        if nodes:
            values = search.values[self._jobs % 2, :nodes]
            sides, placed, order = np.empty((3, self._jobs), np.int64)
            local.call(beam.trace_back, search.history, int(values.argmin()), sides, placed, order)
            staged.offer(order, limit := int(values.min()))
        if not (local.expired or search.state[beam.DROPPED]):
            staged.bound = staged.value  # it has seen every order
        if nodes or math.isinf(self._seconds_for_a_node):
            self._seconds_for_a_node = (local.seconds - began) / width
        return limit

    def _fitting(self, until: float) -> int:
        return int(min(self.widest, (until - self._local.seconds) / self._seconds_for_a_node))

    def search(self, width: int | None, until: float) -> None:
        """End with a beam of this width, or with the widest that ends by `until`."""
        narrow = 1
        while not self._staged.is_over:
            self.run(narrow, self.factors[0], until=until)
            narrow *= WIDTH_GROWTH
            if TRIALS[0][1] * narrow > (width or self._fitting(until)):
                break
        if self._staged.is_over:
            return
        values = dict.fromkeys(self.factors, 0.0)
        for count, part in TRIALS:
            if (last := width or self._fitting(until)) >= LEAST_TUNED_WIDTH:
                tried = self.factors[:count]
                for factor in tried:
                    values[factor] = values[factor] / 2 + self.run(
                        last // part, factor, True, until
                    )
                self.factors[:count] = sorted(tried, key=values.__getitem__)
        if width:
            self.run(width, self.factors[0], until=until)
            return
        began = self._local.seconds
        for factor in self.factors:  # a beam that dies out, or fills the memory, leaves time over
            if until - self._local.seconds > _LEAST_SHARE_FOR_A_PASS * (until - began) > 0:
                self.run(max(1, self._fitting(OVERBOOKING * until)), factor, until=until)
