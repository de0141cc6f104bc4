"""The hybrid shop. A later job may overtake an earlier one, so it has no step for one job."""

from flowshop.kernel.compiling.steps import Bound, Step, bind, plain_step, take
from flowshop.kernel.generic.lane_pricer import Trial, jobs_at
from flowshop.kernel.hybrid.decoding import Decoder, new_decoder
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import ALL_LANES, LANES, constant, load, select, store
from flowshop.kernel.loops.meter import EXPIRED
from flowshop.problem.problem import Problem


@plain_step
def price(decoder: Decoder, decode: Step, rest: Array, job: int, values: Array) -> int:
    orders, gaps = decoder.jobs, len(rest) + 1
    for first in range(0, gaps, LANES):
        for position in range(gaps):
            jobs = jobs_at(Trial(rest, job, first), position)
            placed = select(jobs.here_lanes, constant(orders, job), constant(orders, jobs.past))
            store(
                orders,
                decoder.first + position,
                select(jobs.further_lanes, constant(orders, jobs.further), placed),
            )
        take(decode, (gaps, min(LANES, gaps - first)))
        store(values, first // LANES, load(decoder.values, 0))
        if decoder.meter[EXPIRED]:
            break
    return 0


@plain_step
def price_block(decoder: Decoder, decode: Step, rest: Array, block: Array, values: Array) -> int:
    orders, size = decoder.jobs, len(block)
    for first in range(0, len(rest) + 1, LANES):
        lanes = min(LANES, len(rest) + 1 - first)
        for position in range(len(rest) + size):
            further = constant(orders, at(rest, position) if position < len(rest) else 0)
            are_further = ALL_LANES << max(0, min(LANES, position + 1 - first))
            past = constant(orders, at(rest, position - size) if position >= size else 0)
            store(orders, decoder.first + position, select(are_further, further, past))
        for lane in range(lanes):
            for k in range(size):
                orders[decoder.first + first + lane + k, lane] = at(block, k)
        take(decode, (len(rest) + size, lanes))
        store(values, first // LANES, load(decoder.values, 0))
    return 0


@plain_step
def evaluate(decoder: Decoder, decode: Step, order: Array) -> int:
    for position in range(len(order)):
        store(decoder.jobs, decoder.first + position, constant(decoder.jobs, at(order, position)))
    take(decode, (len(order), 1))
    return at(decoder.values, 0)


def new_pricer(problem: Problem, meter: Array) -> tuple[Bound, Bound]:
    decoder, decoding = new_decoder(problem, meter)
    arguments = decoder, bind(*decoding, 0, 0)
    return (evaluate, arguments), (price, arguments)


def new_block_pricer(problem: Problem, meter: Array) -> Bound:
    return price_block, new_pricer(problem, meter)[0][1]
