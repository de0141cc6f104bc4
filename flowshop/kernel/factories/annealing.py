"""Simulated annealing of one solution, with its candidate moves in the lanes.

Moving a job across unbalances two factories, so exchanges do the work, and few are accepted. Each
factory keeps heads and tails in which lane x leaves out the x-th job of a window, and the last lane
nobody. A step takes a job a and another factory. It prices a in that factory less each job b, and
each b in a's factory less a. The lane of nobody is a plain transfer. Other steps move a job within
its factory. Gumbel noise on the energies picks a move with Boltzmann's probability.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.generic.annealing import NOISES, POSITION, RECORD, SWEEPS
from flowshop.kernel.generic.tables import Tables, clear_rows, times_of
from flowshop.kernel.lanes.rows import (
    Both,
    Either,
    PerLane,
    Reversed,
    Shared,
    Shifted,
    Unwritten,
    filled,
    write,
)
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, flat, put
from flowshop.kernel.lanes.vectors import LANES, empty_lanes, minimum, store
from flowshop.kernel.loops.meter import EVALUATED, MOVES, note_best, out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, copy_into, put_in, take_out
from flowshop.kernel.loops.randomness import random_below

WINDOW = NOBODY = LANES - 1
STEPS_IN_A_WINDOW = 16
SIZE, VALUE, OFFSET, STEPS = range(4)  # the fields of `Chain.factories`; the last two of its window
_HERE, _THERE = 0, 2  # places in `Chain.prices`, each for two jobs
_LEAST = -1  # as a gap of those


class Chain(NamedTuple):
    tables: Tables
    meter: Array
    trace: Array
    orders: Array  # [factory, position]
    factories: Array  # [factory, field]
    heads: Array  # [factory, side, gap, row, lane]
    times: Array  # [factory, row, lane]: of the window's jobs
    without: Array  # [factory, lane]: its makespan
    prices: Array  # [place, 1 + gap, lane]
    noise: Array
    best_order: Array
    random_state: Array
    state: Array


class Stage(NamedTuple):
    sweeps: int  # at which count to stop; a sweep has a step for each job
    exchanges: int  # of 100 steps
    # The weights in a factory's energy: of its makespan, and of what that lies above the mean and
    # above the makespan that would be a new record.
    weight: int
    weight_above_mean: int
    weight_above_record: int
    floor: int


def new_chain(
    tables: Tables,
    orders: list[list[int]],
    start: tuple[Array, int],
    clock: tuple[Array, Array],
    random_state: Array,
) -> Chain:
    """A factory has room for twice its share of the jobs, or for as many as `orders` give it."""
    count, lane_type, rows = len(orders), tables.times.dtype, tables.rows
    room = max(2 * -(-tables.jobs // count) + WINDOW, *map(len, orders))
    table, factories = np.zeros((count, room), np.int64), np.zeros((count, 4), np.int64)
    for factory, order in enumerate(orders):
        table[factory, : len(order)], factories[factory, SIZE] = order, len(order)
    shapes = (count, 2, room + 1, rows), (count, rows), (count,), (4, room + 2)
    heads, times, without, prices = (empty_lanes(shape, lane_type) for shape in shapes)
    times[:], lanes = 0, (heads, times, without, prices)
    noise, state = np.zeros(NOISES, np.int64), np.array([0, 0, start[1]])
    return Chain(
        tables, *clock, table, factories, *lanes, noise, start[0].copy(), random_state, state
    )


@inlined
def _heads(chain: Chain, factory: int, side: int, gap: int) -> PerLane:
    place = (2 * factory + side) * chain.heads.shape[2] + gap
    return PerLane(flat(chain.heads), place * chain.tables.rows * LANES, LANES)


@inlined
def _of_one_lane(rows: PerLane, lane: int) -> Shared:
    return Shared(rows.table, rows.first + lane, rows.stride)


@inlined
def _window_times(chain: Chain, factory: int) -> PerLane:
    return PerLane(flat(chain.times), factory * chain.tables.rows * LANES, LANES)


@inlined
def _in_window(chain: Chain, factory: int) -> int:
    return min(WINDOW, chain.factories[factory, SIZE])


@inlined
def _pass(chain: Chain, factory: int, side: int, position: int) -> None:
    tables, lane = chain.tables, position - chain.factories[factory, OFFSET]
    before = _heads(chain, factory, side, position + side)
    after = _heads(chain, factory, side, position + 1 - side)
    times = times_of(tables, side, chain.orders[factory, position])
    hole = 1 << lane if 0 <= lane < WINDOW else 0
    tables.steps.append(tables.rows, side, before, times, Either(hole, before, after))


@helper
def _change(chain: Chain, factory: int, first: int, last: int) -> None:
    """Redo what depends on the positions from `first` to below `last`."""
    size, offset = chain.factories[factory, SIZE], chain.factories[factory, OFFSET]
    tables, rows = chain.tables, chain.tables.rows
    ending = _heads(chain, factory, MIRRORED, size)
    clear_rows(rows, _heads(chain, factory, FORWARD, 0))
    clear_rows(rows, ending)
    for position in range(first, size):
        _pass(chain, factory, FORWARD, position)
    for position in range(last - 1, -1, -1):
        _pass(chain, factory, MIRRORED, position)
    for position in range(max(first, offset), min(last, offset + WINDOW)):
        source, target = 2 * rows * chain.orders[factory, position], factory * rows * LANES
        for row in range(rows):
            time = at(tables.doubled_times, source + 2 * row)
            put(chain.times, target + row * LANES + position - offset, time)
    whole = _heads(chain, factory, FORWARD, size)
    store(chain.without, factory, tables.steps.join(rows, whole, Reversed(rows - 1, ending)))
    chain.factories[factory, VALUE] = at(chain.without, factory * LANES + NOBODY)
    out_of_time(chain.meter, 2 * size * rows)


@helper
def _move_window(chain: Chain, factory: int) -> None:
    """Those at the two ends are drawn more often, since they alone have the first and last jobs."""
    size, offset = chain.factories[factory, SIZE], 0
    if size > WINDOW:
        offset = random_below(chain.random_state, size) - WINDOW // 2
    chain.factories[factory, OFFSET] = max(0, min(offset, size - WINDOW))
    chain.factories[factory, STEPS] = 0
    _change(chain, factory, 0, size)


@inlined
def _visit(chain: Chain, factory: int) -> None:
    fields = chain.factories[factory]
    fields[STEPS] += 1
    if fields[STEPS] > STEPS_IN_A_WINDOW and fields[SIZE] > WINDOW:
        _move_window(chain, factory)


@inlined
def _prices(chain: Chain, place: int) -> PerLane:
    return PerLane(flat(chain.prices), place * chain.prices.shape[1] * LANES, LANES)


@inlined
def _price(chain: Chain, gaps: int, heads: Any, times: Any, tails: Any, prices: Any) -> None:
    """`heads` and `tails` are those of gap 0."""
    steps, rows, least = chain.tables.steps, chain.tables.rows, filled(prices, -1)
    for gap in range(gaps):
        before, behind = Shifted(gap * rows, heads), Reversed((gap + 1) * rows - 1, tails)
        price = steps.append_and_join(rows, FORWARD, before, times, Unwritten(prices), behind)
        write(prices, gap + 1, price)
        least = minimum(least, price)
    write(prices, _LEAST + 1, least)
    chain.meter[EVALUATED] += gaps * LANES
    out_of_time(chain.meter, (gaps + 4) * rows)


@inlined
def _energy(stage: Stage, limits: tuple[int, int], value: int) -> int:
    above_mean, above_record = max(0, value - limits[0]), max(0, value - limits[1])
    return (
        stage.weight * value
        + stage.weight_above_mean * above_mean
        + stage.weight_above_record * above_record
    )


@inlined
def _noise(chain: Chain, place: int) -> int:
    return at(chain.noise, place & NOISES - 1)


@inlined
def _price_at(chain: Chain, place: int, gap: int, lane: int) -> int:
    return at(chain.prices, (place * chain.prices.shape[1] + gap + 1) * LANES + lane)


@helper
def _replace(chain: Chain, factory: int, place: int, lane: int, leaving: int, job: int) -> None:
    """The job takes one of its best gaps, and the one at `leaving` goes. -1 stands for none."""
    order, size, gap = chain.orders[factory], chain.factories[factory, SIZE], 0
    if job >= 0:
        gap = random_below(chain.random_state, size + 1)
        while _price_at(chain, place, gap, lane) != _price_at(chain, place, _LEAST, lane):
            gap = gap + 1 if gap < size else 0
    if leaving >= 0:
        take_out(order[:size], leaving)
        size, gap = size - 1, gap - (gap > leaving)
    if job >= 0:
        put_in(order[: size + 1], gap, job)
        size += 1
    if size == chain.factories[factory, SIZE]:
        _change(chain, factory, min(gap, leaving), max(gap, leaving) + 1)
    else:
        chain.factories[factory, SIZE] = size
        _move_window(chain, factory)


@helper
def _price_exchanges(chain: Chain, here: int, there: int, lanes: tuple[int, int]) -> None:
    """For two jobs of `here` at once, since loading the tables takes most of the time."""
    tables, fields, (one, other) = chain.tables, chain.factories, lanes
    window = chain.orders[here, fields[here, OFFSET] :]
    times = Both(times_of(tables, FORWARD, window[one]), times_of(tables, FORWARD, window[other]))
    heads, tails = _heads(chain, there, FORWARD, 0), _heads(chain, there, MIRRORED, 0)
    prices = Both(_prices(chain, _THERE), _prices(chain, _THERE + 1))
    _price(chain, fields[there, SIZE] + 1, Both(heads, heads), times, Both(tails, tails), prices)
    heads, tails = _heads(chain, here, FORWARD, 0), _heads(chain, here, MIRRORED, 0)
    before = Both(_of_one_lane(heads, one), _of_one_lane(heads, other))
    behind = Both(_of_one_lane(tails, one), _of_one_lane(tails, other))
    theirs, prices = (
        _window_times(chain, there),
        Both(_prices(chain, _HERE), _prices(chain, _HERE + 1)),
    )
    _price(chain, fields[here, SIZE] + 1, before, Both(theirs, theirs), behind, prices)
    for which in range(2):
        chain.prices[_HERE + which, 0, NOBODY] = chain.without[here, lanes[which]]


@helper
def _exchange(chain: Chain, stage: Stage, limits: tuple[int, int], here: int, there: int) -> bool:
    fields, state, count = chain.factories, chain.random_state, _in_window(chain, there)
    lanes = (
        random_below(state, _in_window(chain, here)),
        random_below(state, _in_window(chain, here)),
    )
    _price_exchanges(chain, here, there, lanes)
    now = _energy(stage, limits, fields[here, VALUE]) + _energy(stage, limits, fields[there, VALUE])
    for which in range(2):
        first, chosen = random_below(state, NOISES), -1
        least = now + _noise(chain, first + LANES)
        for turn in range(count + (fields[there, SIZE] < chain.orders.shape[1])):
            lane = turn if turn < count else NOBODY
            key = _energy(stage, limits, _price_at(chain, _HERE + which, _LEAST, lane))
            key += _energy(stage, limits, _price_at(chain, _THERE + which, _LEAST, lane))
            key += _noise(chain, first + lane)
            chosen, least = lane if key < least else chosen, min(key, least)
        if chosen >= 0:
            position = fields[here, OFFSET] + lanes[which]
            leaving = -1 if chosen == NOBODY else fields[there, OFFSET] + chosen
            job, other = (
                chain.orders[here, position],
                -1 if leaving < 0 else chain.orders[there, leaving],
            )
            _replace(chain, here, _HERE + which, chosen, position, other)
            _replace(chain, there, _THERE + which, chosen, leaving, job)
            return True
    return False


@helper
def _shift(chain: Chain, stage: Stage, limits: tuple[int, int], factory: int) -> bool:
    """The window's jobs take turns, until one moves."""
    size, count = chain.factories[factory, SIZE], _in_window(chain, factory)
    heads, tails = _heads(chain, factory, FORWARD, 0), _heads(chain, factory, MIRRORED, 0)
    _price(chain, size + 1, heads, _window_times(chain, factory), tails, _prices(chain, _HERE))
    begin = random_below(chain.random_state, count)
    for turn in range(count):
        lane, first = (begin + turn) % count, random_below(chain.random_state, NOISES)
        position, chosen, least = chain.factories[factory, OFFSET] + lane, 0, UNBOUNDED
        for gap in range(size):
            price = _price_at(chain, _HERE, gap + (gap > position), lane)
            key = _energy(stage, limits, price) + _noise(chain, first + gap)
            chosen, least = gap if key < least else chosen, min(key, least)
        if chosen != position:
            order = chain.orders[factory, :size]
            put_in(order, chosen, take_out(order, position))
            _change(chain, factory, min(chosen, position), max(chosen, position) + 1)
            return True
    return False


