"""Vectors of 32 single-precision numbers, for the guides of beam search.

Each operation is rounded as IEEE 754 says and none is fused, so every CPU gives the same bits.
An operand may also be a scalar or a vector of integers.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from flowshop.kernel.lanes.vectors import LANES, Vector

_FLOATS, _WORDS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class Reals(types.Type):
    def __init__(self) -> None:
        super().__init__("Reals")


@register_model(Reals)
class _RealsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reals: Reals) -> None:
        super().__init__(manager, reals, _FLOATS)


def _as_reals(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, Reals):
        return value
    if isinstance(kind, Vector):
        return builder.uitofp(value, _FLOATS)
    scalar = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _WORDS(None))


def _arithmetic(instruction: str) -> Any:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = zip(signature.args, arguments, strict=True)
            return getattr(builder, instruction)(
                *(_as_reals(context, builder, *o) for o in operands)
            )

        return Reals()(left, right), generate

    return apply


plus, times, over = map(_arithmetic, ("fadd", "fmul", "fdiv"))


@intrinsic
def ranks(typing: Any, reals: Any) -> Any:
    """Integers that sort as these numbers do, none of which may be negative."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], _WORDS)

    return Vector(32)(reals), generate
