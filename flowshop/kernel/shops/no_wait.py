"""The no-wait shop is one machine whose jobs take no time, and whose set-ups are the distances."""

from typing import Any

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.generic.shop_steps import of_a_line
from flowshop.kernel.generic.tables import (
    Tables,
    lane_of,
    setup_between,
    setup_from_block,
    setup_to_block,
)
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.scalars import Array, at
from flowshop.kernel.lanes.vectors import (
    add,
    add_saturating,
    below,
    constant,
    load,
    maximum,
    minimum,
    outside,
    select,
    store,
)
from flowshop.kernel.loops.orders import FORWARD
from flowshop.kernel.shops.ordinary import hand_back


@inlined
def schedule(
    first: int, last: int, earliest: Any, before: Any, times: Any, after: Any, tails: Any
) -> Any:
    end = maximum(earliest, read(before, first))
    write(after, first, end)
    return end, add(end, read(tails, first))


@inlined
def _distance(tables: Tables, previous: int, job: int) -> Any:
    return read(setup_between(tables, FORWARD, previous, job), 0)


@inlined
def _shortest(tables: Tables, rest: Array, jobs: Array, room: Any) -> Any:
    """`lengths[S]` is the shortest path through the subset S to the last job passed, and
    `ending[S, k]` that through S to the job of slot k, which stands in the gap at hand."""
    (lengths, ending, between, edges), block, slots = room, jobs[0] >> 5, len(jobs)
    previous = before_previous = tables.jobs
    for subset in range(1 << slots):
        store(lengths, subset, constant(lengths, -1 if subset else 0))
    for gap in range(len(rest) + 1):
        job = at(rest, gap) if gap < len(rest) else tables.jobs
        passed, hole = lane_of(previous, block), lane_of(job, block) if gap < len(rest) else 0
        across = _distance(tables, previous, job)
        if passed and gap:  # that lane's own job was left out
            across = select(passed, _distance(tables, before_previous, job), across)
        store(edges, 0, read(setup_to_block(tables, FORWARD, previous, block), 0))
        store(edges, slots, read(setup_from_block(tables, FORWARD, block, job), 0))
        for slot in range(1, slots):
            store(edges, slot, _distance(tables, previous, at(jobs, slot)))
            store(edges, slots + slot, _distance(tables, at(jobs, slot), job))
        if passed and gap:
            store(edges, 0, maximum(load(edges, 0), outside(~passed, edges)))
            for slot in range(1, slots):
                over = _distance(tables, before_previous, at(jobs, slot))
                store(edges, slot, select(passed, over, load(edges, slot)))
        for subset in range(1, 1 << slots):
            for slot in range(slots):
                if subset >> slot & 1:
                    source = subset ^ 1 << slot
                    least = add_saturating(load(lengths, source), load(edges, slot))
                    for last in range(slots):
                        if source >> last & 1:
                            edge = load(between, last * slots + slot)
                            least = minimum(
                                least, add_saturating(load(ending, source * slots + last), edge)
                            )
                    store(ending, subset * slots + slot, least)
        for subset in range(1 << slots):
            least = add_saturating(load(lengths, subset), across)
            for slot in range(slots):
                if subset >> slot & 1:
                    end, out_of = load(ending, subset * slots + slot), load(edges, slots + slot)
                    least = minimum(least, add_saturating(end, out_of))
            store(lengths, subset, select(hole, load(lengths, subset), least) if hole else least)
        previous, before_previous = job, previous
    return load(lengths, (1 << slots) - 1)


@helper
def screen(tables: Tables, rest: Array, jobs: Array, lanes: int, makespan: int, room: Any) -> int:
    """With one row the least heads are real ones, so one pass gives each set's best makespan."""
    shortest = _shortest(tables, rest, jobs, room)
    return lanes & below(shortest, constant(tables.times, makespan))


STEPS = of_a_line(
    __name__,
    schedule,
    releases=lambda shop: shop.release_dates + shop.ticks.sum(axis=1),
    times=lambda shop: np.zeros((shop.jobs, 1), np.int64),
    setups=lambda shop: shop.distances[..., None],
    screen=screen,
    hand_back=hand_back,
)
