"""The loop of iterated greedy, for any objective and any way to rebuild an order."""

import math
from typing import NamedTuple

from flowshop.kernel.compiling.decorators import kernel
from flowshop.kernel.compiling.steps import Step, take
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops.meter import EXPIRED, note_best
from flowshop.kernel.loops.orders import copy_into
from flowshop.kernel.loops.randomness import random_below
from flowshop.kernel.loops.user_cost import real_of_rank


class Chain(NamedTuple):
    rebuild: Step  # (current order, whether to go back to it first) -> the value of `order`
    order: Array
    current_order: Array
    best_order: Array
    random_state: Array
    temperature: float
    cooling: float  # the last temperature of a cycle, as a share of the first
    has_ranks: bool  # as its values; the temperature is then in the unit of the user's cost


@kernel
def iterate(
    chain: Chain, meter: Array, trace: Array, value: int, best: int, floor: int, iterations: int
) -> tuple[int, int]:
    """Go on from `order`, which has `value`; return the best value and the iterations done.

    `best` is the value of `best_order`. An iteration that the clock cuts short is dropped, and
    may leave `order` incomplete.
    """
    copy_into(chain.current_order, chain.order)
    current, done, accepted = value, 0, True
    while done < iterations and best > floor:
        value = take(chain.rebuild, (chain.current_order, not accepted))
        if meter[EXPIRED]:
            break
        done += 1
        # The temperature falls from each power of two to the next. No clock enters, so runs repeat.
        warmth = chain.temperature * chain.cooling ** (2 * math.frexp(float(done))[0] - 1)
        gain = real_of_rank(current) - real_of_rank(value) if chain.has_ranks else current - value
        accepted = value <= current or (
            random_below(chain.random_state, 2**32) < math.exp(gain / warmth) * 2**32
        )
        if accepted:
            current = value
            copy_into(chain.current_order, chain.order)
        if value < best:
            best = value
            copy_into(chain.best_order, chain.order)
            note_best(trace, meter, done, best)
    return best, done
