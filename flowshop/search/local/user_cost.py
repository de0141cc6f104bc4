"""A local search on a user's cost of a permutation."""

import math
import struct
from collections.abc import Callable
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
from numba.extending import is_jitted

from flowshop.kernel.compiling.steps import Bound, users_step
from flowshop.kernel.loops import user_cost
from flowshop.kernel.loops.reinsertion import LOWEST
from flowshop.problem.units import EXACT_LIMIT
from flowshop.search.local.reinsertion import ReinsertionSearch

_NAN = "the cost is NaN, which cannot be compared"


def _rank(value: Any) -> int:
    """As `kernel.loops.user_cost.rank_of_real`."""
    if isinstance(value, str | bytes | None):
        raise TypeError(f"the cost must be a number, not {value!r:.40}")
    if isinstance(value, Integral) and abs(int(value)) > EXACT_LIMIT:
        raise OverflowError(f"whole costs must stay within 2^53 to be exact, unlike {value}")
    if math.isnan(value):
        raise ValueError(_NAN)
    (size,) = struct.unpack("q", struct.pack("d", abs(value)))
    return -size if value < 0 else size


@cache
def _ranking(cost: Any) -> Any:
    def rank(order: Any) -> int:
        value = cost(order)
        if isinstance(value, (float, np.float32)):
            if math.isnan(value):
                raise ValueError(_NAN)
            return user_cost.rank_of_real(value)
        if isinstance(value, np.uint64):  # shifted down, or those from 2^63 up would wrap
            return np.int64(value ^ np.uint64(2**63))  # type: ignore[return-value]
        return np.int64(value)  # type: ignore[return-value]

    return users_step(rank)


class UserCostSearch(ReinsertionSearch):
    """Its values are ranks: integers that sort as the costs do."""

    def __init__(self, cost: Callable[[Any], Any], size: int) -> None:
        super().__init__(size, LOWEST)
        trial = self._trial = np.append(self.order, size)  # the last entry is the length in use
        ranking: Bound
        if is_jitted(cost):
            ranking = _ranking(cost), ()
        else:
            self._cost = cost
            self._least: tuple[float, Any] = math.inf, None  # the best rank so far, and its cost
            self._callback = self._rank_of_trial
            ranking = user_cost.call_python, (id(self._callback),)
        step = self.step(*ranking, trial)
        self._price_with(
            (user_cost.evaluate, (step, trial)), (user_cost.price, (step, trial, self.meter))
        )

    def _rank_of_trial(self, length: int) -> int:
        """A fraction or a decimal is ranked as a float, which must not hide a better order."""
        value = self._cost(self._trial[:length].copy())
        rank, (least_rank, least) = _rank(value), self._least
        if rank == least_rank and value != least:
            raise OverflowError(f"the costs {value} and {least} are too close to tell apart")
        if rank < least_rank and length == len(self.order):
            self._least = rank, value
        return rank

    @property
    def last_tried(self) -> list[int]:
        return self._trial[: self._trial[-1]].tolist()
