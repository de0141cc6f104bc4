"""Simulated annealing of a blocking shop's makespan, by exchanges of jobs and of blocks of jobs.

With blocking, the heads after a few jobs no longer depend on what came before, but for a constant.
So the heads and tails are stored without that constant, a move is estimated from those at its
cuts alone, and making it changes only the entries near the cuts. There is one chain, and the lanes
hold 32 positions of its order. At each position a sweep tries

1. to exchange the job there with any other;
2. now and then, to exchange two neighbouring blocks, where one of the three cuts is here.

A move whose estimate is within a random allowance is made, and undone if its true rise is not.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.annealing import NOISES, POSITION, RECORD, SWEEPS
from flowshop.kernel.generic.shop_steps import longest_join
from flowshop.kernel.lanes.rows import PerLane, Reversed, Shared, filled, read, write
from flowshop.kernel.lanes.scalars import Array, at, flat, later, put
from flowshop.kernel.lanes.vectors import LANES, add, below, first_lane
from flowshop.kernel.loops.meter import EVALUATED, MOVES, note_best, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED
from flowshop.kernel.loops.randomness import random_below
from flowshop.kernel.shops.blocking import STEPS
from flowshop.problem.bounds import narrowest_type

VALUE = 3  # a field of `Chain.state`, after those that all annealing has
# The parts of `Chain.table`. The heads are those after the job, and the tails those before it.
_HEADS, _TAILS, _TIMES = FORWARD, MIRRORED, 2
# The rows of `Chain.prices`. Each is the makespan of some heads joined to some tails.
_PRESENT, _FROM_HERE, _TO_HERE, _SPARE = range(4)


class Chain(NamedTuple):
    """The jobs are in the places 1 to n, and gap k follows place k.

    Each part of the table has a row for each machine, as its side meets them, and two more. For
    heads and tails these are the constant that was taken off, and their mean; for times, the job.
    """

    jobs: int
    rows: int
    meter: Array
    trace: Array
    table: Array  # [part, row, place]
    prices: Array  # [row, gap]
    allowances: Array  # random rises that may be accepted, scaled to the temperature
    best_order: Array
    random_state: Array
    state: Array


class Stage(NamedTuple):
    sweeps: int  # at which count to stop
    blocks_every: int  # so many positions
    slack: int  # by which the first new join of a block exchange may be worse than the old one
    floor: int


def new_chain(
    times: Array, start: tuple[Array, int], clock: tuple[Array, Array], random_state: Array
) -> Chain:
    (jobs, rows), (order, value) = times.shape, start
    # No sum of three joins and an allowance may wrap.
    lane_type = narrowest_type(max(jobs, 2**8, 8 * (rows + 4) * int(times.max())))
    places = jobs + 2 + LANES
    table = np.zeros((3, rows + 2, places), lane_type)
    table[_TIMES, : rows + 1, 1 : jobs + 1] = np.column_stack([times[order], order]).T
    prices = np.zeros((_SPARE + rows, places), lane_type)
    allowances, state = np.zeros(NOISES, np.int64), np.array([0, 0, value, value])
    return Chain(jobs, rows, *clock, table, prices, allowances, order.copy(), random_state, state)


@inlined
def _cell(chain: Chain, part: int, row: int, place: int) -> int:
    return (part * (chain.rows + 2) + row) * chain.table.shape[2] + place


@inlined
def _lanes(chain: Chain, part: int, place: int) -> PerLane:
    return PerLane(flat(chain.table), _cell(chain, part, 0, place), chain.table.shape[2])


@inlined
def _shared(chain: Chain, part: int, place: int) -> Shared:
    return Shared(flat(chain.table), _cell(chain, part, 0, place), chain.table.shape[2])


@inlined
def _prices(chain: Chain, row: int, gap: int) -> PerLane:
    places = chain.table.shape[2]
    return PerLane(flat(chain.prices), row * places + gap, places)


@inlined
def _price(chain: Chain, row: int, gap: int) -> int:
    return at(chain.prices, row * chain.table.shape[2] + gap)


@inlined
def _join(chain: Chain, heads: Any, tails: Any) -> Any:
    return longest_join(chain.rows, heads, Reversed(chain.rows - 1, tails))


@inlined
def _between(low: int, high: int, first: int) -> int:
    """The mask of the lanes whose number, counted from `first`, is from `low` to below `high`."""
    return (1 << min(max(high - first, 0), LANES)) - (1 << min(max(low - first, 0), LANES))


@helper
def _repair(chain: Chain, side: int, place: int, least: int) -> int:
    """Redo a side's heads from a place on: `least` of them, and then until one stays as it was.

    Returns by how much the constants have risen.
    """
    table, rows, stride, step = flat(chain.table), chain.rows, chain.table.shape[2], 1 - 2 * side
    rise, changed = 0, 1
    while 1 <= place <= chain.jobs and (changed or least > 0):
        cell, time = _cell(chain, side, 0, place), _cell(chain, _TIMES, side * (rows - 1), place)
        departure = constant = later(at(table, time), at(table, cell - step + stride) * (rows > 1))
        changed = total = 0
        for row in range(1, rows):
            cell, time = cell + stride, time + step * stride
            departure += at(table, time)
            if row + 1 < rows:
                departure = later(departure, at(table, cell - step + stride))
            changed |= at(table, cell) ^ (departure - constant)
            total += departure - constant
            put(table, cell, departure - constant)
        rise += constant - at(table, cell + stride)
        put(table, cell + stride, constant)
        put(table, cell + 2 * stride, np.uint64(total) // np.uint64(rows))
        place, least = place + step, least - 1
    return rise


@helper
def _exchange(chain: Chain, one: int, middle: int, other: int) -> None:
    """The blocks between three gaps change places; or, if `middle` is 0, the jobs at two places."""
    table, spare, stride = flat(chain.table), flat(chain.prices), chain.table.shape[2]
    if not middle:
        for row in range(_cell(chain, _TIMES, 0, 0), chain.table.size - stride, stride):
            held = at(table, row + one)
            put(table, row + one, at(table, row + other))
            put(table, row + other, held)
        return
    for row in range(1, chain.table.size - stride, stride):
        # Whole vectors are copied, so the jobs after the blocks are set aside and put back.
        _copy(table, row + one, spare, _SPARE * stride, other - one)
        after = read(PerLane(table, row + other, 0), 0)
        _copy(spare, _SPARE * stride + middle - one, table, row + one, other - middle)
        _copy(spare, _SPARE * stride, table, row + one + other - middle, middle - one)
        write(PerLane(table, row + other, 0), 0, after)


@inlined
def _copy(source: Any, first: int, target: Any, place: int, count: int) -> None:
    for offset in range(0, count, LANES):
        write(PerLane(target, place + offset, 0), 0, read(PerLane(source, first + offset, 0), 0))


@helper
def _move(chain: Chain, one: int, middle: int, other: int) -> int:
    """Make an `_exchange`, and bring the heads up to date. Returns the rise of the makespan."""
    last = _cell(chain, _HEADS, chain.rows - 1, chain.jobs)
    rise = -at(chain.table, last)
    _exchange(chain, one, middle, other)
    if middle:
        for gap in (one, one + other - middle, other):
            rise += _repair(chain, FORWARD, gap + 1, 0)
    else:
        rise += _repair(chain, FORWARD, one, 0) + _repair(chain, FORWARD, other, 0)
    return rise + at(chain.table, last)


@helper
def _join_all(chain: Chain) -> None:
    for gap in range(0, chain.jobs + 1, LANES):
        joined = _join(chain, _lanes(chain, _HEADS, gap), _lanes(chain, _TAILS, gap + 1))
        write(_prices(chain, _PRESENT, gap), 0, joined)


@helper
def _try(chain: Chain, one: int, middle: int, other: int, allowance: int) -> bool:
    rise, state = _move(chain, one, middle, other), chain.state
    out_of_time(chain.meter, 100 * chain.rows)
    if rise > allowance:
        _move(chain, one, one + other - middle if middle else 0, other)
        return False
    for place in (other, one + other - middle if middle else 0, one):
        _repair(chain, MIRRORED, place, 0)
    _join_all(chain)
    chain.meter[MOVES] += 1
    state[VALUE] += rise
    if state[VALUE] < state[RECORD]:
        state[RECORD] = state[VALUE]
        for position in range(chain.jobs):
            job = at(chain.table, _cell(chain, _TIMES, chain.rows, position + 1))
            put(chain.best_order, position, job)
        note_best(chain.trace, chain.meter, state[SWEEPS], state[RECORD])
    return True


@inlined
def _put_between(chain: Chain, heads: Any, times: Any, tails: Any) -> Any:
    rows, spare = chain.rows, _prices(chain, _SPARE, 0)
    return STEPS.append_and_join(rows, FORWARD, heads, times, spare, Reversed(rows - 1, tails))


@helper
def _exchange_jobs(chain: Chain, here: int, allowance: int) -> None:
    """With the first job that will do, from a random vector of places on."""
    vectors = (chain.jobs + LANES - 1) // LANES
    current = _price(chain, _PRESENT, here) + at(
        chain.table, _cell(chain, _HEADS, chain.rows, here)
    )
    heads, tails = _shared(chain, _HEADS, here - 1), _shared(chain, _TAILS, here + 1)
    first = 1 + LANES * random_below(chain.random_state, vectors)
    for _ in range(vectors):
        first = first + LANES if first + LANES <= chain.jobs else 1
        before, after = _lanes(chain, _HEADS, first - 1), _lanes(chain, _TAILS, first + 1)
        new = add(
            _put_between(chain, heads, _lanes(chain, _TIMES, first), tails),
            _put_between(chain, before, _shared(chain, _TIMES, here), after),
        )
        old = add(
            read(_prices(chain, _PRESENT, first), 0), read(_lanes(chain, _HEADS, first), chain.rows)
        )
        lanes = below(new, add(old, filled(before, current + allowance + 1)))
        lanes &= _between(1, chain.jobs + 1, first) & ~_between(here, here + 1, first)
        while lanes:
            there, lanes = first + first_lane(lanes), lanes & lanes - 1
            if _try(chain, min(here, there), 0, max(here, there), allowance):
                return


@helper
def _close_cycle(chain: Chain, here: int, second: int, allowance: int) -> bool:
    """The heads of `here` get the tails of `second`. Find the third cut, and try those that fit."""
    limit = _price(chain, _PRESENT, here) + _price(chain, _PRESENT, second) + allowance + 1
    heads, paid = _shared(chain, _HEADS, second), _price(chain, _FROM_HERE, second)
    low, high = min(here, second), max(here, second)
    # Round the order, the third cut comes after the second and before the first.
    outside, inside = ((high + 1, chain.jobs + 1), (0, low)), ((low + 1, high), (0, 0))
    for begin, end in outside if here < second else inside:
        for first in range(begin, end, LANES):
            tails = _lanes(chain, _TAILS, first + 1)
            new = add(_join(chain, heads, tails), read(_prices(chain, _TO_HERE, first), 0))
            old = add(read(_prices(chain, _PRESENT, first), 0), filled(tails, limit))
            lanes = below(add(new, filled(tails, paid)), old) & _between(begin, end, first)
            while lanes:
                third, lanes = first + first_lane(lanes), lanes & lanes - 1
                one, other = min(low, third), max(high, third)
                if _try(chain, one, low + high + third - one - other, other, allowance):
                    return True
    return False


@helper
def _exchange_blocks(chain: Chain, here: int, allowance: int, slack: int) -> None:
    heads, tails = _shared(chain, _HEADS, here), _shared(chain, _TAILS, here + 1)
    for first in range(0, chain.jobs + 1, LANES):
        from_here = _join(chain, heads, _lanes(chain, _TAILS, first + 1))
        write(_prices(chain, _FROM_HERE, first), 0, from_here)
        write(_prices(chain, _TO_HERE, first), 0, _join(chain, _lanes(chain, _HEADS, first), tails))
    mean = add(read(heads, chain.rows + 1), filled(heads, slack))
    for first in range(0, chain.jobs + 1, LANES):
        # A join less the mean of its heads measures idle time, whatever the heads' shape.
        their_mean = read(_lanes(chain, _HEADS, first), chain.rows + 1)
        new = add(read(_prices(chain, _FROM_HERE, first), 0), their_mean)
        lanes = below(new, add(read(_prices(chain, _PRESENT, first), 0), mean))
        lanes &= _between(0, chain.jobs + 1, first) & ~_between(here, here + 1, first)
        while lanes:
            second, lanes = first + first_lane(lanes), lanes & lanes - 1
            if _close_cycle(chain, here, second, allowance):
                return


@plain_step
def prepare(chain: Chain) -> int:
    _repair(chain, FORWARD, 1, chain.jobs)
    _repair(chain, MIRRORED, chain.jobs, chain.jobs)
    _join_all(chain)
    return 0


@plain_step
def go_on(chain: Chain, stage: Stage) -> int:
    """Until the stage's count of sweeps, its floor or the deadline; return the best makespan."""
    state, jobs, random_state = chain.state, chain.jobs, chain.random_state
    while state[SWEEPS] < stage.sweeps and state[RECORD] > stage.floor:
        position = state[POSITION]
        _exchange_jobs(
            chain, position + 1, at(chain.allowances, random_below(random_state, NOISES))
        )
        if position % stage.blocks_every == 0:
            gap = random_below(random_state, jobs + 1)
            allowance = at(chain.allowances, random_below(random_state, NOISES))
            _exchange_blocks(chain, gap, allowance, stage.slack)
        chain.meter[EVALUATED] += jobs
        state[POSITION] = position + 1 if position + 1 < jobs else 0
        state[SWEEPS] += position + 1 == jobs
        if out_of_time(chain.meter, jobs * chain.rows // 4 + 50):
            break
    return state[RECORD]
