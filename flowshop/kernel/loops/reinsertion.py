"""Descents, levels, NEH and greedy steps for any cost, given the value of a job in every gap."""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import LANES
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, MOVES, PRUNED
from flowshop.kernel.loops.orders import copy_into, put_in, take_out
from flowshop.kernel.loops.randomness import random_below
from flowshop.kernel.loops.sets import advance

NO_GAP = -1
LOWEST = -(2**63)
_LONG_STREAK = 6  # after so many jobs without a gain, the lookahead is cheaper


class Pricer(NamedTuple):
    evaluate: Step  # (order) -> its value
    price: Step  # (order, job, values): fills in the value for each gap, unless the time is up
    order: Array
    values: Array
    meter: Array


class Lookahead(NamedTuple):
    """A search of level 1 under a bound. It finds a descent's next move sooner if few jobs gain."""

    improve: Step  # as `Levels.improve`; its address is 0 if there is none
    cursor: Array


class Stack(NamedTuple):
    """For putting a set of jobs back one at a time."""

    orders: Array  # [depth, position]
    values: Array  # [depth, gap]
    gaps: Array  # [depth]: the next gap to try
    staying: Array  # [depth]: how many of the jobs that stay lie before that gap
    is_open: Array  # [depth, gap among the jobs that stay]: false where a bound says no
    best_order: Array


def new_values(jobs: int, *more: int) -> Array:
    return np.empty((*more, jobs + LANES), np.int64)


def new_stack(jobs: int, levels: int) -> Stack:
    gaps, staying = np.empty((2, levels), np.int64)
    is_open = np.ones((levels, jobs + 1), np.bool_)
    orders = np.empty((levels, jobs), np.int64)
    return Stack(orders, new_values(jobs, levels), gaps, staying, is_open, np.empty(jobs, np.int64))


@helper
def _price(pricer: Pricer, rest: Array, job: int, values: Array) -> bool:
    take(pricer.price, (rest, job, values))
    pricer.meter[EVALUATED] += len(rest) + 1
    return bool(pricer.meter[EXPIRED] == 0)


@helper
def first_below(values: Array, gaps: int, limit: int) -> tuple[int, int]:
    """The earliest best gap and its value, if that is below `limit`."""
    least = limit
    for gap in range(gaps):
        least = min(least, at(values, gap))
    for gap in range(gaps if least < limit else 0):
        if at(values, gap) == least:
            return gap, least
    return NO_GAP, limit


@step
def go_to(pricer: Pricer, order: Array) -> int:
    copy_into(pricer.order, order)
    return take(pricer.evaluate, (order,))


@helper
def _best_move(pricer: Pricer, order: Array, position: int, value: int) -> tuple[int, int]:
    job = take_out(order, position)
    in_time = _price(pricer, order[:-1], job, pricer.values)
    put_in(order, position, job)
    return first_below(pricer.values, len(order) if in_time else 0, value)


@inlined
def _move(pricer: Pricer, order: Array, position: int, gap: int) -> None:
    put_in(order, gap, take_out(order, position))
    pricer.meter[MOVES] += 1


@step
def move_if_better(pricer: Pricer, position: int, value: int, is_new: bool) -> int:
    """See `ig_classic.Classic.move`."""
    gap, value = _best_move(pricer, pricer.order, position, value)
    if gap != NO_GAP:
        _move(pricer, pricer.order, position, gap)
    return value


@helper
def _descend(
    pricer: Pricer, lookahead: Lookahead, position: int, streak: int, value: int, floor: int
) -> int:
    """Visit the positions in a cycle, and move each job that gains to its earliest best place."""
    order, cursor, unmoved = pricer.order, lookahead.cursor, 0
    while unmoved < len(order) and value > floor and not pricer.meter[EXPIRED]:
        if lookahead.improve.address and streak >= _LONG_STREAK:
            cursor[0], before = position, value
            value = take(lookahead.improve, (cursor, len(order), value))
            if value == before:
                break
            position, streak, unmoved = cursor[0], (cursor[0] - position) % len(order), 0
            continue
        gap, value = _best_move(pricer, order, position, value)
        unmoved, streak = unmoved + 1, streak + 1
        if gap != NO_GAP:
            _move(pricer, order, position, gap)
            unmoved = streak = 0
        position = (position + 1) % len(order)
    return value


@step
def first_improvement(pricer: Pricer, lookahead: Lookahead, value: int, floor: int) -> int:
    return _descend(pricer, lookahead, 0, _LONG_STREAK, value, floor)


@step
def descend_from(pricer: Pricer, lookahead: Lookahead, position: int, value: int) -> int:
    return _descend(pricer, lookahead, position, 0, value, LOWEST)


@step
def descend_on(pricer: Pricer, order: Array) -> int:
    value, position, unmoved = take(pricer.evaluate, (order,)), 0, 0
    while unmoved < len(order):
        gap, value = _best_move(pricer, order, position, value)
        unmoved += 1
        if gap != NO_GAP:
            _move(pricer, order, position, gap)
            unmoved = 0
        position = (position + 1) % len(order)
    return value


