"""Simulated annealing of one order, with a random insertion or exchange of it in each lane.

Gumbel noise on the energies picks one of those orders, or the old one, with Boltzmann's
probability. Few moves change the makespan, so its energy also has the ends of the last jobs.
"""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Step, plain_step, take
from flowshop.kernel.generic.annealing import NOISES, POSITION, RECORD, SWEEPS
from flowshop.kernel.hybrid.decoding import Decoder
from flowshop.kernel.lanes.scalars import Array, at, put
from flowshop.kernel.lanes.vectors import LANES, constant, store
from flowshop.kernel.loops.meter import EVALUATED, EXPIRED, MOVES, note_best
from flowshop.kernel.loops.orders import copy_into, put_in, take_out
from flowshop.kernel.loops.randomness import random_below

ENERGY = 3  # a further field of `Chain.state`


class Chain(NamedTuple):
    decoder: Decoder
    decode: Step
    trace: Array
    order: Array
    moves: Array  # [lane, source or target or whether the two are exchanged]
    noise: Array
    best_order: Array
    random_state: Array
    state: Array


class Stage(NamedTuple):
    sweeps: int  # at which count to stop; a sweep has a step for each job
    lanes: int
    reach: int  # of a short move
    short_moves: int  # in %, as are the next two
    exchanges: int
    weight_of_last_ends: int  # the value has the rest
    floor: int


def new_chain(
    decoder: Decoder, decode: Step, start: tuple[Array, int], trace: Array, random_state: Array
) -> Chain:
    (order, value), moves = start, np.zeros((LANES, 3), np.int64)
    noise, state = np.zeros(NOISES, np.int64), np.array([0, 0, value, 100 * value])
    return Chain(
        decoder, decode, trace, order.copy(), moves, noise, order.copy(), random_state, state
    )


@inlined
def _draw_move(chain: Chain, stage: Stage, lane: int) -> None:
    state, order, orders = chain.random_state, chain.order, chain.decoder.jobs
    jobs, first = len(order), chain.decoder.first * LANES + lane
    source, kind = random_below(state, jobs), random_below(state, 100 * 100)
    reach = stage.reach if kind % 100 < stage.short_moves else jobs
    lowest = max(0, source - reach)
    target = lowest + random_below(state, min(jobs - 1, source + reach) - lowest)
    target, is_exchange = target + (target >= source), kind // 100 < stage.exchanges
    chain.moves[lane, 0], chain.moves[lane, 1], chain.moves[lane, 2] = source, target, is_exchange
    stride = target - source if is_exchange else 1 if target > source else -1
    position = source
    while position != target:
        put(orders, first + position * LANES, at(order, position + stride))
        position += stride
    put(orders, first + target * LANES, at(order, source))


@helper
def _make_move(chain: Chain, lane: int, order: Array) -> None:
    source, target, is_exchange = chain.moves[lane]
    if is_exchange:
        order[source], order[target] = order[target], order[source]
    else:
        put_in(order, target, take_out(order, source))


@inlined
def _energy(decoder: Decoder, stage: Stage, lane: int) -> int:
    total, count, weight = (
        at(decoder.last_ends, lane),
        decoder.counts[-1],
        stage.weight_of_last_ends,
    )
    return (100 - weight) * at(decoder.values, lane) + int(weight * (total / count))


@plain_step
def go_on(chain: Chain, stage: Stage) -> int:
    """Until the stage's count of sweeps, its floor or the deadline; return the best value."""
    state, order, decoder, meter = chain.state, chain.order, chain.decoder, chain.decoder.meter
    while state[SWEEPS] < stage.sweeps and state[RECORD] > stage.floor and not meter[EXPIRED]:
        for position in range(len(order)):
            store(
                decoder.jobs, decoder.first + position, constant(decoder.jobs, at(order, position))
            )
        for lane in range(stage.lanes):
            _draw_move(chain, stage, lane)
        take(chain.decode, (len(order), stage.lanes))
        first, chosen = random_below(chain.random_state, NOISES - LANES), -1
        least = state[ENERGY] + at(chain.noise, first + LANES)
        for lane in range(stage.lanes):
            key = _energy(decoder, stage, lane) + at(chain.noise, first + lane)
            chosen, least = lane if key < least else chosen, min(key, least)
            if at(decoder.values, lane) < state[RECORD]:
                state[RECORD] = at(decoder.values, lane)
                copy_into(chain.best_order, order)
                _make_move(chain, lane, chain.best_order)
                note_best(chain.trace, meter, state[SWEEPS], state[RECORD])
        if chosen >= 0:
            _make_move(chain, chosen, order)
            state[ENERGY] = _energy(decoder, stage, chosen)
        meter[MOVES] += chosen >= 0
        meter[EVALUATED] += stage.lanes
        state[POSITION] = (state[POSITION] + 1) % len(order)
        state[SWEEPS] += not state[POSITION]
    return state[RECORD]
