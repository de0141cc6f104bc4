"""The path-image bound for all paths at once, on 32 sets of removed jobs at a time.

Go through the order from one side. For each gap and each subset of the removed jobs, keep one
vector of heads: machine by machine, the least over all ways to place that subset up to the
gap. The recurrence is monotone, so these relaxed heads bound the real ones from below. Joined
with the relaxed tails from the other side, they bound every order that puts a given job into a
given gap, and the placement is closed if that cannot improve. Closing placements raises the
bounds, so the sides take turns. See docs/method.md.
"""

from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compilation import helper, inlined
from flowshop.kernel.lanes import (
    ALL_LANES,
    LANES,
    Array,
    add,
    at,
    below,
    broadcast,
    constant,
    empty_lanes,
    first_lane,
    load,
    maximum,
    minimum,
    select,
    shaped,
    store,
)
from flowshop.kernel.meter import out_of_time
from flowshop.kernel.sequence import FORWARD, MIRRORED, Sequence, seen_from
from flowshop.kernel.sets import home_gap

_ROUNDS = 3  # hardly a set survives the second, and a round without survivors is skipped
_MOST_TRACKED_JOBS = 8
_TABLE_BYTES = 64 * 2**20


class Relaxation(NamedTuple):
    """Gaps are those of the whole order. A subset has one bit for each tracked job (slot)."""

    heads: Array  # [side, gap, subset placed, machine, lane]
    alive: Array  # [side, gap, subset placed]: the lanes in which these heads may still improve
    is_open: Array  # [gap, subset placed on the left, slot]: the lanes that may place it here
    holes: Array  # [position]: the lanes that took this job out
    removed: Array  # [side, slot, machine, lane]: the times of the tracked jobs
    trial: Array  # [machine, lane]


def new_relaxation(sequence: Sequence, level: int) -> Relaxation:
    """Track as many of `level` jobs as fit; leaving a job out only lowers the bounds."""
    _, jobs, machines = sequence.times.shape
    dtype = sequence.times.dtype
    subsets_that_fit = _TABLE_BYTES // (2 * (jobs + 1) * machines * LANES * dtype.itemsize)
    tracked = max(0, min(level, _MOST_TRACKED_JOBS, subsets_that_fit.bit_length() - 1))
    return Relaxation(
        empty_lanes((2, jobs + 1, 2**tracked, machines), dtype),
        np.empty((2, jobs + 1, 2**tracked), np.int64),
        np.empty((jobs + 1, 2**tracked, tracked), np.int64),
        np.empty(jobs, np.int64),
        empty_lanes((2, tracked, machines), dtype),
        empty_lanes((machines,), dtype),
    )


@inlined
def narrowed(relaxation: Relaxation, level: int) -> Relaxation:
    """The tables of a lower level, in the same memory."""
    heads, alive, is_open, holes, removed, trial = relaxation
    gaps, tracked, machines = len(is_open), min(level, is_open.shape[2]), len(trial)
    return Relaxation(
        shaped(heads, (2, gaps, 1 << tracked, machines, LANES)),
        shaped(alive, (2, gaps, 1 << tracked)),
        shaped(is_open, (gaps, 1 << tracked, tracked)),
        holes,
        shaped(removed, (2, tracked, machines, LANES)),
        trial,
    )


@helper
def load_sets(sequence: Sequence, relaxation: Relaxation, sets: Array, count: int) -> None:
    """Put a set of positions into each of `count` lanes, with every placement open."""
    times, order, _, _ = sequence
    _, _, is_open, holes, removed, _ = relaxation
    _, subsets, tracked = is_open.shape
    for position in range(len(holes)):
        holes[position] = 0
    for lane in range(count):
        for position in sets[lane]:
            holes[position] |= 1 << lane
        for side in range(2):
            for slot in range(tracked):
                job_times = times[side, order[sets[lane, slot]]]
                for machine in range(len(job_times)):
                    removed[side, slot, machine, lane] = job_times[machine]
    for gap in range(len(holes) + 1):
        distinct = ALL_LANES & ~holes[gap - 1] if gap else ALL_LANES
        for index in range(subsets * tracked):
            is_open[gap].flat[index] = distinct
    # With a job back at home the order lies in a lower level, which has been searched.
    for lane in range(count):
        for slot in range(tracked):
            home = is_open[home_gap(sets[lane], slot)]
            for subset in range(subsets):
                home[subset, slot] &= ~(1 << lane)


@inlined
def _pass_column(before: Array, after: Array, job_times: Array, holes: int, tails: Array) -> Any:
    """Carry heads over a column, except in lanes with a hole there; return the bound."""
    machines = len(before)
    end = bound = constant(before, 0)
    for machine in range(machines):
        head = load(before, machine)
        end = add(maximum(end, head), broadcast(job_times, machine))
        head = select(holes, head, end)
        store(after, machine, head)
        bound = maximum(bound, add(head, load(tails, machines - 1 - machine)))
    return bound


