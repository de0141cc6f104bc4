"""Exact conversion of a user's times to whole ticks."""

from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError

EXACT_LIMIT = 2**53  # float64, the type of stored makespans, holds every integer below it
MAX_DECIMALS = 9


class Exact(NamedTuple):
    """Decimal numbers as whole ticks of 1 / scale."""

    ticks: NDArray[np.int64]
    scale: int

    @property
    def values(self) -> NDArray[Any]:
        return self.ticks if self.scale == 1 else self.ticks / self.scale

    @property
    def decimals(self) -> list[Decimal]:
        return [Decimal(tick) / self.scale for tick in self.ticks.ravel().tolist()]


def time_fault(time: Decimal) -> str | None:
    """Why this number cannot be a processing time, if it cannot."""
    if not time.is_finite():
        return "is missing or not finite"
    if time < 0:
        return "is negative"
    if time >= EXACT_LIMIT:
        return "is too large: makespans must stay under 2^53"
    if _decimals(time) > MAX_DECIMALS:
        return f"cannot be held exactly: round it to at most {MAX_DECIMALS} decimals"
    return None


def _decimals(time: Decimal) -> int:
    _, digits, exponent = time.as_tuple()
    significant = len("".join(map(str, digits)).rstrip("0"))
    return max(0, significant - len(digits) - int(exponent)) if significant else 0


def _exact(value: object, what: str, job: int, *machine: int) -> Decimal:
    fault: str | None = "is not a number"
    if isinstance(value, Decimal | Real) and not isinstance(value, bool):
        # str() of a float is the shortest decimal that gives it back: what the user typed.
        text = str(int(value)) if isinstance(value, Integral) else str(value)
        time = Decimal(str(float(value)) if "/" in text else text)
        if not (fault := time_fault(time)):
            return time
    place = f"job {job}" + "".join(f" on machine {number}" for number in machine)
    raise InputError(f"the {what} {value} of {place} {fault}")


def to_ticks(times: NDArray[Any], what: str = "time") -> Exact:
    """Return whole ticks and the least power of ten `scale` with ticks = times * scale."""
    if times.dtype.kind in "iuf":
        in_range = bool(((times >= 0) & (times < np.float64(EXACT_LIMIT))).all())
        if in_range and (times % 1 == 0).all():
            return Exact(times.astype(np.int64, order="C"), 1)
    exact = [_exact(value, what, *cell) for cell, value in np.ndenumerate(times)]
    scale = 10 ** max(map(_decimals, exact))
    if max(exact) * scale >= EXACT_LIMIT:
        raise InputError(
            f"the {what} {max(exact)} cannot be held exactly beside others in steps of "
            f"{1 / scale:g}: round them"
        )
    ticks = np.array([int(time * scale) for time in exact], np.int64)
    return Exact(ticks.reshape(times.shape), scale)
