"""What a shop gives the generic kernels."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.compiling.namespaces import register_namespace
from flowshop.kernel.lanes.rows import filled, read, write
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.lanes.vectors import add, maximum
from flowshop.kernel.loops.orders import FORWARD


@inlined
def _no_delay(rows: int, heads: Any) -> Any:
    return filled(heads, 0)


@inlined
def _all_lanes(tables: Any, rest: Array, jobs: Array, lanes: int, makespan: int, room: Any) -> int:
    return lanes


class Second(NamedTuple):
    """The job that follows another in `append_two`."""

    before: Any  # a `Plus` of the first job's heads and the set-up between the two
    times: Any
    after: Any


@inlined
def ready_for(second: Second, row: int, head: Any) -> Any:
    """`second.before[row]`, from the head that is still in a register."""
    return add(head, read(second.before.extra, row)) if second.before.wanted else head


@dataclass(frozen=True, eq=False)
class Steps:
    """The heads are what some jobs leave behind for the next: one number for each row.

    They begin as zeros, and their last row is when the last of those jobs ends. The compiled
    functions get heads and times as the rows of `lanes/rows.py`, for 32 orders at once.
    """

    name: str  # the module that has these as `STEPS`, and then any features, joined by +
    # (rows, side, heads before, the job's times, heads after). The two heads may be the same.
    append: Callable[..., None]
    # (rows, side, before, times, after, a `Second`, tails) -> the join after both jobs. One job is
    # a chain of dependent operations that leaves the CPU idle, so a rule may do two in one loop.
    append_two: Any
    append_and_join: Any  # see `with_tails`
    join: Any
    # (rows, the heads of a whole order) -> by how much all its jobs end later than was said
    delay: Callable[..., Any] = _no_delay
    # [job, column]: what `append` gets as a job's times. The mirrored side gets them in reverse.
    times: Callable[[Any], Array] = lambda shop: shop.ticks
    further_rows: int = 0  # of the heads, beyond one for each column
    # [previous job, next job, row]: what is added to the heads between two jobs. The job after
    # the last stands for nobody, at either end of the order.
    setups: Callable[[Any], Array] | None = None
    # A quicker bound that comes before the relaxation, as `shops/no_wait.py` has one.
    screen: Callable[..., int] = _all_lanes
    # For the bound on sums: (first, last, earliest, before, after, received, handed, weight). Each
    # cell of one job hands the weight of the paths through it to the cell that determined it.
    hand_back: Any = None
    has_release_row: bool = False  # then the two sides take different steps
    # These let the rule combine with release dates; see `of_a_line`.
    schedule: Any = None
    schedule_two: Any = None
    releases: Callable[[Any], Array] = lambda shop: shop.release_dates

    @property
    def has_setups(self) -> bool:
        return self.setups is not None

    @property
    def has_screen(self) -> bool:
        return self.screen is not _all_lanes

    @property
    def has_delay(self) -> bool:
        return self.delay is not _no_delay


def with_tails(name: str, append_and_join: Any, join: Any, **more: Any) -> Steps:
    """The steps of a shop in which tails are the mirrored side's heads, with the rows reversed.

    `join(rows, heads, tails)` is the makespan. `append_and_join` takes tails after the arguments
    of `append`, and does both in one loop. Lower heads or tails must never give a higher result.
    A shop that declares no scan may return any vector as the join.
    """

    @inlined
    def append(rows: int, side: int, before: Any, times: Any, after: Any) -> None:
        append_and_join(rows, side, before, times, after, after)  # the compiler drops the join

    @inlined
    def in_turn(
        rows: int, side: int, before: Any, times: Any, after: Any, second: Second, tails: Any
    ) -> Any:
        append(rows, side, before, times, after)
        return append_and_join(rows, side, second.before, second.times, second.after, tails)

    append_two = more.pop("append_two", None) or in_turn
    return Steps(name, append, append_two, append_and_join, join, **more)


def of_a_line(name: str, schedule: Any, schedule_two: Any = None, **more: Any) -> Steps:
    """The steps of a rule under which the makespan is the longest path through the operations.

    `schedule(first, last, earliest, before, times, after, tails)` is `append_and_join` on the rows
    from `first` to below `last`, for a job that starts no sooner than `earliest`. It returns the
    job's end and the join. `schedule_two` is the same for `append_two`, with two `earliest`.
    """

    @inlined
    def append_and_join(
        rows: int, side: int, before: Any, times: Any, after: Any, tails: Any
    ) -> Any:
        return schedule(0, rows, filled(after, 0), before, times, after, tails)[1]

    @inlined
    def append_two(
        rows: int, side: int, before: Any, times: Any, after: Any, second: Second, tails: Any
    ) -> Any:
        zero = filled(after, 0)
        return schedule_two(0, rows, (zero, zero), before, times, after, second, tails)

    more |= {"schedule": schedule, "schedule_two": schedule_two}
    return with_tails(
        name, append_and_join, longest_join, append_two=schedule_two and append_two, **more
    )


@inlined
def longest_join(rows: int, heads: Any, tails: Any) -> Any:
    """The largest heads[i] + tails[i]."""
    makespan = add(read(heads, 0), read(tails, 0))
    for machine in range(1, rows):
        makespan = maximum(makespan, add(read(heads, machine), read(tails, machine)))
    return makespan


def _with_setups(plain: Steps, name: str) -> Steps:
    """`Steps.setups` is all that the generic kernels need."""
    return replace(
        plain,
        name=name,
        setups=lambda shop: np.pad(shop.setups.transpose(1, 2, 0), ((0, 1), (0, 1), (0, 0))),
    )


def _with_release_dates(plain: Steps, name: str) -> Steps:
    """The release dates come as a row before the first machine.

    In the heads that row stays 0. In the tails it is the longest path that begins with a release.
    """
    schedule, schedule_two, setups = plain.schedule, plain.schedule_two, plain.setups

    @inlined
    def append_and_join(
        rows: int, side: int, before: Any, times: Any, after: Any, tails: Any
    ) -> Any:
        release = filled(after, 0)
        earliest = read(times, 0) if side == FORWARD else release
        end, makespan = schedule(1 - side, rows - side, earliest, before, times, after, tails)
        if side != FORWARD:
            release = maximum(read(before, rows - 1), add(end, read(times, rows - 1)))
        write(after, side * (rows - 1), release)
        return maximum(makespan, add(release, read(tails, side * (rows - 1))))

    @inlined
    def append_two(
        rows: int, side: int, before: Any, times: Any, after: Any, second: Second, tails: Any
    ) -> Any:
        if side != FORWARD:
            append_and_join(rows, side, before, times, after, after)
            return append_and_join(rows, side, second.before, second.times, second.after, tails)
        earliest = read(times, 0), read(second.times, 0)
        write(second.after, 0, filled(after, 0))
        write(after, 0, filled(after, 0))
        makespan = schedule_two(1, rows, earliest, before, times, after, second, tails)
        return maximum(makespan, read(tails, 0))

    return with_tails(
        name,
        append_and_join,
        longest_join,
        append_two=schedule_two and append_two,
        hand_back=plain.hand_back,
        has_release_row=True,
        times=lambda shop: np.column_stack([plain.releases(shop), plain.times(shop)]),
        setups=setups and (lambda shop: np.pad(setups(shop), ((0, 0), (0, 0), (1, 0)))),
    )


FEATURES = {"setups": _with_setups, "release_dates": _with_release_dates}


@cache
def steps_named(name: str) -> Steps:
    plain, _, feature = name.rpartition("+")
    if not plain:
        return importlib.import_module(name).STEPS
    steps = steps_named(plain)
    # A rule that has set-ups anyway takes the shop's into them.
    return steps if feature == "setups" and steps.has_setups else FEATURES[feature](steps, name)


register_namespace(Steps, steps_named)
