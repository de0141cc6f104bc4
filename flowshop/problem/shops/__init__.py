"""One file for each kind of shop, with its class as `SHOP`. See docs/contributing.md."""

import functools
import importlib
import math
import pkgutil
from collections.abc import Iterable
from dataclasses import MISSING, fields
from itertools import combinations
from typing import Any

from flowshop.errors import InputError
from flowshop.problem.checks import one_of
from flowshop.problem.shops.base import ORDINARY, Shop
from flowshop.problem.shops.factories import Factories
from flowshop.problem.timetable import Integers
from flowshop.problem.units import EXACT_LIMIT, Exact


@functools.cache
def shop_classes() -> tuple[type[Shop], ...]:
    files = pkgutil.iter_modules(__path__, f"{__name__}.")
    modules = (importlib.import_module(file.name) for file in files)
    return tuple(module.SHOP for module in modules if hasattr(module, "SHOP"))


def shop_names() -> list[str]:
    return sorted({kind.name for kind in shop_classes()}, key=lambda name: (name != ORDINARY, name))


def shop_kinds() -> list[str]:
    """Each shop with each choice of its further data, by names such as `blocking+setups`."""
    kinds = []
    for kind in shop_classes():
        names = [field.name for field in fields(kind)[2:]]
        choices = (chosen for size in range(len(names) + 1) for chosen in combinations(names, size))
        kinds += ["+".join([kind.name, *data]) for data in choices if _takes(kind, data)]
    return sorted(kinds)


def _takes(kind: type[Shop], data: Iterable[str]) -> bool:
    further = fields(kind)[2:]
    required = {field.name for field in further if field.default is MISSING}
    return required <= set(data) <= {field.name for field in further}


def _on_scale(numbers: Exact, scale: int) -> Any:
    if (factor := scale // numbers.scale) == 1:
        return numbers.ticks
    if max(scale, factor * int(numbers.ticks.max())) >= EXACT_LIMIT:
        raise InputError(
            f"the times cannot all be held exactly in steps of {1 / scale:g}: round them"
        )
    return numbers.ticks.astype("int64") * factor


def shop_with(name: str, ticks: Integers, scale: int, data: dict[str, Any]) -> Shop:
    """The shop of this name that takes such data, whose durations are in the same ticks."""
    one_of("shop", name, shop_names())
    data = dict(data)
    factories = data.pop("factories", 1)
    for kind in shop_classes():
        if kind.name == name and _takes(kind, data):
            return Factories.of(kind(ticks, scale, **data), factories)
    raise InputError(
        f"the {name} shop with {' and '.join(data)} is not supported. Ordinary, blocking and "
        "no_wait shops may have release_dates and setups, and the ordinary shop also "
        "machines_per_stage, or passes alone"
    )


def new_shop(name: str, times: Exact, **data: Any) -> Shop:
    """The same from durations that are `Exact`, each on its own scale. None is left out."""
    durations = {key: value for key, value in data.items() if isinstance(value, Exact)}
    scale = math.lcm(times.scale, *(value.scale for value in durations.values()))
    data = {key: value for key, value in data.items() if value is not None}
    data |= {key: _on_scale(value, scale) for key, value in durations.items()}
    return shop_with(name, _on_scale(times, scale), scale, data)


def data_of(shop: Shop) -> dict[str, Any]:
    """As `new_shop` takes it."""
    return shop.data | {name: Exact(ticks, shop.scale) for name, ticks in shop.durations.items()}
