"""Iterated greedy on the insertion scan."""

import math
from typing import NamedTuple

import numpy as np

from flowshop.kernel.compilation import helper, kernel
from flowshop.kernel.construction import NO_GAP, delay_caused, insert_best
from flowshop.kernel.descent import account_for_window
from flowshop.kernel.insertion import Scan, price_window
from flowshop.kernel.lanes import (
    LANES,
    Array,
    at,
    below,
    constant,
    count_lanes,
    first_lane,
    smallest,
)
from flowshop.kernel.meter import EXPIRED, MOVES
from flowshop.kernel.sequence import (
    LENGTH,
    Sequence,
    copy_into,
    current_makespan,
    insert_job,
    remove_job,
    set_order,
)

CURRENT, BEST, ITERATIONS = range(3)
_COOLING = 0.2  # the last temperature of a cycle, as a share of the first


class Chain(NamedTuple):
    current_order: Array
    best_order: Array
    tally: Array  # [CURRENT] and [BEST]: their makespans; [ITERATIONS]: how many are complete
    removed: Array  # the jobs that are out
    random_state: Array


def new_chain(order: Array, makespan: int, removed: int, seed: int) -> Chain:
    return Chain(
        order.copy(),
        order.copy(),
        np.array([makespan, makespan, 0], np.int64),
        np.empty(removed, np.int64),
        np.array([seed + 2**63], np.uint64),  # not the stream of the seed's random start
    )


@helper
def _random_below(chain: Chain, limit: int) -> int:
    """SplitMix64, for limits up to 2^32."""
    chain.random_state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = chain.random_state[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    return int(np.int64(((word >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@helper
def _move_to_price(sequence: Sequence, scan: Scan, position: int, lane: int, price: int) -> None:
    """Move a job to the least delaying of the targets that have this price."""
    jobs = sequence.extent[LENGTH]
    job, best, least_delay = remove_job(sequence, position), NO_GAP, -1
    for target in range(jobs):
        if at(scan.prices, target * LANES + lane) != price:
            continue
        if best == NO_GAP:
            best = target
            continue
        if least_delay < 0:
            least_delay = delay_caused(sequence, job, best)
        delay = delay_caused(sequence, job, target)
        if delay < least_delay:
            best, least_delay = target, delay
    insert_job(sequence, best, job)


@helper
def _descend(sequence: Sequence, scan: Scan, meter: Array, chain: Chain, makespan: int) -> int:
    """Go round the windows, making each one's best move, until the order is 1-optimal."""
    jobs = sequence.extent[LENGTH]
    windows = (jobs + LANES - 1) // LANES
    window, fruitless = _random_below(chain, windows), 0
    while fruitless < windows:
        first = window * jobs // windows
        width = (window + 1) * jobs // windows - first
        if account_for_window(sequence, meter, width):
            break
        least = price_window(sequence, scan, first, width)
        window, fruitless = (window + 1) % windows, fruitless + 1
        if below(least, constant(scan.prices, makespan)):
            makespan, fruitless = smallest(least), 0
            tied = below(least, constant(scan.prices, makespan + 1))
            for _ in range(_random_below(chain, count_lanes(tied))):
                tied &= tied - 1
            _move_to_price(sequence, scan, first + first_lane(tied), first_lane(tied), makespan)
            meter[MOVES] += 1
    return makespan


@helper
def _rebuild(sequence: Sequence, scan: Scan, meter: Array, chain: Chain) -> int:
    """Take random jobs out, descend on the rest, put them back, and descend again."""
    barred = NO_GAP
    for slot in range(len(chain.removed)):
        position = _random_below(chain, sequence.extent[LENGTH])
        chain.removed[slot] = remove_job(sequence, position)
        if slot == 0:
            barred = position  # else the first job mostly goes straight back
    makespan = _descend(sequence, scan, meter, chain, current_makespan(sequence))
    for job in chain.removed:
        if meter[EXPIRED]:
            return makespan
        makespan = insert_best(sequence, meter, job, True, barred)
        barred = NO_GAP
    return _descend(sequence, scan, meter, chain, makespan)


@kernel
def iterate_until_better(
    sequence: Sequence, scan: Scan, meter: Array, chain: Chain, temperature: float, iterations: int
) -> bool:
    """Iterate up to the count `iterations`; return True as soon as there is a new best order.

    An iteration that the clock cuts short is dropped, and leaves `sequence` incomplete.
    """
    tally = chain.tally
    while tally[ITERATIONS] < iterations:
        makespan = _rebuild(sequence, scan, meter, chain)
        if meter[EXPIRED]:
            break
        tally[ITERATIONS] += 1
        # Cool down once between each two powers of two. That needs no clock, so runs repeat.
        warmth = temperature * _COOLING ** (2 * math.frexp(float(tally[ITERATIONS]))[0] - 1)
        worse_by = makespan - tally[CURRENT]
        if worse_by <= 0 or _random_below(chain, 2**32) < math.exp(-worse_by / warmth) * 2**32:
            tally[CURRENT] = makespan
            copy_into(chain.current_order, sequence.order)
        else:
            set_order(sequence, chain.current_order)
        if makespan < tally[BEST]:
            tally[BEST] = makespan
            copy_into(chain.best_order, sequence.order)
            return True
    return False