@inlined
def _place_job(before: Array, after: Array, job_times: Array, tails: Array) -> Any:
    """Carry heads over each lane's own job; return the bound."""
    machines = len(before)
    end = bound = constant(before, 0)
    for machine in range(machines):
        end = add(maximum(end, load(before, machine)), load(job_times, machine))
        store(after, machine, end)
        bound = maximum(bound, add(end, load(tails, machines - 1 - machine)))
    return bound


@inlined
def _merge(heads: Array, alive: int, trial: Array, admitted: int) -> None:
    for machine in range(len(heads)):
        kept = select(alive, load(heads, machine), constant(heads, -1))
        store(heads, machine, select(admitted, minimum(kept, load(trial, machine)), kept))


@helper
def plain_heads(
    sequence: Sequence, relaxation: Relaxation, meter: Array, side: int, lanes: int
) -> None:
    """The exact heads of the jobs that stay, as the table of the empty subset."""
    times, order, _, _ = sequence
    heads, alive, _, holes, _, trial = relaxation
    jobs = len(order)
    for machine in range(len(trial)):
        store(heads[side, 0, 0], machine, constant(heads, 0))
    alive[side, 0, 0] = lanes
    for gap in range(jobs):
        position = seen_from(side, gap, jobs - 1)
        before, after = heads[side, gap, 0], heads[side, gap + 1, 0]
        _pass_column(before, after, times[side, order[position]], holes[position], trial)
        alive[side, gap + 1, 0] = lanes
        if out_of_time(meter, len(trial)):
            return


@helper
def tighten(
    sequence: Sequence,
    relaxation: Relaxation,
    meter: Array,
    side: int,
    lanes: int,
    makespan: int,
    known: int,
) -> int:
    """Renew one side's heads against the other's; return the lanes that may still improve.

    `known` masks the subsets that the other side has: 0 after `plain_heads`, else all.
    Lanes that are not alive hold rubbish, which may wrap and is never used.
    """
    times, order, _, _ = sequence
    heads, alive, is_open, holes, removed, trial = relaxation
    _, subsets, tracked = is_open.shape
    jobs, everyone, limit = len(order), subsets - 1, constant(heads, makespan)
    for machine in range(len(trial)):
        store(heads[side, 0, 0], machine, constant(heads, 0))
    for gap in range(jobs + 1):
        position = seen_from(side, max(gap - 1, 0), jobs - 1)
        job_times, hole = times[side, at(order, position)], at(holes, position)
        here, before = heads[side, gap], heads[side, max(gap - 1, 0)]
        alive_here, alive_before = alive[side, gap], alive[side, max(gap - 1, 0)]
        opposite, alive_opposite = heads[1 - side, jobs - gap], alive[1 - side, jobs - gap]
        open_here = is_open[seen_from(side, gap, jobs)]
        for subset in range(subsets):
            rest = everyone ^ subset
            tails, wanted = opposite[rest & known], at(alive_opposite, rest & known) & lanes
            if gap == 0:
                living = wanted if subset == 0 else 0
            else:
                living = at(alive_before, subset) & wanted
                if living:
                    bound = _pass_column(before[subset], here[subset], job_times, hole, tails)
                    living &= below(bound, limit)
            members = subset
            while members:
                slot = first_lane(members)
                members &= members - 1
                source = subset ^ (1 << slot)
                left = source if side == FORWARD else rest
                admitted = at(open_here, left * tracked + slot) & at(alive_here, source) & wanted
                if admitted:
                    bound = _place_job(here[source], trial, removed[side, slot], tails)
                    admitted &= below(bound, limit)
                    if admitted:
                        _merge(here[subset], living, trial, admitted)
                        living |= admitted
                open_here[left, slot] = admitted
            alive_here[subset] = living
        if out_of_time(meter, subsets * (1 + tracked) * len(trial)):
            return 0
    return at(alive[side, jobs], everyone)


@helper
def relax(
    sequence: Sequence, relaxation: Relaxation, meter: Array, lanes: int, makespan: int
) -> int:
    """Return the lanes that may improve, with their relaxed tails on the mirrored side."""
    everyone = relaxation.is_open.shape[1] - 1
    plain_heads(sequence, relaxation, meter, FORWARD, lanes)
    lanes = tighten(sequence, relaxation, meter, MIRRORED, lanes, makespan, 0)
    for _ in range(_ROUNDS):
        if lanes:
            lanes = tighten(sequence, relaxation, meter, FORWARD, lanes, makespan, everyone)
        if lanes:
            lanes = tighten(sequence, relaxation, meter, MIRRORED, lanes, makespan, everyone)
    return lanes
