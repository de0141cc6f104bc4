"""The bound of the levels for the makespan of several factories.

A set of jobs improves if it can be shared out so that every factory, less its own jobs of the set
and with its share, ends below the makespan. For each factory and each share, the line's kernels say
in which lanes that may be so. The factories at the makespan come first, since most sets fall there.

As in `block_levels`, slot 0 is each lane's own job, and the other slots are shared.
"""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, plain_step, take
from flowshop.kernel.factories.pricing import Lines, load
from flowshop.kernel.lanes.scalars import Array, at, put
from flowshop.kernel.lanes.vectors import ALL_LANES, LANES, count_lanes, first_lane
from flowshop.kernel.loops.block_levels import BlockLevel
from flowshop.kernel.loops.meter import out_of_time

_UNKNOWN = _NONE = -1


class Shares(NamedTuple):
    lines: Lines
    scan: Step  # a line's; see `block_moves.BlockMoves`
    line_level: BlockLevel  # for its bounds
    partial_orders_bound: bool
    seen: Array  # the solution, and then the makespan, for which the next three hold
    factory_of: Array  # [job]
    # [the one job that a factory lacks, or n + the factory; block]: the lanes whose jobs fit in. A
    # last column says whether the factory fits as it is.
    known: Array
    rest: Array
    jobs: Array
    least: Array
    masks: Array  # [fits, reached or next, subset]


