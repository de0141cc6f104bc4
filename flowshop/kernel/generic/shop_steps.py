"""What a shop gives the generic kernels."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numba import types
from numba.extending import models, register_model, typeof_impl

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.lanes.rows import filled
from flowshop.kernel.lanes.scalars import Array


@inlined
def _no_delay(rows: int, heads: Any) -> Any:
    return filled(heads, 0)


@inlined
def _all_lanes(tables: Any, rest: Array, jobs: Array, lanes: int, makespan: int, room: Any) -> int:
    return lanes


@dataclass(frozen=True, eq=False)
class Steps:
    """The heads are what some jobs leave behind for the next: one number for each row.

    They begin as zeros, and their last row is when the last of those jobs ends. The compiled
    functions get heads and times as the rows of `lanes/rows.py`, for 32 orders at once.
    """

    module: str  # the one that has these as `STEPS`
    # (rows, side, heads before, the job's times, heads after). The two heads may be the same.
    append: Callable[..., None]
    # These three make a scan, a bound for the levels and annealing; see `with_tails`.
    append_and_join: Any = None
    join: Any = None
    append_two: Any = None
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

    @property
    def has_setups(self) -> bool:
        return self.setups is not None


def with_tails(module: str, append_and_join: Any, join: Any, **more: Any) -> Steps:
    """The steps of a shop in which tails are the mirrored side's heads, with the rows reversed.

    `join(rows, heads, tails)` is the makespan. `append_and_join` takes tails after the arguments
    of `append`, and does both in one loop. Lower heads or tails must never give a higher result.
    Annealing spends its time in `append_two`, so a shop may give that in one loop too.
    """

    @inlined
    def append(rows: int, side: int, before: Any, times: Any, after: Any) -> None:
        append_and_join(rows, side, before, times, after, after)  # the compiler drops the join

    @inlined
    def append_two(
        rows: int,
        side: int,
        before: Any,
        times: Any,
        after: Any,
        second: Any,
        spare: Any,
        tails: Any,
    ) -> Any:
        append(rows, side, before, times, after)
        return append_and_join(rows, side, after, second, spare, tails)

    return Steps(module, append, append_and_join, join, **{"append_two": append_two, **more})


class _StepsType(types.Module):
    """Compiled code reads its attributes as constants, as it does those of a module."""

    def __init__(self, module: str) -> None:
        self._module = module
        types.Dummy.__init__(self, f"Steps({module})")

    @property
    def key(self) -> str:
        return self._module

    @property
    def pymod(self) -> Steps:
        return importlib.import_module(self._module).STEPS


register_model(_StepsType)(models.OpaqueModel)
typeof_impl.register(Steps)(lambda steps, context: _StepsType(steps.module))
