"""Simulated annealing of the makespan, with an order of its own in each lane.

The times are stored by position, so nothing is gathered and no branch depends on a lane. A sweep
goes through the positions from one side. It carries the heads, against the tails that the sweep
before left. At position k, in all lanes at once, it

1. prices the job at k in the positions k to k + W, as a scan does;
2. adds Gumbel noise to each price and takes the least, which picks a position with Boltzmann's
   probability;
3. moves the job there by blends, and redoes the tails as far as any lane has moved;
4. adds the job that is now at k to the heads, which replace the tails behind it.

The next sweep is the mirror image. Now and then the chain with the worst recent mean is replaced
by a copy of a good one. There are 16 chains, since 32 half as long end higher.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.shop_steps import Second, Steps
from flowshop.kernel.lanes.rows import (
    NARROW_LANES,
    Narrow,
    Plus,
    Reversed,
    Unwritten,
    filled,
    read,
    write,
)
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    add_saturating,
    below,
    count_lanes,
    empty_lanes,
    first_lane,
    minimum,
    multiply,
    select,
    smallest,
    subtract,
)
from flowshop.kernel.loops.meter import EVALUATED, MOVES, note_best, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, seen_from
from flowshop.kernel.loops.randomness import random_below

CHAINS = NARROW_LANES
NOISES = 4096
# The fields of `Chains.state`.
POSITION, SWEEPS, RECORD, REPLACED_AT = range(4)


class Chains(NamedTuple):
    steps: Steps
    rows: int
    meter: Array
    trace: Array
    times: Array  # [position, column, lane]; a last column has the job's number
    heads: Array  # [gap, row, lane]: of one side behind the sweep, and of the other ahead of it
    values: Array  # [place, lane]: the makespans, and then the price at each distance
    moving: Array  # [distance]: the lanes whose job goes at least so far
    totals: Array  # [lane]: of the makespans after each sweep since the last replacement
    noise: Array
    best_order: Array
    random_state: Array
    state: Array


class Stage(NamedTuple):
    """How to go on at one temperature, to which `Chains.noise` has been scaled."""

    sweeps: int  # at which count to stop
    window: int
    whole_every: int  # every so many sweeps, the window is the whole order
    replace_every: int
    gain: int  # multiplies prices, so that the noise can be finer than a tick
    cap: int  # a rise in price that is never taken
    floor: int


def _narrow_zeros(shape: tuple[int, ...], lane_type: DTypeLike) -> Array:
    memory = empty_lanes((int(np.prod(shape)) // 2 + 1,), lane_type).ravel()
    memory[:] = 0
    return memory[: np.prod(shape) * CHAINS].reshape(*shape, CHAINS)


def new_chains(
    steps: Steps,
    times: Array,
    lane_type: DTypeLike,
    start: tuple[Array, int],
    clock: tuple[Array, Array],
    random_state: Array,
) -> Chains:
    """All begin at the order of `start`, which has its value. `times` are [job, column]."""
    (jobs, columns), (order, value) = times.shape, start
    lane_type = np.promote_types(lane_type, np.uint16 if jobs <= 2**16 else np.uint32)
    table = _narrow_zeros((jobs, columns + 1), lane_type)
    values = _narrow_zeros((jobs + 1,), lane_type)
    table[:], values[0] = np.column_stack([times[order], order])[..., None], value
    rows = columns + steps.further_rows
    heads, noise = _narrow_zeros((jobs + 2, rows), lane_type), np.zeros(NOISES + CHAINS, lane_type)
    moving = np.zeros(jobs, np.int64)
    totals = np.zeros(CHAINS, np.int64)
    state = np.array([0, 0, value, 0])
    tables = table, heads, values, moving, totals, noise
    return Chains(steps, rows, *clock, *tables, order.copy(), random_state, state)


@inlined
def _times(chains: Chains, side: int, position: int, direction: int) -> Narrow:
    """Of the job at a position that `side` counts, with the machines as `direction` meets them."""
    jobs, width, _ = chains.times.shape
    first = seen_from(side, position, jobs - 1) * width + direction * (width - 2)
    return Narrow(flat(chains.times), first * CHAINS, CHAINS - 2 * CHAINS * direction)


@inlined
def _heads(chains: Chains, side: int, gap: int) -> Narrow:
    place = seen_from(side, gap, len(chains.times))
    return Narrow(flat(chains.heads), place * chains.rows * CHAINS, CHAINS)


@inlined
def _values(chains: Chains) -> Narrow:
    return Narrow(flat(chains.values), 0, CHAINS)


@inlined
def _price(chains: Chains, side: int, position: int, reach: int) -> Any:
    """Fill in the makespan for each distance that the job may move; return the least."""
    rows, jobs, values = chains.rows, len(chains.times), _values(chains)
    passed = _heads(chains, FORWARD, jobs + 1)
    heads = _heads(chains, side, position)
    job = _times(chains, side, position, side)
    least = read(values, 0)
    for distance in range(1, reach + 1):
        other = _times(chains, side, position + distance, side)
        tails = Reversed(rows - 1, _heads(chains, side, position + distance + 1))
        moved = Second(Plus(False, passed, passed), job, Unwritten(passed))
        price = chains.steps.append_two(rows, side, heads, other, passed, moved, tails)
        write(values, distance, price)
        heads, least = passed, minimum(least, price)
    return least


@inlined
def _choose(chains: Chains, stage: Stage, reach: int, least: Any) -> int:
    """Fill in `moving` and the new makespans; return the furthest distance that a lane chose."""
    values, offset = _values(chains), random_below(chains.random_state, NOISES)
    best, cap, gain = filled(values, -1), filled(values, stage.cap), filled(values, stage.gain)
    value = read(values, 0)
    for distance in range(reach + 1):
        price = read(values, distance)
        noise = read(Narrow(flat(chains.noise), offset + CHAINS * distance & NOISES - 1, 0), 0)
        key = add_saturating(multiply(minimum(subtract(price, least), cap), gain), noise)
        lanes = below(key, best)
        put(chains.moving, distance, lanes)
        best, value = minimum(best, key), select(lanes, price, value)
    write(values, 0, value)
    further = furthest = 0
    for distance in range(reach, 0, -1):
        further |= at(chains.moving, distance)
        put(chains.moving, distance, further)
        furthest = max(furthest, distance if further else 0)
    return furthest


@inlined
def _move(chains: Chains, side: int, position: int, furthest: int) -> None:
    """From the furthest position back, exchange the job there with that at `position`."""
    carried = _times(chains, side, position, FORWARD)
    for place in range(position + furthest, position, -1):
        lanes, passed = at(chains.moving, place - position), _times(chains, side, place, FORWARD)
        for column in range(chains.times.shape[1]):
            one, other = read(carried, column), read(passed, column)
            write(passed, column, select(lanes, one, other))
            write(carried, column, select(lanes, other, one))
        times = _times(chains, side, place, 1 - side)
        behind, here = _heads(chains, side, place + 1), _heads(chains, side, place)
        chains.steps.append(chains.rows, 1 - side, behind, times, here)


@inlined
def _pass(chains: Chains, side: int, position: int) -> None:
    """The last gap keeps its zeros, which the other side begins with."""
    if position + 1 < len(chains.times):
        before, after = _heads(chains, side, position), _heads(chains, side, position + 1)
        chains.steps.append(chains.rows, side, before, _times(chains, side, position, side), after)


@helper
def _keep_best(chains: Chains) -> None:
    values, (jobs, width, _) = _values(chains), chains.times.shape
    record = chains.state[RECORD] = smallest(read(values, 0))
    lane = first_lane(below(read(values, 0), filled(values, record + 1)))
    for position in range(jobs):
        put(
            chains.best_order,
            position,
            at(chains.times, ((position + 1) * width - 1) * CHAINS + lane),
        )
    note_best(chains.trace, chains.meter, chains.state[SWEEPS], record)


@helper
def _replace_worst(chains: Chains) -> None:
    """By a copy of a random one of the better half. Ties go by the lanes' numbers."""
    totals = chains.totals
    wanted = random_below(chains.random_state, CHAINS // 2)
    worst = 0
    source = 0
    for lane in range(CHAINS):
        rank = 0
        for other in range(CHAINS):
            rank += at(totals, other) < at(totals, lane) + (other < lane)
        worst, source = lane if rank == CHAINS - 1 else worst, lane if rank == wanted else source
    for table, size in (
        (flat(chains.times), chains.times.size),
        (flat(chains.heads), chains.heads.size),
        (flat(chains.values), CHAINS),
    ):
        for first in range(0, size, CHAINS):
            put(table, first + worst, at(table, first + source))
    for lane in range(CHAINS):
        put(totals, lane, 0)


@plain_step
def prepare(chains: Chains) -> int:
    """Compute the tails for the first sweep."""
    for position in range(len(chains.times)):
        _pass(chains, MIRRORED, position)
    return 0


@plain_step
def go_on(chains: Chains, stage: Stage) -> int:
    """Until the stage's count of sweeps, its floor or the deadline; return the best makespan."""
    state, meter, jobs, values = chains.state, chains.meter, len(chains.times), _values(chains)
    while state[SWEEPS] < stage.sweeps and state[RECORD] > stage.floor:
        side, position = state[SWEEPS] & 1, state[POSITION]
        reach = jobs - 1 - position
        reach = min(reach, stage.window) if state[SWEEPS] % stage.whole_every else reach
        furthest = _choose(chains, stage, reach, _price(chains, side, position, reach))
        _move(chains, side, position, furthest)
        _pass(chains, side, position)
        if below(read(values, 0), filled(values, state[RECORD])):
            _keep_best(chains)
        meter[EVALUATED] += CHAINS * reach
        meter[MOVES] += count_lanes(at(chains.moving, 1)) if furthest else 0
        state[POSITION] = position + 1 if position + 1 < jobs else 0
        if position + 1 == jobs:
            state[SWEEPS] += 1
            for lane in range(CHAINS):
                chains.totals[lane] += at(chains.values, lane)
            if state[SWEEPS] - state[REPLACED_AT] >= stage.replace_every:
                state[REPLACED_AT] = state[SWEEPS]
                _replace_worst(chains)
        if out_of_time(meter, 2 * (reach + 2) * chains.rows):
            break
    return state[RECORD]
