"""An iteration of Ruiz and Stützle's iterated greedy, for any objective."""

from typing import NamedTuple

from flowshop.kernel.compiling.decorators import helper
from flowshop.kernel.compiling.steps import Step, step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED
from flowshop.kernel.loops.orders import HIGHEST, copy_into, put_in, take_out
from flowshop.kernel.loops.randomness import random_below, shuffle
from flowshop.kernel.loops.reinsertion import first_below


class Classic(NamedTuple):
    evaluate: Step  # (order) -> its value
    price: Step  # (order, job, values): fills in the value for each gap, unless the time is up
    # (position, value, whether others have changed the order) -> the value after moving that job
    # to its earliest best gap, if that gains
    move: Step
    order: Array
    values: Array
    visits: Array  # all the jobs
    meter: Array


@helper
def _descend(classic: Classic, state: Array, value: int) -> int:
    """Visit the jobs in a random order, again and again until none moves."""
    before, is_new = HIGHEST, True
    while value < before:
        before = value
        shuffle(state, classic.visits)
        for job in classic.visits:
            if classic.meter[EXPIRED]:
                return value
            position = 0
            while at(classic.order, position) != job:
                position += 1
            value, is_new = take(classic.move, (position, value, is_new)), False
    return value


@step
def rebuild(classic: Classic, state: Array, removed: Array, origin: Array, go_back: bool) -> int:
    """Take random jobs out, put each back at its earliest best gap, and descend."""
    order, length = classic.order, len(origin)
    if go_back:
        copy_into(order, origin)
    value = 0 if len(removed) else take(classic.evaluate, (order,))
    for slot in range(len(removed)):
        removed[slot] = take_out(order[:length], random_below(state, length))
        length -= 1
    for job in removed:
        take(classic.price, (order[:length], job, classic.values))
        if classic.meter[EXPIRED]:
            return value
        length += 1
        classic.meter[EVALUATED] += length
        gap, value = first_below(classic.values, length, HIGHEST)
        put_in(order[:length], gap, job)
    return _descend(classic, state, value)
