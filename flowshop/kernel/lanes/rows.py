"""A vector for each row, wherever its numbers lie, so that a recurrence is written only once.

A row is usually a machine. `read` takes any of the tuples below. Their tables are `flat`, and row
r begins at the element `first + r * stride`.
"""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flowshop.kernel.lanes.vectors import (
    LANES,
    Vector,
    blend,
    joined,
    largest_outside,
    part_of,
    repeat,
)

NARROW_LANES = LANES // 2


class PerLane(NamedTuple):
    """Each lane has a number of its own."""

    table: Any
    first: int
    stride: int


class Narrow(NamedTuple):
    """As `PerLane`, for vectors of `NARROW_LANES`."""

    table: Any
    first: int
    stride: int


class Shared(NamedTuple):
    """All lanes have the same number."""

    table: Any
    first: int
    stride: int


class Doubled(NamedTuple):
    """As `Shared`, with each number stored twice, since CPUs repeat 32 bits as they load them."""

    table: Any
    first: int
    stride: int


class Either(NamedTuple):
    """`chosen` in the lanes of the mask, and `otherwise` in the rest.

    `write` goes to `otherwise`, whose lanes of the mask get `chosen`.
    """

    mask: int
    chosen: Any
    otherwise: Any


class Plus(NamedTuple):
    """The sum of the two; or `base` alone unless `wanted`, which should be a constant."""

    wanted: bool
    base: Any
    extra: Any


class Reversed(NamedTuple):
    last: int
    rows: Any


class Shifted(NamedTuple):
    first: int
    rows: Any


class Only(NamedTuple):
    """The largest value, in the lanes outside the mask."""

    mask: int
    rows: Any


class Least(NamedTuple):
    one: Any
    other: Any


class Unwritten(NamedTuple):
    """Rows whose new values nobody needs, so `write` skips them."""

    rows: Any


class Both(NamedTuple):
    """Two sets of rows as one of 64 lanes. A recurrence then runs two chains in one loop."""

    one: Any
    other: Any


def _address(builder: Any, rows: Any, row: Any) -> Any:
    table, first, stride = cgutils.unpack_tuple(builder, rows)
    return builder.gep(table, [builder.add(first, builder.mul(row, stride))], inbounds=True)


def _bits(kind: Any) -> int:
    return kind[0].dtype.bitwidth if isinstance(kind[0], types.CPointer) else _bits(kind[-1])


def _lanes(kind: Any) -> int:
    if isinstance(kind[0], types.CPointer):
        return NARROW_LANES if kind.instance_class is Narrow else LANES
    return 2 * _lanes(kind[-1]) if kind.instance_class is Both else _lanes(kind[-1])


def _write(builder: Any, kind: Any, rows: Any, row: Any, vector: Any) -> None:
    if kind.instance_class is Both:
        for half, part in enumerate(zip(kind, cgutils.unpack_tuple(builder, rows), strict=True)):
            _write(builder, *part, row, part_of(builder, vector, half * LANES))
    elif kind.instance_class is Either:
        mask, kept, target = cgutils.unpack_tuple(builder, rows)
        _write(
            builder,
            kind[2],
            target,
            row,
            blend(builder, mask, _read(builder, kind[1], kept, row), vector),
        )
    elif kind.instance_class is not Unwritten:
        address = _address(builder, rows, row)
        builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), 2)


def _read(builder: Any, kind: Any, rows: Any, row: Any) -> Any:
    if kind.instance_class is Doubled and _bits(kind) == 16:
        pair = builder.bitcast(_address(builder, rows, row), ir.IntType(32).as_pointer())
        pairs = repeat(builder, builder.load(pair), LANES // 2)
        return builder.bitcast(pairs, ir.VectorType(ir.IntType(16), LANES))
    if kind.instance_class in (Shared, Doubled):
        return repeat(builder, builder.load(_address(builder, rows, row)))
    if kind.instance_class in (PerLane, Narrow):
        pointer = ir.VectorType(ir.IntType(_bits(kind)), _lanes(kind)).as_pointer()
        return builder.load(builder.bitcast(_address(builder, rows, row), pointer), align=2)
    parts = list(zip(kind, cgutils.unpack_tuple(builder, rows), strict=True))
    if kind.instance_class is Unwritten:
        return _read(builder, *parts[0], row)
    if kind.instance_class is Both:
        return joined(builder, *(_read(builder, *part, row) for part in parts))
    if kind.instance_class is Least:
        one, other = (_read(builder, *part, row) for part in parts)
        return builder.select(builder.icmp_unsigned("<", one, other), one, other)
    (_, number), *parts = parts
    if kind.instance_class is Reversed:
        return _read(builder, *parts[0], builder.sub(number, row))
    if kind.instance_class is Shifted:
        return _read(builder, *parts[0], builder.add(number, row))
    first, *others = (_read(builder, *part, row) for part in parts)
    if kind.instance_class is Only:
        return builder.or_(first, largest_outside(builder, number, _bits(kind), _lanes(kind)))
    if kind.instance_class is Plus:
        return builder.select(number, builder.add(first, *others), first)
    return blend(builder, number, first, *others)


@intrinsic
def read(typing: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _read(builder, rows, *arguments)

    return Vector(_bits(rows), _lanes(rows))(rows, types.int64), generate


@intrinsic
def filled(typing: Any, rows: Any, value: Any) -> Any:
    """A vector like those of the rows, with `value` in every lane; -1 gives the largest value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return repeat(builder, builder.trunc(arguments[1], ir.IntType(_bits(rows))), _lanes(rows))

    return Vector(_bits(rows), _lanes(rows))(rows, types.int64), generate


@intrinsic
def write(typing: Any, rows: Any, row: Any, vector: Any) -> Any:
    """Into `PerLane` or `Narrow` rows, or `Both` or `Either` of two."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _write(builder, rows, *arguments)

    return types.void(rows, types.int64, vector), generate
