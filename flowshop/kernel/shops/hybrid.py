"""The hybrid shop. A later job may overtake an earlier one, so it has no step for one job."""

from flowshop.kernel.compiling.steps import Bound, Step, bind, plain_step, take
from flowshop.kernel.generic.lane_pricer import Trial, jobs_at
from flowshop.kernel.hybrid.decoding import Decoder, new_decoder
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import LANES, constant, load, select, store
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
def evaluate(decoder: Decoder, decode: Step, order: Array) -> int:
    for position in range(len(order)):
        store(decoder.jobs, decoder.first + position, constant(decoder.jobs, at(order, position)))
    take(decode, (len(order), 1))
    return at(decoder.values, 0)


def new_pricer(problem: Problem, meter: Array) -> tuple[Bound, Bound]:
    decoder, decoding = new_decoder(problem, meter)
    arguments = decoder, bind(*decoding, 0, 0)
    return (evaluate, arguments), (price, arguments)
