"""Reading a table at another place in each lane."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike

from flowshop.kernel.lanes.cpu import HAS_AVX2, HAS_AVX512
from flowshop.kernel.lanes.scalars import I64, Array
from flowshop.kernel.lanes.vectors import LANES, Vector, call_llvm, empty_lanes, joined, repeat

_ENTRIES_OF_A_PERMUTE = 2 * LANES
_MOST_PERMUTED = 8 * _ENTRIES_OF_A_PERMUTE  # beyond this, single loads are quicker
_ENTRIES_OF_A_SHUFFLE, _BYTE_VALUES = 16, 256


def new_lookup_tables(rows: Array, lane_type: DTypeLike) -> Array:
    """Each row as a table for `look_up`."""
    fits_bytes = rows.shape[1] <= _BYTE_VALUES and rows.max(initial=0) < _BYTE_VALUES
    if HAS_AVX2 and not HAS_AVX512 and fits_bytes:
        return np.pad(rows, ((0, 0), (0, -rows.shape[1] % (2 * _ENTRIES_OF_A_SHUFFLE)))).astype(
            np.uint8, order="C"
        )
    width = -(-rows.shape[1] // _ENTRIES_OF_A_PERMUTE) * _ENTRIES_OF_A_PERMUTE
    tables = empty_lanes((len(rows), width // LANES), lane_type).reshape(len(rows), width)
    tables[:] = np.pad(rows, ((0, 0), (0, width - rows.shape[1])))
    return tables


def _one_by_one(builder: Any, table: Any, indices: Any, kind: Any) -> Any:
    vector = kind(ir.Undefined)
    for lane in range(LANES):
        index = builder.load(builder.gep(indices, [I64(lane)]))
        index = builder.zext(index, I64)
        vector = builder.insert_element(
            vector, builder.load(builder.gep(table, [index])), I64(lane)
        )
    return vector


def _load(builder: Any, pointer: Any, first: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(pointer, [first]), kind.as_pointer()), align=1)


def _by_shuffles(builder: Any, table: Any, size: Any, indices: Any, kind: Any) -> Any:
    """A shuffle gives 0 where an index has its top bit set, as those beyond 15 then have."""
    narrow, some = (ir.VectorType(ir.IntType(8), count) for count in (LANES, _ENTRIES_OF_A_SHUFFLE))
    wanted = cgutils.alloca_once_value(
        builder, builder.trunc(_load(builder, indices, I64(0), kind), narrow)
    )
    found, stride = cgutils.alloca_once_value(builder, narrow(None)), _ENTRIES_OF_A_SHUFFLE
    with cgutils.for_range_slice(builder, I64(0), size, I64(2 * stride)) as (first, _):
        places, picked = builder.load(wanted), []
        for offset in (0, stride):
            entries = _load(builder, table, builder.add(first, I64(offset)), some)
            shifted = builder.sub(places, narrow([offset] * LANES)), narrow([128 - stride] * LANES)
            operands = (
                joined(builder, entries, entries),
                call_llvm(builder, "llvm.uadd.sat.v32i8", narrow, shifted),
            )
            picked.append(call_llvm(builder, "llvm.x86.avx2.pshuf.b", narrow, operands))
        builder.store(builder.or_(builder.load(found), builder.or_(*picked)), found)
        builder.store(builder.sub(places, narrow([2 * stride] * LANES)), wanted)
    return builder.zext(builder.load(found), kind)


def _by_permutes(builder: Any, table: Any, size: Any, indices: Any, kind: Any) -> Any:
    def permuted(first: Any) -> Any:
        lower, upper = (_load(builder, table, builder.add(first, I64(k)), kind) for k in (0, LANES))
        return call_llvm(builder, "llvm.x86.avx512.vpermi2var.hi.512", kind, [lower, wanted, upper])

    wanted, stride = _load(builder, indices, I64(0), kind), I64(_ENTRIES_OF_A_PERMUTE)
    found = cgutils.alloca_once_value(builder, permuted(I64(0)))
    with cgutils.for_range_slice(builder, stride, size, stride) as (first, _):
        reaches = builder.icmp_unsigned(
            ">=", wanted, repeat(builder, builder.trunc(first, kind.element))
        )
        builder.store(builder.select(reaches, permuted(first), builder.load(found)), found)
    return builder.load(found)


@intrinsic
def look_up(typing: Any, table: Any, indices: Any) -> Any:
    """`table[indices]`, for an array of one index for each lane."""
    bits = indices.dtype.bitwidth
    kind = ir.VectorType(ir.IntType(bits), LANES)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entries, places = (
            context.make_array(t)(context, builder, a)
            for t, a in zip(signature.args, arguments, strict=True)
        )
        size = builder.extract_value(entries.shape, 0)
        if table.dtype.bitwidth == 8:
            return _by_shuffles(builder, entries.data, size, places.data, kind)
        if not (HAS_AVX512 and bits == 16):
            return _one_by_one(builder, entries.data, places.data, kind)
        found = cgutils.alloca_once(builder, kind)
        with builder.if_else(builder.icmp_signed("<=", size, I64(_MOST_PERMUTED))) as (short, long):
            with short:
                builder.store(_by_permutes(builder, entries.data, size, places.data, kind), found)
            with long:
                builder.store(_one_by_one(builder, entries.data, places.data, kind), found)
        return builder.load(found)

    return Vector(bits)(table, indices), generate
