"""One file for each kind of shop, with its class as `SHOP`. See docs/contributing.md."""

import functools
import importlib
import math
import pkgutil
from dataclasses import MISSING, fields
from typing import Any

from flowshop.errors import InputError
from flowshop.problem.checks import one_of
from flowshop.problem.shops.base import Shop
from flowshop.problem.units import EXACT_LIMIT, Exact

ORDINARY = "ordinary"


@functools.cache
def shop_classes() -> tuple[type[Shop], ...]:
    files = (file.name for file in pkgutil.iter_modules(__path__) if file.name != "base")
    return tuple(importlib.import_module(f"{__name__}.{file}").SHOP for file in files)


def shop_names() -> list[str]:
    return sorted({kind.name for kind in shop_classes()}, key=lambda name: (name != ORDINARY, name))


def _takes(kind: type[Shop], data: dict[str, Any]) -> bool:
    further = fields(kind)[2:]
    required = {field.name for field in further if field.default is MISSING}
    return required <= data.keys() <= {field.name for field in further}


def _on_scale(numbers: Exact, scale: int) -> Any:
    if (factor := scale // numbers.scale) == 1:
        return numbers.ticks
    if max(scale, factor * int(numbers.ticks.max())) >= EXACT_LIMIT:
        raise InputError(
            f"the times cannot all be held exactly in steps of {1 / scale:g}: round them"
        )
    return numbers.ticks.astype("int64") * factor


def new_shop(name: str, times: Exact, **data: Any) -> Shop:
    """The shop of this name that has such data. Durations are `Exact`, and None is left out."""
    name, data = (
        one_of("shop", name, shop_names()),
        {k: v for k, v in data.items() if v is not None},
    )
    kind = next((k for k in shop_classes() if k.name == name and _takes(k, data)), None)
    if kind is None:
        raise InputError(
            f"the {name} shop with {' and '.join(data)} is not supported. Only the ordinary shop "
            "may have passes, or else release_dates, setups or both"
        )
    scale = math.lcm(times.scale, *(v.scale for v in data.values() if isinstance(v, Exact)))
    data = {k: _on_scale(v, scale) if isinstance(v, Exact) else v for k, v in data.items()}
    return kind(_on_scale(times, scale), scale, **data)


def data_of(shop: Shop) -> dict[str, Any]:
    """As `new_shop` takes it."""
    return {k: v if isinstance(v, int) else Exact(v, shop.scale) for k, v in shop.data.items()}
