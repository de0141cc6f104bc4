"""The makespan with a block of jobs in every gap, with one machine in each lane.

At step d, lane i is at position d - i. So its two predecessors are both in the step before: in its
own lane, and in the one below. Tails, heads, the block's jobs and the join all move in this way.
"""

from typing import Any, NamedTuple

from numpy.typing import DTypeLike

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.compiling.steps import plain_step
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    LANES,
    add,
    constant,
    empty_lanes,
    from_above,
    from_below,
    load,
    maximum,
    select,
    store,
)

_GROUP = 4  # of lanes while the times are skewed, and of the block's jobs in one pass
_EVERY_FOURTH_LANE = 0x11111111


class Wavefront(NamedTuple):
    machines: int
    times: Array  # [job, lane]; the job after the last takes no time, and so changes nothing
    nearly: Array  # [32 + step, lane]: the times, skewed within each group of lanes
    skewed: Array  # [step, lane]: the times, and later the heads before the next jobs of the block
    tails: Array  # [step, lane]
    joins: Array  # [step, lane]


def new_wavefront(ticks: Array, lane_type: DTypeLike) -> Wavefront:
    jobs, machines = ticks.shape
    times, nearly, skewed, tails, joins = tables = empty_lanes((5, jobs + 2 * LANES + 1), lane_type)
    tables[:], times[:jobs, :machines] = 0, ticks
    return Wavefront(machines, times[: jobs + 1], nearly, skewed, tails, joins)


@inlined
def _times_at(work: Wavefront, jobs: Array, position: int) -> Any:
    return load(work.times, at(jobs, position) if position < len(jobs) else len(work.times) - 1)


@inlined
def _skew_and_find_tails(work: Wavefront, rest: Array, steps: int) -> None:
    nearly = flat(work.nearly)
    tails = one = two = three = constant(nearly, 0)
    for step in range(steps):
        now = _times_at(work, rest, step)
        near, far = select(_EVERY_FOURTH_LANE, now, one), select(4 * _EVERY_FOURTH_LANE, two, three)
        store(nearly, LANES + step, select(3 * _EVERY_FOURTH_LANE, near, far))
        one, two, three = now, one, two
    for step in range(steps - 1, -1, -1):
        last = LANES + step
        low = select(0xF, load(nearly, last), load(nearly, last - 4))
        low = select(0xFF, low, select(0xF00, load(nearly, last - 8), load(nearly, last - 12)))
        high = select(0xF0000, load(nearly, last - 16), load(nearly, last - 20))
        high = select(
            0xFF0000, high, select(0xF000000, load(nearly, last - 24), load(nearly, last - 28))
        )
        times = select(0xFFFF, low, high)
        tails = add(maximum(tails, from_above(tails)), times)
        store(work.skewed, step, times)
        store(work.tails, step, tails)


@inlined
def _pass_jobs(work: Wavefront, jobs: Array, steps: int, are_first: bool) -> None:
    """The next few of the block, behind the heads of each gap."""
    times = (
        _times_at(work, jobs, 0),
        _times_at(work, jobs, 1),
        _times_at(work, jobs, 2),
        _times_at(work, jobs, 3),
    )
    heads = a = b = c = d = joined = constant(work.times, 0)
    for step in range(steps):
        stored = load(work.skewed, step)
        a = add(maximum(from_below(a), heads if are_first else stored), times[0])
        b = add(maximum(from_below(b), a), times[1])
        c = add(maximum(from_below(c), b), times[2])
        d = add(maximum(from_below(d), c), times[3])
        heads = add(maximum(from_below(heads), heads), stored)
        joined = maximum(from_below(joined), add(d, load(work.tails, step)))
        store(work.skewed, step, d)
        store(work.joins, step, joined)


@plain_step
def price_block(work: Wavefront, rest: Array, block: Array, values: Array) -> int:
    steps, last = len(rest) + work.machines, work.machines - 1
    _skew_and_find_tails(work, rest, steps)
    _pass_jobs(work, block, steps, True)
    for first in range(_GROUP, len(block), _GROUP):
        _pass_jobs(work, block[first:], steps, False)
    for gap in range(len(rest) + 1):
        put(values, gap, at(work.joins, (gap + last) * LANES + last))
    return 0
