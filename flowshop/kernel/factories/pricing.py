"""The value of a solution from those of its factories. A separator stands between two of them."""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, plain_step, take
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED
from flowshop.kernel.loops.orders import copy_into
from flowshop.kernel.loops.reinsertion import new_values

_NOBODY = -1


class Lines(NamedTuple):
    """It keeps each factory's last order with its value and prices, since most stay as they are."""

    evaluate: Step  # these two are a line's; see `reinsertion.Pricer`
    price: Step
    meter: Array
    separator: int
    is_sum: bool
    orders: Array  # [factory, position]
    sizes: Array  # [factory]
    values: Array  # [factory]
    priced: Array  # [factory]: the job whose prices are kept
    prices: Array  # [factory, gap]: of that factory alone


def new_lines(
    steps: tuple[Step, Step], meter: Array, jobs: int, factories: int, is_sum: bool
) -> Lines:
    sizes, values = np.zeros((2, factories), np.int64)
    orders, priced = np.empty((factories, jobs), np.int64), np.full(factories, _NOBODY)
    return Lines(
        *steps, meter, jobs, is_sum, orders, sizes, values, priced, new_values(jobs, factories)
    )


@inlined
def combined(lines: Lines, one: int, other: int) -> int:
    return one + other if lines.is_sum else max(one, other)


@helper
def load(lines: Lines, solution: Array) -> int:
    """Bring the factories up to date, and return the solution's value."""
    begin = total = 0
    for factory in range(len(lines.sizes)):
        end, kept, size, is_same = begin, lines.orders[factory], lines.sizes[factory], True
        while end < len(solution) and at(solution, end) != lines.separator:
            is_same &= at(solution, end) == at(kept, end - begin)
            end += 1
        if not is_same or end - begin != size:
            copy_into(kept[: end - begin], solution[begin:end])
            lines.sizes[factory], lines.priced[factory] = end - begin, _NOBODY
            lines.values[factory] = take(lines.evaluate, (solution[begin:end],))
        begin, total = end + 1, combined(lines, total, lines.values[factory])
    return total


@helper
def price_in(lines: Lines, factory: int, job: int) -> int:
    """Fill in that factory's `prices`, unless the time is up. Return its number of gaps."""
    size = lines.sizes[factory]
    if lines.priced[factory] != job:
        take(lines.price, (lines.orders[factory, :size], job, lines.prices[factory]))
        lines.meter[EVALUATED] += size + 1
        lines.priced[factory] = _NOBODY if lines.meter[EXPIRED] else job
    return size + 1


@helper
def value_of_others(lines: Lines, factory: int) -> int:
    total = 0
    for other in range(len(lines.sizes)):
        total = combined(lines, total, at(lines.values, other) if other != factory else 0)
    return total


@plain_step
def evaluate(lines: Lines, solution: Array) -> int:
    return load(lines, solution)


@plain_step
def price(lines: Lines, rest: Array, job: int, values: Array) -> int:
    load(lines, rest)
    gap = 0
    for factory in range(len(lines.sizes)):
        others = value_of_others(lines, factory)
        for alone in lines.prices[factory, : price_in(lines, factory, job)]:
            values[gap], gap = combined(lines, others, alone), gap + 1
    return 0
