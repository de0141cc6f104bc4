"""A user's function of an instance and an order, as an objective.

Searches compare whole numbers, so they work on ranks: integers that sort as the costs do.
"""

import importlib
import math
import os
import struct
import sys
from collections.abc import Callable
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.units import EXACT_LIMIT

Cost = Callable[..., Any]
Declared = TypeVar("Declared", bound=Cost)

NAN = "the cost is NaN, which cannot be compared"
_TRAITS = "_flowshop_traits"
# By their names in sweeps, which end in @ and the hash of their code. Only those that the user
# has given are here: no name from a results folder is ever imported.
loaded: dict[str, Cost] = {}


class Traits(NamedTuple):
    partial_orders: bool = False
    monotone: bool = False


class Arrays(NamedTuple):
    """What a compiled cost gets in place of the `Instance`."""

    jobs: int
    machines: int
    passes: int
    times: NDArray[Any]
    due_dates: NDArray[Any] | None
    weights: NDArray[Any] | None
    release_dates: NDArray[Any] | None
    setups: NDArray[Any] | None
    machines_per_stage: NDArray[Any] | None


def objective(
    *, partial_orders: bool = False, monotone: bool = False
) -> Callable[[Declared], Declared]:
    """Declare what a function `cost(instance, order)` can do.

    With `partial_orders` it takes orders that lack some jobs, as NEH and iterated greedy need.
    `monotone` promises that too, and that adding a job never lowers it, so that searches prune.
    """
    is_monotone = checks.true_or_false("monotone", monotone)
    traits = checks.true_or_false("partial_orders", partial_orders) or is_monotone, is_monotone

    def declare(cost: Declared) -> Declared:
        setattr(getattr(cost, "py_func", cost), _TRAITS, traits)  # so they travel, and are hashed
        return cost

    return declare


def traits_of(cost: Cost) -> Traits:
    return Traits(*getattr(getattr(cost, "py_func", cost), _TRAITS, ()))


def is_compiled(cost: Cost) -> bool:
    return hasattr(type(cost), "nopython_signatures")


def as_given_to(cost: Cost, instance: Instance) -> Instance | Arrays:
    def frozen(value: Any) -> Any:
        if isinstance(value, np.ndarray | list):
            value = np.array(value, order="C")
            value.flags.writeable = False
        return value

    if not is_compiled(cost):
        return instance
    return Arrays(*(frozen(getattr(instance, name)) for name in Arrays._fields))


def name_of(cost: Cost) -> str:
    named = cost if hasattr(cost, "__name__") else getattr(cost, "func", type(cost))
    return f"{named.__module__}:{named.__name__}"


def imported(name: str) -> Cost:
    """From `package.module:function`, as a user has typed it."""
    module, _, function = name.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        return getattr(importlib.import_module(module), function)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot load the objective {name!r}: {cause}") from error


def rank_of(cost: Any) -> int:
    """As `kernel.loops.user_cost.rank_of_real`."""
    if isinstance(cost, str | bytes | None):
        raise TypeError(f"the cost must be a number, not {cost!r:.40}")
    if isinstance(cost, Integral) and abs(int(cost)) > EXACT_LIMIT:
        raise OverflowError(f"whole costs must stay within 2^53 to be exact, unlike {cost}")
    if math.isnan(cost):
        raise ValueError(NAN)
    (size,) = struct.unpack("q", struct.pack("d", abs(cost)))
    return -size if cost < 0 else size


def cost_of(rank: int) -> float:
    """An int if it is whole."""
    cost = math.copysign(struct.unpack("d", struct.pack("q", abs(rank)))[0], rank)
    return int(cost) if cost.is_integer() and abs(cost) <= EXACT_LIMIT else cost