def new_shares(
    lines: Lines, scan: Step, line_level: BlockLevel, partial_orders_bound: bool
) -> Shares:
    factories, jobs = lines.orders.shape
    seen, known = (
        np.full(jobs + factories, -1),
        np.empty((jobs + factories, jobs // LANES + 2), np.int64),
    )
    factory_of, rest, share = np.empty((3, jobs), np.int64)
    least, masks = np.empty(LANES, np.int64), np.empty((3, 2**line_level.most_bounded), np.int64)
    return Shares(
        lines,
        scan,
        line_level,
        partial_orders_bound,
        seen,
        factory_of,
        known,
        rest,
        share,
        least,
        masks,
    )


@inlined
def _look_at(work: Shares, order: Array, makespan: int) -> None:
    load(work.lines, order)
    is_same = work.seen[len(order)] == makespan
    for position in range(len(order)):
        is_same &= at(work.seen, position) == at(order, position)
        put(work.seen, position, at(order, position))
    work.seen[len(order)] = makespan
    if not is_same:
        for factory in range(len(work.lines.sizes)):
            for job in work.lines.orders[factory, : work.lines.sizes[factory]]:
                work.factory_of[job] = factory
        for place in range(work.known.size):
            put(work.known, place, _UNKNOWN)


class _Question(NamedTuple):
    """Whether a factory may end below the makespan."""

    factory: int
    jobs: Array  # the first of the block, and the shared ones
    share: int  # the slots whose jobs it gets
    lost: int  # the shared slots whose jobs it loses
    makespan: int


@inlined
def _rest(work: Shares, question: _Question, further: int) -> int:
    """Fill in the factory's order without the jobs that it loses, and return its length."""
    length = 0
    for job in work.lines.orders[question.factory, : work.lines.sizes[question.factory]]:
        stays, lost = job != further, question.lost
        while lost:
            stays, lost = stays & (job != at(question.jobs, first_lane(lost))), lost & lost - 1
        put(work.rest, length, job)
        length += stays
    return length


@helper
def _with_one_job(work: Shares, question: _Question, further: int, block: int) -> int:
    """The lanes of the block whose job fits in. Block -1 asks whether the factory fits as it is."""
    lost, row = question.lost, -1
    if count_lanes(lost) + (further != _NONE) <= 1:
        row = work.lines.separator + question.factory if further == _NONE else further
        row = question.jobs[first_lane(lost)] if lost else row
        if work.known[row, block] != _UNKNOWN:
            return work.known[row, block]
    rest, lanes = work.rest[: _rest(work, question, further)], 0
    if block < 0:
        lanes = ALL_LANES if take(work.lines.evaluate, (rest,)) < question.makespan else 0
    else:
        take(work.scan, (rest, block, work.least))
        for lane in range(LANES):
            lanes |= (at(work.least, lane) < question.makespan) << lane
    if row >= 0:
        work.known[row, block] = lanes
    return lanes


@helper
def _answer(work: Shares, question: _Question, further: int, lanes: int) -> int:
    """For lanes in which the factory loses the same jobs: the shared ones, and any `further`."""
    share, jobs = question.share, question.jobs
    if not share:
        return lanes & _with_one_job(work, question, further, -1)
    lowest, count = at(jobs, first_lane(share)), 0
    asked = lanes if share & 1 else 1 << lowest % LANES
    if not share & share - 1:
        fitting = asked & _with_one_job(work, question, further, lowest // LANES)
    else:
        while share:
            work.jobs[count], share, count = (
                at(jobs, first_lane(share)),
                share & share - 1,
                count + 1,
            )
        work.jobs[0] -= lowest % LANES
        bound = work.line_level.pair_bound if count == 2 else work.line_level.bound
        fitting = take(
            bound,
            (
                work.rest[: _rest(work, question, further)],
                work.jobs[:count],
                asked,
                question.makespan,
            ),
        )
    return fitting if question.share & 1 else lanes if fitting else 0


@inlined
def _fitting_lanes(work: Shares, question: _Question, inside: int, lanes: int) -> int:
    """`inside` has the lanes whose job is in this factory."""
    if question.share & 1:
        return _answer(work, question, _NONE, lanes)
    monotone, fitting = work.partial_orders_bound, 0
    if lanes & ~inside or (monotone and not question.share):
        fitting = _answer(work, question, _NONE, lanes if monotone else lanes & ~inside)
    inside &= lanes & ~fitting
    while inside:
        lane, inside = first_lane(inside), inside & inside - 1
        fitting |= _answer(work, question, question.jobs[0] + lane, 1 << lane)
    return fitting


@helper
def _pass_factory(work: Shares, factory: int, jobs: Array, lanes: int, makespan: int) -> int:
    """`reached[S]` has the lanes in which the factories so far can share out the slots S."""
    fits, reached, following = work.masks[0], work.masks[1], work.masks[2]
    subsets, inside, held, alive = 1 << len(jobs), 0, 0, 0
    for lane in range(LANES):
        if lanes >> lane & 1:
            inside |= (at(work.factory_of, jobs[0] + lane) == factory) << lane
    for slot in range(1, len(jobs)):
        held |= (work.factory_of[jobs[slot]] == factory) << slot
    for share in range(subsets):
        following[share] = 0
    for share in range(subsets):
        wanted = 0
        for taken in range(subsets):
            wanted |= 0 if taken & share else at(reached, taken)
        for slot in range(len(jobs) if work.partial_orders_bound else 0):
            wanted &= at(fits, share ^ 1 << slot) if share >> slot & 1 else ALL_LANES
        question = _Question(factory, jobs, share, held & ~share, makespan)
        fits[share] = _fitting_lanes(work, question, inside, wanted) if wanted else 0
        for taken in range(subsets if fits[share] else 0):
            following[taken | share] |= 0 if taken & share else at(reached, taken) & fits[share]
    for share in range(subsets):
        reached[share], alive = following[share], alive | following[share]
    return alive


@plain_step
def improving_lanes(work: Shares, order: Array, jobs: Array, lanes: int, makespan: int) -> int:
    """See `block_levels.BlockLevel.bound`. It closes no gaps."""
    _look_at(work, order, makespan)
    reached, subsets, values = work.masks[1], 1 << len(jobs), work.lines.values
    for share in range(subsets):
        reached[share] = 0 if share else lanes
    for is_critical in (True, False):
        for factory in range(len(values)):
            if lanes and (values[factory] >= makespan) == is_critical:
                lanes = _pass_factory(work, factory, jobs, lanes, makespan)
                if out_of_time(work.lines.meter, 200 + subsets * subsets):
                    return 0
    return reached[subsets - 1] & lanes
