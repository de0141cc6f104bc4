"""A walk on a user's cost of a permutation."""

import math
import struct
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from flowshop.kernel import costs
from flowshop.kernel.reinsertion import LOWEST
from flowshop.problem.units import EXACT_LIMIT
from flowshop.search.walks.base import Bound
from flowshop.search.walks.insertion import InsertionWalk

_NAN = "the cost is NaN, which cannot be compared"
_compiled: dict[Any, Any] = {}


def _rank(value: Any) -> int:
    """As `costs.rank_of_real`."""
    if isinstance(value, str | bytes | None):
        raise TypeError(f"the cost must be a number, not {value!r:.40}")
    if isinstance(value, Integral) and abs(int(value)) > EXACT_LIMIT:
        raise OverflowError(f"whole costs must stay within 2^53 to be exact, unlike {value}")
    if math.isnan(value):
        raise ValueError(_NAN)
    (size,) = struct.unpack("q", struct.pack("d", abs(value)))
    return -size if value < 0 else size


def _ranking(cost: Any) -> Any:
    @numba.njit(nogil=True)
    def rank(order: Any) -> int:
        value = cost(order)
        if isinstance(value, (float, np.float32)):
            if math.isnan(value):
                raise ValueError(_NAN)
            return costs.rank_of_real(value)
        return np.int64(value)  # type: ignore[return-value]

    return rank


class CostWalk(InsertionWalk):
    """Its values are ranks: integers that sort as the costs do."""

    def __init__(self, cost: Callable[[Any], Any], size: int) -> None:
        super().__init__(size, LOWEST)
        trial = self._trial = np.append(self.order, size)  # the last entry is the length in use
        ranking: Bound
        if is_jitted(cost):
            ranking = _compiled.setdefault(cost, _ranking(cost)), ()
        else:
            self._callback = lambda length: _rank(cost(trial[:length].copy()))
            ranking = costs.call_python, (id(self._callback),)
        step = self.step(*ranking, trial)
        self._price_with((costs.evaluate, (step, trial)), (costs.price, (step, trial, self.meter)))

    @property
    def last_tried(self) -> list[int]:
        return self._trial[: self._trial[-1]].tolist()
