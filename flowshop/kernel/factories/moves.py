"""Descents, NEH2 and greedy steps over several factories.

Where several factories are at the makespan, no single move lowers it. So a descent also takes the
moves that leave fewer of them there. It compares keys, which hold both.
"""

from typing import NamedTuple

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.factories.pricing import Lines, load, price_in
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at
from flowshop.kernel.loops.meter import EXPIRED, MOVES
from flowshop.kernel.loops.orders import copy_into, put_in, take_out
from flowshop.kernel.loops.randomness import random_below, shuffle
from flowshop.kernel.loops.reinsertion import LOWEST, NO_GAP, first_below

_KEYS_OF_A_MAKESPAN = 128  # more than there are factories


class Moves(NamedTuple):
    lines: Lines
    order: Array  # the solution
    visits: Array  # the jobs, in the sequence in which a descent tries them
    partial_orders_bound: bool


@helper
def _key(lines: Lines, factory: int, value: int) -> int:
    """If that factory had this value."""
    total = longest = count = 0
    for other in range(len(lines.sizes)):
        alone = value if other == factory else at(lines.values, other)
        count = 1 if alone > longest else count + (alone == longest)
        total, longest = total + alone, max(longest, alone)
    return total if lines.is_sum else longest * _KEYS_OF_A_MAKESPAN + count


@inlined
def _place_of(moves: Moves, job: int) -> tuple[int, int]:
    """Its position in the solution, and its factory."""
    position = factory = 0
    while at(moves.order, position) != job:
        factory += at(moves.order, position) == moves.lines.separator
        position += 1
    return position, factory


@helper
def _best_move(moves: Moves, job: int, value: int, limit: int) -> tuple[int, int]:
    """The earliest best gap for a job of the loaded solution, and its key if below `limit`."""
    (lines, order, _, _), (position, home), best, first = moves, _place_of(moves, job), NO_GAP, 0
    if moves.partial_orders_bound and not lines.is_sum and lines.values[home] < value:
        return NO_GAP, limit  # no factory at the makespan would end sooner
    take_out(order, position)
    load(lines, order[:-1])
    for factory in range(len(lines.sizes)):
        prices = lines.prices[factory, : price_in(lines, factory, job)]
        gap, alone = first_below(prices, len(prices), UNBOUNDED)
        if not lines.meter[EXPIRED] and _key(lines, factory, alone) < limit:
            best, limit = first + gap, _key(lines, factory, alone)
        first += len(prices)
    put_in(order, position, job)
    load(lines, order)
    return best, limit


@inlined
def _limit(lines: Lines, value: int, floor: int) -> int:
    """The key to beat. Right above the floor only a real gain counts, as `is_s_optimal` needs."""
    if lines.is_sum or value - 1 > floor:
        return _key(lines, -1, 0)
    return value * _KEYS_OF_A_MAKESPAN


@inlined
def _move(moves: Moves, job: int, gap: int) -> int:
    put_in(moves.order, gap, take_out(moves.order, _place_of(moves, job)[0]))
    moves.lines.meter[MOVES] += 1
    return load(moves.lines, moves.order)


@helper
def _descend(moves: Moves, floor: int) -> int:
    """Visit the jobs in a cycle, and move each that gains to its earliest best gap."""
    lines, jobs, turn, unmoved = moves.lines, len(moves.visits), 0, 0
    value = load(lines, moves.order)
    while unmoved < jobs and value > floor and not lines.meter[EXPIRED]:
        job = at(moves.visits, turn)
        gap, _ = _best_move(moves, job, value, _limit(lines, value, floor))
        turn, unmoved = (turn + 1) % jobs, unmoved + 1
        if gap != NO_GAP:
            value, unmoved = _move(moves, job, gap), 0
    return value


@plain_step
def first_improvement(moves: Moves, value: int, floor: int) -> int:
    for job in range(len(moves.visits)):
        moves.visits[job] = job
    return _descend(moves, floor)


@plain_step
def best_improvement(moves: Moves, value: int, floor: int) -> int:
    load(moves.lines, moves.order)
    while value > floor and not moves.lines.meter[EXPIRED]:
        best, target, limit = -1, NO_GAP, _limit(moves.lines, value, floor)
        for job in range(len(moves.visits)):
            if not moves.lines.meter[EXPIRED]:
                gap, limit = _best_move(moves, job, value, limit)
                best, target = (best, target) if gap == NO_GAP else (job, gap)
        if best < 0:
            break
        value = _move(moves, best, target)
    return value


@helper
def _insert(moves: Moves, length: int, job: int) -> None:
    """Where its factory then ends earliest, or where a sum rises least.

    Of a sum's equal gaps the latest wins. Once the time is up, the job joins the smallest factory.
    """
    lines, first, best, least = moves.lines, 0, 0, UNBOUNDED
    if not lines.meter[EXPIRED]:
        load(lines, moves.order[:length])
    for factory in range(len(lines.sizes)):
        if not lines.meter[EXPIRED]:
            prices, before = (
                lines.prices[factory, : price_in(lines, factory, job)],
                lines.values[factory] if lines.is_sum else 0,
            )
            for gap in range(len(prices)):
                if at(prices, gap) - before < least + lines.is_sum:
                    best, least = first + gap, at(prices, gap) - before
        first += lines.sizes[factory] + 1
    put_in(
        moves.order[: length + 1],
        _end_of_smallest(moves, length) if lines.meter[EXPIRED] else best,
        job,
    )


@inlined
def _end_of_smallest(moves: Moves, length: int) -> int:
    begin, best, least = 0, 0, UNBOUNDED
    for position in range(length + 1):
        if position == length or at(moves.order, position) == moves.lines.separator:
            if position - begin < least:
                best, least = position, position - begin
            begin = position + 1
    return best


@plain_step
def construct(moves: Moves, jobs: Array) -> int:
    separators = len(moves.lines.sizes) - 1
    for position in range(separators):
        moves.order[position] = moves.lines.separator
    for placed in range(len(jobs)):
        _insert(moves, separators + placed, jobs[placed])
    return load(moves.lines, moves.order)


@inlined
def _random_position(moves: Moves, state: Array, length: int, is_critical: bool) -> int:
    """Of a job; if so asked, in the factory with the highest value."""
    lines, first, size = moves.lines, 0, length
    if is_critical:
        load(lines, moves.order[:length])
        begin = highest = 0
        for factory in range(len(lines.sizes)):
            if lines.values[factory] > highest:
                first, size, highest = begin, lines.sizes[factory], lines.values[factory]
            begin += lines.sizes[factory] + 1
    position = first + random_below(state, size)
    while at(moves.order, position) == lines.separator:
        position = random_below(state, length)
    return position


@plain_step
def rebuild(
    moves: Moves, is_classic: bool, state: Array, removed: Array, origin: Array, go_back: bool
) -> int:
    """Take random jobs out, put them back as NEH2 does, and descend in a random sequence.

    Unless it is the classic algorithm, the first job comes from the factory that ends last.
    """
    length = len(origin)
    if go_back:
        copy_into(moves.order, origin)
    for slot in range(len(removed)):
        is_critical = slot == 0 and not (is_classic or moves.lines.is_sum)
        removed[slot] = take_out(
            moves.order[:length], _random_position(moves, state, length, is_critical)
        )
        length -= 1
    for job in removed:
        _insert(moves, length, job)
        length += 1
    shuffle(state, moves.visits)
    return _descend(moves, LOWEST)
