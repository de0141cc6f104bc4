"""Every algorithm behind one interface: (instance, start, seed, time_limit) -> an order."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem.checks import permutation
from flowshop.problem.instance import Instance
from flowshop.problem.schedule import makespan
from flowshop.runner.plugins import load_function
from flowshop.runner.settings import Setting
from flowshop.search.descent import adaptive, begin_walk, finish_walk
from flowshop.search.greedy import iterated_greedy, neh
from flowshop.search.result import DONE, TIME_LIMIT, Result

Start = NDArray[np.int64]
Algorithm = Callable[[Instance, Start, int, float | None], Result]


def _s_opt(instance: Instance, start: Start, seed: int, limit: float | None, **more: Any) -> Result:
    # The config was checked once, and the start is ours: checking again slows short runs.
    return finish_walk(begin_walk(instance, start, limit), **more)


def _adaptive(instance: Instance, start: Start, seed: int, limit: float, **more: Any) -> Result:
    return adaptive(instance, limit, seed, start, **more)


def _neh(instance: Instance, start: Start, seed: int, limit: float | None) -> Result:
    return neh(instance)


def _ig(instance: Instance, start: Start, seed: int, limit: float | None, **more: Any) -> Result:
    return iterated_greedy(instance, seed, limit, start=start, **more)


_BUILT_IN: dict[str, Callable[..., Result]] = {
    "s_opt": _s_opt,
    "adaptive": _adaptive,
    "neh": _neh,
    "ig": _ig,
}


def _checked(
    name: str, instance: Instance, start: Start, seed: int, limit: float | None, /, **more: Any
) -> Result:
    """Run a user's function, and believe none of its claims."""
    function, initial = load_function(name), makespan(instance, start)
    began = time.process_time()
    returned = function(instance, start, seed, limit, **more)
    seconds = time.process_time() - began
    try:
        order = permutation(getattr(returned, "order", returned), instance.jobs)
    except InputError as error:
        raise InputError(f"{name} returned nonsense: {error}") from error
    status = TIME_LIMIT if limit is not None and seconds >= limit else DONE
    result = Result(order.tolist(), makespan(instance, order), initial, 0, status, seconds)
    if isinstance(returned, Result) and returned.status == TIME_LIMIT:
        return replace(result, status=TIME_LIMIT)
    return result


def algorithm_for(setting: Setting) -> Algorithm:
    keywords = {
        column.split("_", 1)[-1]: value
        for column, value in setting.options.items()
        if column in ("s", "strategy", "pruning") or column.startswith(("ig_", "params_"))
    }
    function = _BUILT_IN.get(setting.algorithm) or partial(_checked, setting.algorithm)
    return partial(function, **keywords)