@step
def best_improvement(pricer: Pricer, value: int, floor: int) -> int:
    order = pricer.order
    while value > floor and not pricer.meter[EXPIRED]:
        source = target = NO_GAP
        for position in range(len(order)):
            gap, value = _best_move(pricer, order, position, value)
            if gap != NO_GAP:
                source, target = position, gap
            if pricer.meter[EXPIRED]:
                break
        if source == NO_GAP:
            break
        _move(pricer, order, source, target)
    return value


@inlined
def _stays(order: Array, positions: Array, job: int) -> bool:
    stays = True
    for position in positions:
        stays &= at(order, position) != job
    return stays


@helper
def put_back(pricer: Pricer, stack: Stack, pruning: bool, positions: Array, value: int) -> int:
    """Record the best way to put these jobs back if it beats `value`; return the better.

    With `pruning`, the value of a partial order must bound that of any order containing it.
    """
    order, meter, last = pricer.order, pricer.meter, len(positions) - 1
    orders, values, gaps = stack.orders, stack.values, stack.gaps
    copy_into(orders[0], order)
    for slot in range(last, -1, -1):
        take_out(orders[0], positions[slot])
    depth = gaps[0] = stack.staying[0] = 0
    while depth >= 0:
        length, job, gap = len(order) - 1 - last + depth, order[positions[depth]], gaps[depth]
        needs_prices = gap == 0 and (pruning or depth == last)
        if needs_prices and not _price(pricer, orders[depth, :length], job, values[depth]):
            break
        is_open = stack.is_open[depth, stack.staying[depth]]
        gaps[depth] += 1
        stack.staying[depth] += gap < length and _stays(
            order, positions[:depth], orders[depth, gap]
        )
        if depth == last:
            gap, value = first_below(values[depth], length + 1, value)
            if gap != NO_GAP:
                copy_into(stack.best_order, orders[depth])
                put_in(stack.best_order, gap, job)
        if depth == last or gap > length:
            depth -= 1
        elif not is_open or (pruning and values[depth, gap] >= value):
            meter[PRUNED] += 1
        elif depth or gap != positions[0]:  # with a job back at home, it lies in a lower level
            copy_into(orders[depth + 1], orders[depth])
            put_in(orders[depth + 1, : length + 1], gap, job)
            depth += 1
            gaps[depth] = stack.staying[depth] = 0
    return value


@step
def put_set_back(pricer: Pricer, stack: Stack, pruning: bool, positions: Array, value: int) -> int:
    return put_back(pricer, stack, pruning, positions, value)


@step
def improve_level(
    pricer: Pricer,
    stack: Stack,
    take_best: bool,
    pruning: bool,
    cursor: Array,
    left: int,
    value: int,
) -> int:
    """As `makespan.levels.improve_level` does for the makespan."""
    best = value
    while left and not pricer.meter[EXPIRED] and (take_best or best == value):
        best, left = put_back(pricer, stack, pruning, cursor, best), left - 1
        advance(cursor, len(pricer.order))
    if best < value:
        copy_into(pricer.order, stack.best_order)
        pricer.meter[MOVES] += 1
    return best


@helper
def _insert_best(pricer: Pricer, order: Array, job: int, barred: int) -> int:
    """Insert at the latest best gap. While no job is late, that keeps the jobs as they came."""
    best, values = len(order) - 1, pricer.values
    if _price(pricer, order[:-1], job, values):
        for gap in range(len(order) - 2, -1, -1):
            if gap != barred and (best == barred or at(values, gap) < at(values, best)):
                best = gap
    put_in(order, best, job)
    return at(values, best)


@step
def construct(pricer: Pricer, jobs: Array) -> int:
    """Insert `jobs` one by one into an empty order; once the time is up, append the rest."""
    copy_into(pricer.order, jobs)
    for placed in range(len(jobs)):
        if not pricer.meter[EXPIRED]:
            _insert_best(pricer, pricer.order[: placed + 1], jobs[placed], NO_GAP)
    return take(pricer.evaluate, (pricer.order,))


@step
def rebuild(
    pricer: Pricer, descend: Step, state: Array, removed: Array, origin: Array, go_back: bool
) -> int:
    """Take random jobs out, put them back at their best gaps, and descend.

    `descend` takes a random position or job at which to begin, and the order's value.
    """
    order, length, barred, value = pricer.order, len(origin), NO_GAP, 0
    if go_back:
        copy_into(order, origin)
    for slot in range(len(removed)):
        position = random_below(state, length)
        removed[slot] = take_out(order[:length], position)
        length -= 1
        if slot == 0:
            barred = position  # else the first job mostly goes straight back
    for job in removed:
        length += 1
        value, barred = _insert_best(pricer, order[:length], job, barred), NO_GAP
    return take(descend, (random_below(state, length), value))


@step
def price_block(evaluate: Step, trial: Array, rest: Array, block: Array, values: Array) -> int:
    """Order by order, where a shop has nothing quicker."""
    order = trial[: len(rest) + len(block)]
    copy_into(order[len(block) :], rest)
    for gap in range(len(rest) + 1):
        if gap:
            order[gap - 1] = rest[gap - 1]
        copy_into(order[gap : gap + len(block)], block)
        values[gap] = take(evaluate, (order,))
    return 0
