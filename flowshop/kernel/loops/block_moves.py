"""Descents for any problem whose scan prices all moves of 32 jobs at once, by their numbers."""

from typing import NamedTuple

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, plain_step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, MOVES
from flowshop.kernel.loops.orders import put_in, take_out
from flowshop.kernel.loops.reinsertion import first_below


class BlockMoves(NamedTuple):
    scan: Step  # (order, block, least): fills in the least value that a move of each job gives
    read_prices: Step  # (lane, values): fills in that job's value in each gap, from the last scan
    order: Array
    least: Array  # [lane]
    values: Array  # [gap of the whole order]
    meter: Array


@helper
def _scan(moves: BlockMoves, block: int) -> int:
    """Return how many lanes have a job."""
    take(moves.scan, (moves.order, block, moves.least))
    width = min(LANES, len(moves.order) - block * LANES)
    moves.meter[EVALUATED] += width * (len(moves.order) - 1)
    return width


@helper
def _move(moves: BlockMoves, job: int) -> int:
    """Move a job of the last scan to its earliest best gap, and return the new value."""
    order, value, position = moves.order, at(moves.least, job % LANES), 0
    take(moves.read_prices, (job % LANES, moves.values))
    gap, _ = first_below(moves.values, len(moves.values), value + 1)
    while at(order, position) != job:
        position += 1
    put_in(order, gap - (gap > position), take_out(order, position))
    moves.meter[MOVES] += 1
    return value


@plain_step
def price(moves: BlockMoves, rest: Array, job: int, values: Array) -> int:
    """See `reinsertion.Pricer`."""
    take(moves.scan, (rest, job // LANES, moves.least))
    return take(moves.read_prices, (job % LANES, values[: len(rest) + 1]))


@plain_step
def first_improvement(moves: BlockMoves, value: int, floor: int) -> int:
    """Visit the jobs by their numbers in a cycle, and move each that gains to its best gap."""
    jobs, job, unmoved = len(moves.order), 0, 0
    is_priced = False
    while unmoved < jobs and value > floor:
        if not is_priced:
            if moves.meter[EXPIRED]:
                break
            _scan(moves, job // LANES)
        is_priced, unmoved = True, unmoved + 1
        if at(moves.least, job % LANES) < value:
            value, is_priced, unmoved = _move(moves, job), False, 0
        job = (job + 1) % jobs
        is_priced &= job % LANES != 0
    return value


@plain_step
def best_improvement(moves: BlockMoves, value: int, floor: int) -> int:
    """Make the best of all moves, again and again."""
    while value > floor and not moves.meter[EXPIRED]:
        best, least = -1, value
        for first in range(0, len(moves.order), LANES):
            if not moves.meter[EXPIRED]:
                lane, least = first_below(moves.least, _scan(moves, first // LANES), least)
                best = first + lane if lane >= 0 else best
        if best < 0:
            break
        _scan(moves, best // LANES)
        value = _move(moves, best)
    return value


@plain_step
def descend_from(moves: BlockMoves, job: int, value: int) -> int:
    """For iterated greedy: go round the blocks from this job's on, making each one's best move."""
    blocks, block, fruitless = -(-len(moves.order) // LANES), job // LANES, 0
    while fruitless < blocks and not moves.meter[EXPIRED]:
        lane, _ = first_below(moves.least, _scan(moves, block), value)
        fruitless += 1
        if lane >= 0:
            value, fruitless = _move(moves, block * LANES + lane), 0
        block = (block + 1) % blocks
    return value


@inlined
def _forget(least_known: Array) -> None:
    for job in range(len(least_known)):
        least_known[job] = -1


@plain_step
def move_if_better(
    moves: BlockMoves, least_known: Array, position: int, value: int, is_new: bool
) -> int:
    """See `ig_classic.Classic.move`. `least_known` keeps the scans since the last move, by job."""
    job = at(moves.order, position)
    if is_new:
        _forget(least_known)
    if least_known[job] < value:
        for lane in range(_scan(moves, job // LANES)):
            least_known[job - job % LANES + lane] = at(moves.least, lane)
        if least_known[job] < value:
            value = _move(moves, job)
            _forget(least_known)
    return value
