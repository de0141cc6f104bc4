"""Checks of single arguments, shared by the Python API, the configs and the command line."""

import math
from collections.abc import Callable, Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError

LARGEST_STORED_INTEGER = 2**63 - 1


def whole_number(name: str, value: object, least: int, most: int = LARGEST_STORED_INTEGER) -> int:
    if type(value) is int and least <= value <= most:  # the usual case, without the slow tests
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {value!r}")
    return int(value)


def positive_number(name: str, value: object, *, or_zero: bool = False) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    least = "of at least 0" if or_zero else "above 0"
    raise InputError(f"{name} must be a finite number {least}, not {value!r}")


def number_from_zero(name: str, value: object) -> float:
    return positive_number(name, value, or_zero=True)


def optional(check: Callable[..., Any]) -> Callable[..., Any]:
    return lambda name, value, *more: None if value is None else check(name, value, *more)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def true_or_false(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def permutation(order: ArrayLike, jobs: int | None = None) -> NDArray[np.int64]:
    """Return `order` as a new array, if it holds each of the jobs 0..jobs-1 once."""
    try:
        array = np.asarray(order)
    except ValueError:
        array = np.asarray(None)
    if array.ndim != 1:
        raise InputError(f"an order must be a flat list of job indices, not {order!r:.80}")
    jobs = len(array) if jobs is None else jobs
    problem = f"the order is no permutation of the jobs 0..{jobs - 1}"
    if len(array) != jobs:
        raise InputError(f"{problem}: it has {len(array)} entries, not {jobs}")
    if array.dtype.kind not in "iu":
        for job in np.asarray(order, dtype=object).tolist():
            if type(job) is bool or not isinstance(job, Integral):
                raise InputError(f"{problem}: {job!r} is not a job index")
    if array.dtype.kind in "iu" or all(0 <= job < jobs for job in array):
        whole = array.astype(np.int64)
        ordered = whole.copy()
        ordered.sort()
        if ordered.tobytes() == np.arange(jobs).tobytes():
            return whole
    outside = (array < 0) | (array >= jobs)
    if outside.any():
        raise InputError(f"{problem}: it holds {array[outside][0]}")
    counts = np.bincount(array.astype(np.int64), minlength=jobs)
    raise InputError(
        f"{problem}: job {counts.argmax()} is repeated and job {counts.argmin()} is missing"
    )


def partial_order(order: ArrayLike, jobs: int) -> NDArray[np.int64]:
    """Return `order` as a new array, if it holds some of the jobs 0..jobs-1, each once."""
    items = np.asarray(order, dtype=object)
    if items.ndim != 1:
        raise InputError(f"an order must be a flat list of job indices, not {order!r:.80}")
    array = np.array([whole_number("a job", job, 0, jobs - 1) for job in items.tolist()], np.int64)
    if len(array) and (counts := np.bincount(array)).max() > 1:
        raise InputError(f"job {counts.argmax()} is repeated in the order")
    return array