@helper
def _keep_best(chain: Chain, makespan: int) -> None:
    begin, chain.state[RECORD] = 0, makespan
    for factory in range(len(chain.orders)):
        end = begin + chain.factories[factory, SIZE]
        copy_into(chain.best_order[begin:end], chain.orders[factory, : end - begin])
        if end < len(chain.best_order):
            chain.best_order[end] = chain.tables.jobs
        begin = end + 1
    note_best(chain.trace, chain.meter, chain.state[SWEEPS], makespan)


@inlined
def _mean_and_makespan(chain: Chain) -> tuple[int, int]:
    total = longest = 0
    for factory in range(len(chain.orders)):
        value = chain.factories[factory, VALUE]
        total, longest = total + value, max(longest, value)
    return total // len(chain.orders), longest


@plain_step
def prepare(chain: Chain) -> int:
    for factory in range(len(chain.orders)):
        _move_window(chain, factory)
    return 0


@plain_step
def go_on(chain: Chain, stage: Stage) -> int:
    """Until the stage's count of sweeps, its floor or the deadline; return the best makespan."""
    state, random, count = chain.state, chain.random_state, len(chain.orders)
    mean = _mean_and_makespan(chain)[0]
    while state[SWEEPS] < stage.sweeps and state[RECORD] > stage.floor:
        here, limits = random_below(random, count), (mean, state[RECORD] - 1)
        while not chain.factories[here, SIZE]:
            here = (here + 1) % count
        _visit(chain, here)
        if random_below(random, 100) < stage.exchanges:
            there = (here + 1 + random_below(random, count - 1)) % count
            _visit(chain, there)
            has_moved = _exchange(chain, stage, limits, here, there)
        else:
            has_moved = _shift(chain, stage, limits, here)
        if has_moved:
            chain.meter[MOVES] += 1
            mean, makespan = _mean_and_makespan(chain)
            if makespan < state[RECORD]:
                _keep_best(chain, makespan)
        state[POSITION] = (state[POSITION] + 1) % chain.tables.jobs
        state[SWEEPS] += not state[POSITION]
        if out_of_time(chain.meter, 100):
            break
    return state[RECORD]
