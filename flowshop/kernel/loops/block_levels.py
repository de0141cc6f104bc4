"""One level of the exact search for any problem with a bound on 32 sets of jobs at once.

The sets of a batch share all their jobs but the one with the lowest number, which differs from
lane to lane. The bound discards most sets, and closes most gaps for the jobs of the rest. Those are
put back one job at a time. The order found is the same without the bound.
"""

from typing import NamedTuple

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, plain_step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import LANES, count_lanes, first_lane
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, MOVES, PRUNED
from flowshop.kernel.loops.orders import copy_into
from flowshop.kernel.loops.reinsertion import Pricer, Stack, put_back


class BlockLevel(NamedTuple):
    # (order, jobs, lanes, value) -> the lanes whose sets may beat the value. `jobs` has the first
    # job of the block, and then the shared ones. It fills in `is_open`.
    bound: Step
    pair_bound: Step  # the same for two jobs
    jobs: int
    most_bounded: int  # the highest level that the bound serves
    # [gap of the order without the shared jobs, slot]: a mask of lanes. Empty if no gap is closed.
    is_open: Array
    positions: Array  # [slot]


@inlined
def _advance(cursor: Array, jobs: int) -> None:
    """To the next batch, in a cycle. `cursor` is as the bound's `jobs`, and rising."""
    cursor[0] += LANES
    slot = 0
    while slot < len(cursor) and cursor[slot] >= (
        cursor[slot + 1] if slot + 1 < len(cursor) else jobs
    ):
        cursor[slot] = slot
        slot += 1
        if slot < len(cursor):
            cursor[slot] += 1


@inlined
def _closes_gaps(level: BlockLevel, cursor: Array) -> bool:
    return len(cursor) <= level.most_bounded and len(level.is_open) > 0


@helper
def _take_out_set(level: BlockLevel, stack: Stack, order: Array, cursor: Array, lane: int) -> None:
    """Give `put_back` one lane's positions, and the gaps that are open for each of them."""
    is_bounded, found = _closes_gaps(level, cursor), 0
    for position in range(len(order)):
        for slot in range(len(cursor)):
            if at(order, position) != cursor[slot] + (lane if slot == 0 else 0):
                continue
            level.positions[found] = position
            gap = staying = 0
            for column in range(len(order) + 1):
                job = at(order, column) if column < len(order) else -1
                if _is_shared(cursor, job):
                    continue
                # The gaps before and after the lane's own job are one, and marked alike.
                stack.is_open[found, staying] = (
                    not is_bounded or level.is_open[gap, slot] >> lane & 1
                )
                gap, staying = gap + 1, staying + (job != cursor[0] + lane)
            found += 1


@inlined
def _is_shared(cursor: Array, job: int) -> bool:
    found = False
    for slot in range(1, len(cursor)):
        found |= cursor[slot] == job
    return found


@plain_step
def improve_level(
    pricer: Pricer,
    stack: Stack,
    level: BlockLevel,
    take_best: bool,
    pruning: bool,
    cursor: Array,
    left: int,
    value: int,
) -> int:
    """As `makespan.levels.improve_level`, but `left` counts batches.

    `pruning` is by partial orders, where no bound closes gaps.
    """
    order, meter, size = pricer.order, pricer.meter, len(cursor)
    best, is_bounded = value, size <= level.most_bounded
    while left and not meter[EXPIRED] and (take_best or best == value):
        count = min(LANES, cursor[1] - cursor[0])
        lanes = (1 << count) - 1
        if is_bounded:
            lanes = take(
                level.pair_bound if size == 2 else level.bound, (order, cursor, lanes, best)
            )
            meter[PRUNED] += count - count_lanes(lanes)
        meter[EVALUATED] += count
        while lanes and not meter[EXPIRED] and (take_best or best == value):
            _take_out_set(level, stack, order, cursor, first_lane(lanes))
            best = put_back(
                pricer,
                stack,
                pruning and not _closes_gaps(level, cursor),
                level.positions[:size],
                best,
            )
            lanes &= lanes - 1
        _advance(cursor, level.jobs)
        left -= 1
    if best < value:
        copy_into(order, stack.best_order)
        meter[MOVES] += 1
    return best
