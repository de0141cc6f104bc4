"""The relaxation's first sweep for two or three removed jobs, where nearly all its time goes.

The sweep goes from right to left. For each gap g and each subset S of the removed jobs, it keeps
T[g, S]: the least tails, machine by machine, with the jobs of S placed in gap g or later. Let
`step(t, j)` put job j in front of the tails t, so that on the machines in reverse

    step(t, j)[i] = max(step(t, j)[i-1], t[i]) + p[j, i].

Then T[g, S] is the least of step(T[g+1, S], the job right of g), and of step(T[g, S - k], k) for
each k in S whose placement is open. A placement is open if its tails, joined with the heads H[g]
of the jobs that stay, are below the makespan: max over i of (H[g, i] + tails[i]).

`relaxation.tighten` does the same in a loop for each step. Here all steps of a subset cross a gap
in one loop, so that the CPU overlaps them. Subsets and slots are constants once these functions
are inlined. Tails that are not alive hold the largest value, and saturating sums keep it so.
"""

from typing import Any, NamedTuple

from flowshop.kernel.compiling.decorators import helper, inlined
from flowshop.kernel.lanes.cpu import HAS_AVX512
from flowshop.kernel.lanes.scalars import Array, at, flat, put
from flowshop.kernel.lanes.vectors import (
    add,
    add_saturating,
    below,
    constant,
    load,
    maximum,
    minimum,
    outside,
    spread,
    store,
)
from flowshop.kernel.loops.meter import EXPIRED, out_of_time
from flowshop.kernel.loops.orders import MIRRORED
from flowshop.kernel.makespan.sequence import Sequence
from flowshop.kernel.makespan.tables import SCRATCH_VECTORS, Tables, clear

_NONE = -1
_SLOTS = 3


class _Gap(NamedTuple):
    """One gap of the sweep. The tables are `flat`, and each offset is that of the empty subset."""

    heads: Any
    scratch: Any
    alive: Any  # the mirrored side's
    is_open: Any
    allowed: Any
    tracked: int
    machines: int
    limit: Any
    times: Any
    columns: int  # how many positions lie to the right of the gap
    number: int
    before: int  # the offset of the tails of the gap to the right
    here: int  # the offset of this gap's tails
    opposite: int  # the offset of this gap's plain heads
    column: int  # the offset in `times` of the job to the right
    present: Any  # 0 in the lanes with a hole in that column


@inlined
def _trial(machine: int, source: int, slot: int) -> int:
    """Where the scratch table keeps the tails of `source` with the slot's job placed in front."""
    return machine * SCRATCH_VECTORS + (1 + source) * _SLOTS + slot


@inlined
def _placement(gap: _Gap, target: int, slot: int) -> int:
    """Where `is_open` says whether the slot's job may go here and so complete `target`."""
    subsets = 1 << gap.tracked
    return (gap.number * subsets + subsets - 1 - target) * gap.tracked + slot


@inlined
def _admitted(gap: _Gap, subset: int, slot: int) -> int:
    is_member = subset != _NONE and subset >> slot & 1
    return at(gap.is_open, _placement(gap, subset, slot)) if is_member else 0


@inlined
def _is_missing(gap: _Gap, subset: int, slot: int) -> bool:
    return subset != _NONE and slot < gap.tracked and not subset >> slot & 1


@inlined
def _begin(gap: _Gap, subset: int) -> Any:
    """The running end of the column's step; and for each slot its end, bound and closed lanes."""
    heads = gap.heads
    zero = constant(heads, 0)
    return (
        zero,
        (zero, zero, outside(_admitted(gap, subset, 0), heads)),
        (zero, zero, outside(_admitted(gap, subset, 1), heads)),
        (zero, zero, outside(_admitted(gap, subset, 2), heads)),
    )


@inlined
def _arrive(gap: _Gap, subset: int, slot: int, machine: int, tail: Any, chain: Any) -> Any:
    if not subset >> slot & 1:
        return tail
    trial = load(gap.scratch, _trial(machine, subset ^ (1 << slot), slot))
    return minimum(tail, maximum(trial, chain[2]))


@inlined
def _place(gap: _Gap, subset: int, slot: int, machine: int, ends: Any, chain: Any) -> Any:
    if not _is_missing(gap, subset, slot):
        return chain
    (tail, head), (end, bound, closed), scratch = ends, chain, gap.scratch
    end = add(maximum(end, tail), load(scratch, machine * SCRATCH_VECTORS + slot))
    if subset | 1 << slot != (1 << gap.tracked) - 1:
        store(scratch, _trial(machine, subset, slot), end)
    return end, maximum(bound, add(end, head)), closed


@inlined
def _row(gap: _Gap, machine: int) -> tuple[Any, Any]:
    """The column's time, and the plain head."""
    time = minimum(spread(gap.times, gap.column + machine, gap.heads), gap.present)
    return time, load(gap.heads, gap.opposite + gap.machines - 1 - machine)


@inlined
def _step(gap: _Gap, subset: int, machine: int, row: Any, chains: Any) -> Any:
    """One machine: pass the column, take in the jobs placed here, and place each missing one."""
    if subset == _NONE:
        return chains
    (end, a, b, c), heads, place = chains, gap.heads, subset * gap.machines + machine
    time, head = row
    tail = end = add_saturating(maximum(end, load(heads, gap.before + place)), time)
    tail = _arrive(gap, subset, 0, machine, tail, a)
    tail = _arrive(gap, subset, 1, machine, tail, b)
    tail = _arrive(gap, subset, 2, machine, tail, c)
    store(heads, gap.here + place, tail)
    a = _place(gap, subset, 0, machine, (tail, head), a)
    b = _place(gap, subset, 1, machine, (tail, head), b)
    return end, a, b, _place(gap, subset, 2, machine, (tail, head), c)


