"""The path-image bound for all paths at once, on 32 sets of removed jobs at a time.

Go through the order from one side. For each gap and each subset of the removed jobs, keep one
vector of heads: machine by machine, the least over all ways to place that subset up to the
gap. The recurrence is monotone, so these relaxed heads bound the real ones from below. Joined
with the relaxed tails from the other side, they bound every order that puts a given job into a
given gap, and the placement is closed if that cannot improve. Closing placements raises the
bounds, so the sides take turns. See docs/method.md.
"""

from typing import Any

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    ALL_LANES,
    add,
    below,
    constant,
    first_lane,
    load,
    maximum,
    minimum,
    outside,
    spread,
    store,
)
from flowshop.kernel.loops.meter import out_of_time
from flowshop.kernel.loops.orders import FORWARD, MIRRORED, seen_from
from flowshop.kernel.makespan.first_sweep import first_sweep
from flowshop.kernel.makespan.sequence import Sequence
from flowshop.kernel.makespan.tables import Tables

_ROUNDS = 3  # hardly a set survives the second, and a round without survivors is skipped


@inlined
def _pass_column(heads: Any, machines: int, places: Any, times: Any, column: Any) -> Any:
    """Carry heads over a column, in which a hole is a job of no time; return the bound."""
    (before, after, tails), (job, holes) = places, column
    end = bound = constant(heads, 0)
    present = outside(holes, heads)
    for machine in range(machines):
        time = minimum(spread(times, job * machines + machine, heads), present)
        end = add(maximum(end, load(heads, before + machine)), time)
        store(heads, after + machine, end)
        bound = maximum(bound, add(end, load(heads, tails + machines - 1 - machine)))
    return bound


@inlined
def _place_job(heads: Any, machines: int, places: Any, removed: Any, trial: Any) -> Any:
    """Carry heads over each lane's own job, into `trial`; return the bound."""
    before, job, tails = places
    end = bound = constant(heads, 0)
    for machine in range(machines):
        end = add(maximum(end, load(heads, before + machine)), load(removed, job + machine))
        store(trial, machine, end)
        bound = maximum(bound, add(end, load(heads, tails + machines - 1 - machine)))
    return bound


@inlined
def _merge(heads: Any, machines: int, place: int, alive: int, trial: Any, admitted: int) -> None:
    dead, closed = outside(alive, heads), outside(admitted, heads)
    for machine in range(machines):
        current = maximum(load(heads, place + machine), dead)
        store(heads, place + machine, minimum(current, maximum(load(trial, machine), closed)))


@helper
def plain_heads(sequence: Sequence, tables: Tables, meter: Array, side: int, kept: int) -> None:
    """The exact heads of the jobs that stay, as the table of the empty subset, from gap `kept` on.

    Two columns a pass, since one is a single chain. A hole is a job of no time.
    """
    times, order, heads = flat(sequence.times[side]), sequence.order, flat(tables.heads[side])
    (gaps, subsets), machines = tables.alive.shape[1:], len(tables.scratch)
    jobs, size = gaps - 1, subsets * machines
    for machine in range(machines):
        store(heads, machine, constant(heads, 0))
    for gap in range(gaps):
        put(tables.alive, (side * gaps + gap) * subsets, ALL_LANES)
    for pair in range(kept, jobs, 2):
        gap = min(pair, jobs - 2)  # an odd order's last pair overlaps the one before
        a, b = seen_from(side, gap, jobs - 1), seen_from(side, gap + 1, jobs - 1)
        times_a, present_a = at(order, a) * machines, outside(at(tables.holes, a), heads)
        times_b, present_b = at(order, b) * machines, outside(at(tables.holes, b), heads)
        end_a = end_b = constant(heads, 0)
        for machine in range(machines):
            end_a = maximum(end_a, load(heads, gap * size + machine))
            end_a = add(end_a, minimum(spread(times, times_a + machine, heads), present_a))
            end_b = add(
                maximum(end_b, end_a), minimum(spread(times, times_b + machine, heads), present_b)
            )
            store(heads, (gap + 1) * size + machine, end_a)
            store(heads, (gap + 2) * size + machine, end_b)
        if out_of_time(meter, machines):
            return


@helper
def tighten(
    sequence: Sequence,
    tables: Tables,
    meter: Array,
    side: int,
    lanes: int,
    makespan: int,
    known: int,
) -> int:
    """Renew one side's heads against the other's; return the lanes that may still improve.

    `known` masks the subsets that the other side has: 0 after `plain_heads`, else all.
    The table of the empty subset is exact, and stays. Lanes that are not alive hold rubbish, which
    may wrap and is never used.
    """
    heads, alive, is_open = flat(tables.heads), flat(tables.alive), flat(tables.is_open)
    times, removed, trial = flat(sequence.times[side]), flat(tables.removed), flat(tables.scratch)
    (gaps, subsets, tracked), machines = tables.is_open.shape, len(tables.scratch)
    jobs, everyone, limit = gaps - 1, subsets - 1, constant(heads, makespan)
    for gap in range(gaps):
        position, number = seen_from(side, max(gap - 1, 0), jobs - 1), seen_from(side, gap, jobs)
        column = at(sequence.order, position), at(tables.holes, position)
        here, opposite = (side * gaps + gap) * subsets, ((1 - side) * gaps + jobs - gap) * subsets
        put(alive, here, lanes & at(alive, opposite + (everyone & known)))
        for subset in range(1, subsets):
            rest, target = everyone ^ subset, here + subset
            tails = opposite + (rest & known)
            wanted = at(alive, tails) & lanes
            living = at(alive, target - subsets) & wanted if gap else 0
            if living:
                places = (target - subsets) * machines, target * machines, tails * machines
                living &= below(_pass_column(heads, machines, places, times, column), limit)
            members = subset
            while members:
                slot = first_lane(members)
                members &= members - 1
                source = subset ^ (1 << slot)
                place = (number * subsets + (source if side == FORWARD else rest)) * tracked + slot
                allowed = at(tables.allowed, number * tracked + slot)
                admitted = at(is_open, place) if known else allowed
                admitted &= at(alive, here + source) & wanted
                if admitted:
                    places = (
                        (here + source) * machines,
                        (2 * slot + side) * machines,
                        tails * machines,
                    )
                    admitted &= below(_place_job(heads, machines, places, removed, trial), limit)
                    if admitted:
                        _merge(heads, machines, target * machines, living, trial, admitted)
                        living |= admitted
                put(is_open, place, admitted)
            put(alive, target, living)
        if out_of_time(meter, subsets * (1 + tracked) * machines):
            return 0
    return at(alive, (side * gaps + jobs) * subsets + everyone)


@helper
def relax(sequence: Sequence, tables: Tables, meter: Array, lanes: int, makespan: int) -> int:
    """Return the lanes that may improve, with their relaxed tails on the mirrored side.

    `plain_heads` must have been called for the forward side.
    """
    everyone = tables.is_open.shape[1] - 1
    if everyone in (3, 7):
        lanes = first_sweep(sequence, tables, meter, lanes, makespan)
    else:
        plain_heads(sequence, tables, meter, MIRRORED, 0)
        lanes = tighten(sequence, tables, meter, MIRRORED, lanes, makespan, 0)
    for _ in range(_ROUNDS):
        if lanes:
            lanes = tighten(sequence, tables, meter, FORWARD, lanes, makespan, everyone)
        if lanes:
            lanes = tighten(sequence, tables, meter, MIRRORED, lanes, makespan, everyone)
    return lanes
