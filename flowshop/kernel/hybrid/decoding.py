"""From an order in each lane to its value, by the rule of `problem/shops/hybrid.py`.

A stage keeps its jobs sorted by their ends, after one placeholder for each machine. Without set-ups
the t-th job takes the machine of the t-th entry, since those before it are taken again. The job is
sorted in among the few entries behind that, and no branch depends on a lane.
"""

from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.compiling.steps import Bound, plain_step
from flowshop.kernel.lanes.lookup import look_up, new_lookup_tables
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, flat, later, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    below,
    constant,
    empty_lanes,
    load,
    maximum,
    minimum,
    select,
    store,
    widen,
)
from flowshop.kernel.loops.meter import out_of_time
from flowshop.problem.problem import Problem


class Decoder(NamedTuple):
    meter: Array
    counts: Array  # [stage]: of the machines
    times: Array  # [stage, job]
    releases: Array  # [job]
    has_releases: bool
    first: int  # the entry of the first job, after the placeholders
    ends: Array  # [entry, lane]: of one stage, and then of the next
    jobs: Array  # likewise. The orders are given here, from the entry `first` on.
    costs: Array  # [due date or weight, job]; empty for the makespan
    values: Array  # [lane]
    last_ends: Array  # [lane]: the sum of the ends of as many last jobs as there are machines


def new_decoder(problem: Problem, meter: Array) -> tuple[Decoder, Bound]:
    """With its step: (the orders' length, how many of the lanes are needed)."""
    shop, data = problem.shop, problem.shop.data
    lane_type = np.promote_types(problem.lane_type, np.min_scalar_type(shop.jobs))
    counts = np.minimum(data["machines_per_stage"], shop.jobs)
    releases = data.get("release_dates", np.zeros(shop.jobs, np.int64))
    times, (dates,) = (
        new_lookup_tables(rows, lane_type) for rows in (shop.ticks.T, releases[None])
    )
    ends, jobs = tables = empty_lanes((2, 2 * (counts.max() + shop.jobs)), lane_type)
    tables[:], costs = 0, np.array(problem.costs or np.empty((2, 0)), np.int64)
    decoder = Decoder(
        meter,
        counts,
        times,
        dates,
        bool(releases.any()),
        int(counts.max()),
        ends,
        jobs,
        costs,
        *np.zeros((2, LANES), np.int64),
    )
    if "setups" not in data:
        return decoder, (decode, (decoder,))
    setups = np.pad(data["setups"].transpose(0, 2, 1), ((0, 0), (0, 0), (0, 1)))
    machines = np.empty((2, counts.max()), np.int64)
    return decoder, (decode_with_setups, (decoder, setups.astype(lane_type, order="C"), machines))


@inlined
def _first_entry(decoder: Decoder, stage: int) -> int:
    """Of the jobs as they arrive at this stage."""
    return decoder.first + (stage & 1) * (len(decoder.ends) >> 1)


@inlined
def _pass_stage(decoder: Decoder, stage: int, length: int) -> None:
    ends, jobs, count = flat(decoder.ends), flat(decoder.jobs), decoder.counts[stage]
    source, target = _first_entry(decoder, stage), _first_entry(decoder, stage + 1) - count
    free, times = constant(ends, 0), decoder.times[stage]
    for entry in range(target, target + count):
        store(ends, entry, free)
    for turn in range(length):
        time = look_up(times, decoder.jobs[np.uint64(source + turn)])
        end, job = add(maximum(free, load(ends, source + turn)), time), load(jobs, source + turn)
        for entry in range(target + turn + count - 1, target + turn, -1):
            other_end, other = load(ends, entry), load(jobs, entry)
            overtakes = below(end, other_end)
            store(ends, entry + 1, maximum(end, other_end))
            store(jobs, entry + 1, select(overtakes, other, job))
            end, job = minimum(end, other_end), select(overtakes, job, other)
        store(ends, target + turn + 1, end)
        store(jobs, target + turn + 1, job)
        free = end


@helper
def _finish(decoder: Decoder, length: int, lanes: int) -> None:
    first, values, costs = _first_entry(decoder, len(decoder.counts)), decoder.values, decoder.costs
    total = latest = constant(values, 0)
    for entry in range(first + max(0, length - decoder.counts[-1]), first + length):
        latest = widen(load(decoder.ends, entry), values)
        total = add(total, latest)
    store(decoder.last_ends, 0, total)
    store(values, 0, latest)
    for lane in range(lanes if costs.size else 0):
        value = 0
        for place in range(first * LANES + lane, (first + length) * LANES, LANES):
            job = at(decoder.jobs, place)
            value += at(costs, costs.shape[1] + job) * max(
                0, at(decoder.ends, place) - at(costs, job)
            )
        values[lane] = value


@plain_step
def decode(decoder: Decoder, length: int, lanes: int) -> int:
    stages = len(decoder.counts)
    for entry in range(decoder.first, decoder.first + length):
        arrival = constant(decoder.ends, 0)
        if decoder.has_releases:
            arrival = look_up(decoder.releases, decoder.jobs[np.uint64(entry)])
        store(decoder.ends, entry, arrival)
    for stage in range(stages):
        _pass_stage(decoder, stage, length)
    _finish(decoder, length, lanes)
    out_of_time(decoder.meter, 4 * (length + 1) * stages)
    return 0


@inlined
def _pass_stage_in_one_lane(
    decoder: Decoder, setups: Array, machines: Array, stage: int, length: int, lane: int
) -> None:
    ends, jobs, count, free, previous = (
        decoder.ends,
        decoder.jobs,
        decoder.counts[stage],
        machines[0],
        machines[1],
    )
    source, target = (
        _first_entry(decoder, stage) * LANES + lane,
        _first_entry(decoder, stage + 1) * LANES + lane,
    )
    for machine in range(count):
        free[machine], previous[machine] = 0, setups.shape[1]
    for turn in range(length):
        job, chosen, start, since = at(jobs, source + turn * LANES), 0, UNBOUNDED, 0
        arrival = at(ends, source + turn * LANES) if stage else at(decoder.releases, job)
        into = (stage * setups.shape[1] + job) * setups.shape[2]
        for machine in range(count):
            idle = at(free, machine)
            ready = later(arrival, idle + at(setups, into + at(previous, machine)))
            wins = ready < start + (idle < since)
            chosen, start, since = (machine, ready, idle) if wins else (chosen, start, since)
        end, place = start + at(decoder.times[stage], job), target + turn * LANES
        free[chosen], previous[chosen] = end, job
        while place > target and end < at(ends, place - LANES):
            put(ends, place, at(ends, place - LANES))
            put(jobs, place, at(jobs, place - LANES))
            place -= LANES
        put(ends, place, end)
        put(jobs, place, job)


@plain_step
def decode_with_setups(
    decoder: Decoder, setups: Array, machines: Array, length: int, lanes: int
) -> int:
    """Lane by lane, since the choice of a machine needs a set-up time from each of them.

    `setups` are [stage, next job, previous job or nobody].
    """
    for stage in range(len(decoder.counts)):
        for lane in range(lanes):
            _pass_stage_in_one_lane(decoder, setups, machines, stage, length, lane)
    _finish(decoder, length, lanes)
    out_of_time(decoder.meter, 8 * lanes * (length + 1) * len(decoder.counts))
    return 0
