"""Exact conversion of a user's times to whole ticks."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError

EXACT_LIMIT = 2**53  # float64, the type of stored makespans, holds every integer below it
MAX_DECIMALS = 9


class Exact(NamedTuple):
    """Numbers as whole ticks of 1 / scale."""

    ticks: NDArray[np.int64]
    scale: int

    @property
    def values(self) -> NDArray[Any]:
        return self.ticks if self.scale == 1 else self.ticks / self.scale

    @property
    def fractions(self) -> list[Fraction]:
        return [Fraction(tick, self.scale) for tick in self.ticks.ravel().tolist()]

    @property
    def texts(self) -> list[str]:
        """Decimals, or fractions such as 7/30 where no decimal is exact."""
        if 10**MAX_DECIMALS % self.scale:
            return list(map(str, self.fractions))
        return [f"{Decimal(tick) / self.scale:f}" for tick in self.ticks.ravel().tolist()]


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


def _exact(value: object, what: str, place: str, cell: tuple[int, ...]) -> Decimal | Fraction:
    if isinstance(value, Fraction) and 0 <= value < EXACT_LIMIT:
        return value
    fault: str | None = "is not a number"
    if isinstance(value, Decimal | Real) and not isinstance(value, bool):
        # str() of a float is the shortest decimal that gives it back: what the user typed.
        text = str(int(value)) if isinstance(value, Integral) else str(value)
        time = Decimal(str(float(value)) if "/" in text else text)
        if not (fault := time_fault(time)):
            return time
    raise InputError(f"the {what} {value} {place.format(*cell)} {fault}")


def to_ticks(times: NDArray[Any], what: str = "time", place: str | None = None) -> Exact:
    """Whole ticks = times * scale, where the scale is a power of ten if one will do."""
    if times.dtype.kind in "iuf":
        in_range = bool(((times >= 0) & (times < np.float64(EXACT_LIMIT))).all())
        if in_range and (times.dtype.kind != "f" or (times % 1 == 0).all()):
            return Exact(times.astype(np.int64, order="C"), 1)
    place = place or "of job {}" + " on machine {}" * (times.ndim - 1)
    exact = [_exact(value, what, place, cell) for cell, value in np.ndenumerate(times)]
    ratios = [time.as_integer_ratio() for time in exact]
    scale = math.lcm(*{denominator for _, denominator in ratios})
    scale = next((10**k for k in range(MAX_DECIMALS + 1) if 10**k % scale == 0), scale)
    ticks = [numerator * (scale // denominator) for numerator, denominator in ratios]
    if max(*ticks, scale) >= EXACT_LIMIT:
        raise InputError(
            f"the {what} {exact[ticks.index(max(ticks))]} cannot be held exactly beside "
            f"others in steps of {1 / scale:g}: round them"
        )
    return Exact(np.array(ticks, np.int64).reshape(times.shape), scale)