@inlined
def _close(gap: _Gap, subset: int, slot: int, living: int, chain: Any) -> None:
    if _is_missing(gap, subset, slot):
        allowed = at(gap.allowed, gap.number * gap.tracked + slot)
        place = _placement(gap, subset | 1 << slot, slot)
        put(gap.is_open, place, allowed & living & below(chain[1], gap.limit))


@inlined
def _finish(gap: _Gap, subset: int, chains: Any) -> None:
    if subset == _NONE:
        return
    living = at(gap.alive, (max(gap.columns - 1, 0) << gap.tracked) + subset)
    living |= _admitted(gap, subset, 0) | _admitted(gap, subset, 1) | _admitted(gap, subset, 2)
    put(gap.alive, (gap.columns << gap.tracked) + subset, living)
    _close(gap, subset, 0, living, chains[1])
    _close(gap, subset, 1, living, chains[2])
    _close(gap, subset, 2, living, chains[3])


@inlined
def _cross_together(gap: _Gap, first: int, second: int, other_gap: _Gap, third: int) -> None:
    a, b, c = _begin(gap, first), _begin(gap, second), _begin(other_gap, third)
    for machine in range(gap.machines):
        row, other_row = _row(gap, machine), _row(other_gap, machine)
        a = _step(gap, first, machine, row, a)
        b = _step(gap, second, machine, row, b)
        c = _step(other_gap, third, machine, other_row, c)
    _finish(gap, first, a)
    _finish(gap, second, b)
    _finish(other_gap, third, c)


@inlined
def _cross_alone(gap: _Gap, subset: int) -> None:
    chains = _begin(gap, subset)
    for machine in range(gap.machines):
        chains = _step(gap, subset, machine, _row(gap, machine), chains)
    _finish(gap, subset, chains)


@inlined
def _cross_in_turn(gap: _Gap, first: int, second: int, other_gap: _Gap, third: int) -> None:
    _cross_alone(gap, first)
    _cross_alone(gap, second)
    _cross_alone(other_gap, third)


# With fewer or narrower registers, the chains of three subsets would spill to memory.
_cross = _cross_together if HAS_AVX512 else _cross_in_turn


@inlined
def _gap_after(columns: int, jobs: int, shared: Any, order: Any, holes: Any, times: Any) -> _Gap:
    """The gap with so many columns to its right, or the nearest one: crossing twice is harmless."""
    heads, _, _, _, _, tracked, machines, _ = shared
    columns, size = min(max(columns, 0), jobs), machines << tracked
    number, here = jobs - columns, (jobs + 1 + columns) * size
    job = at(order, number) if columns else 0
    present = outside(at(holes, number) if columns else -1, heads)
    before = here - size if columns else here
    rest = times, columns, number, before, here, number * size, job * machines, present
    return _Gap(*(shared + rest))


@inlined
def _sweep(shared: Any, jobs: int, sequence: Any, meter: Array) -> None:
    """Larger subsets lag a gap behind smaller ones, so no loop waits for the one just before."""
    tracked, machines = shared[5:7]
    singles = pairs = _gap_after(0, jobs, shared, *sequence)
    for columns in range(jobs + tracked):
        gap = _gap_after(columns, jobs, shared, *sequence)
        if tracked == _SLOTS:
            _cross(pairs, 3, 5, pairs, 6)
            _cross(singles, 1, 2, singles, 4)
            _cross(gap, _NONE, _NONE, gap, 0)
        else:
            _cross(singles, 1, 2, gap, 0)
        pairs, singles = singles, gap
        if out_of_time(meter, machines << tracked):
            return


@helper
def first_sweep(sequence: Sequence, tables: Tables, meter: Array, lanes: int, makespan: int) -> int:
    """Return the lanes that may still improve. The tails of all the jobs together are not kept."""
    heads, scratch, is_open = flat(tables.heads), flat(tables.scratch), flat(tables.is_open)
    (jobs, machines), (_, subsets, tracked) = sequence.times.shape[1:], tables.is_open.shape
    for slot in range(tracked):
        for machine in range(machines):
            times = load(tables.removed, (2 * slot + MIRRORED) * machines + machine)
            store(scratch, machine * SCRATCH_VECTORS + slot, times)
    for place in range(subsets * machines):
        tails = outside(lanes if place < machines else 0, heads)
        store(heads, (jobs + 1) * subsets * machines + place, tails)
    clear(is_open, jobs * subsets * tracked, subsets * tracked)
    alive = flat(tables.alive[MIRRORED])
    clear(alive, 0, subsets)
    put(alive, 0, lanes)
    memory = (heads, scratch, alive, is_open, flat(tables.allowed))
    limit = constant(heads, makespan)
    order = flat(sequence.order), flat(tables.holes), flat(sequence.times[MIRRORED])
    if tracked == _SLOTS:
        _sweep((*memory, _SLOTS, machines, limit), jobs, order, meter)
    else:
        _sweep((*memory, 2, machines, limit), jobs, order, meter)
    surviving = 0
    for columns in range(jobs + 1):
        for slot in range(tracked):
            surviving |= at(is_open, (jobs - columns) * subsets * tracked + slot)
        put(alive, (columns + 1) * subsets - 1, surviving)
    return 0 if meter[EXPIRED] else surviving
