"""A user's function as an algorithm. None of its claims is believed."""

import gc
import importlib
import inspect
import os
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem.objectives import OBJECTIVES
from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration
from flowshop.problem.units import EXACT_LIMIT
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, Algorithm, Runner
from flowshop.search.own_code.recording import Recording
from flowshop.search.result import COMPILING, DONE, TIME_LIMIT, Result, order_in, result_of

Function = TypeVar("Function", bound=Callable[..., Any])

FILES = "_flowshop_files"
LOOSE = "__main__:"  # begins the name of a function that no module holds
received: dict[str, Callable[..., Any]] = {}  # such functions, on a worker
_RANK = 100
_MOST_EXTRAS, _LONGEST_EXTRA = 20, 200
_MOST_ATTEMPTS_WITH_NEW_FUNCTIONS = 3
_SHORT_LIMIT = 1.0  # in seconds; the milliseconds around a compilation would show in such a run
_always_compiling: dict[str, Callable[..., Any]] = {}  # whose runs are not worth repeating


def with_files(*paths: str | os.PathLike[str]) -> Callable[[Function], Function]:
    """Declare files that an algorithm needs, by paths or globs relative to its module.

    They travel to the workers, lie in the same place beside the module there, and enter its hash.
    """

    def declare(function: Function) -> Function:
        setattr(function, FILES, (*getattr(function, FILES, ()), *map(str, paths)))
        return function

    return declare


def load_function(name: str) -> Callable[..., Any]:
    module, _, function = name.partition(":")
    return received.get(name) or getattr(importlib.import_module(module), function)


def _checked_extra(extra: Any) -> dict[str, Any]:
    if not isinstance(extra, Mapping) or len(extra) > _MOST_EXTRAS:
        raise InputError(f"extra must be a dict of at most {_MOST_EXTRAS} items, not {extra!r:.60}")
    plain = {
        k: v.item() if isinstance(v, np.generic) else v for k, v in extra.items() if v is not None
    }
    for name, value in plain.items():
        if not (isinstance(name, str) and name.isidentifier() and len(name) <= _LONGEST_EXTRA):
            raise InputError(f"the names in extra must be such as Python's, not {name!r:.60}")
        is_text = isinstance(value, str) and len(value) <= _LONGEST_EXTRA
        if not (
            is_text
            or isinstance(value, float)
            or (isinstance(value, int) and abs(value) <= EXACT_LIMIT)
        ):
            raise InputError(
                f"extra[{name!r}] must be a number within 2^53, or text of up to {_LONGEST_EXTRA} "
                f"characters, not {value!r:.60}"
            )
    return {
        k: v.encode(errors="replace").decode() if isinstance(v, str) else v
        for k, v in plain.items()
    }


class _Attempt(NamedTuple):
    returned: Any
    recording: Recording
    seconds: float
    was_cut: bool  # if it watched the clock, compiling ate into its budget
    was_disturbed: bool  # by compiling, in this way or another


def _until_compiled(name: str, attempt: Callable[[], _Attempt]) -> _Attempt:
    """Each attempt may get as far as one more function that must be compiled.

    That ends, unless the user's code makes new functions at every call.
    """
    from flowshop.search.own_code.stopwatch import Compilations

    last, with_new_functions = attempt(), 0
    while last.was_disturbed and _always_compiling.get(name) is not load_function(name):
        gc.collect()  # or the next attempt would pay for the compiler's garbage
        with Compilations() as compilations:
            last = attempt()
        with_new_functions += compilations.has_new_function
        if with_new_functions == _MOST_ATTEMPTS_WITH_NEW_FUNCTIONS:
            _always_compiling[name] = load_function(name)
    if not last.was_disturbed:
        _always_compiling.pop(name, None)
    return last


@cache
def _load_our_code(has_tours: bool) -> None:
    """All that a user's function may call, since no run should pay for an import of ours."""
    for package in map(importlib.import_module, ("flowshop.kernel", "flowshop.search")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if has_tours or ".stages.tours." not in module.name:  # SciPy takes half a second
                importlib.import_module(module.name)
    importlib.import_module("flowshop.jit")
    gc.collect()


def _runner(name: str, problem: Problem, /, **parameters: Any) -> Runner:
    from flowshop.search.own_code.stopwatch import Stopwatch

    _load_our_code(problem.has(Acceleration.TOUR))
    function, instance = load_function(name), problem.instance
    asked = inspect.signature(function).parameters.get("objective")
    if asked and asked.default in (asked.empty, None, *OBJECTIVES):
        parameters = {"objective": problem.objective.name} | parameters

    def attempt(start: NDArray[np.int64], seed: int, limit: float | None) -> _Attempt:
        given, watch = problem.shop.as_given(start), Stopwatch()
        recording = Recording(problem, watch.read)
        with recording.listening(), watch:
            returned = function(instance, given, seed, limit, **parameters)
        if limit is None or not watch.compiling:
            return _Attempt(returned, recording, watch.seconds, False, False)
        was_cut = watch.seconds < limit
        return _Attempt(
            returned, recording, watch.seconds, was_cut, was_cut or limit < _SHORT_LIMIT
        )

    def run(starts: NDArray[np.int64], seeds: list[int], limit: float | None) -> Iterator[Result]:
        for start, seed in zip(starts, seeds, strict=True):
            returned, recording, seconds, was_cut, _ = _until_compiled(
                name, partial(attempt, start, seed, limit)
            )
            try:
                given = order_in(returned) if isinstance(returned, Result) else returned
                order = problem.shop.solution_of(getattr(given, "order", given))
                extra = _checked_extra(returned.extra) if isinstance(returned, Result) else {}
            except InputError as error:
                raise InputError(f"{name} returned nonsense: {error}") from error
            stopped = isinstance(returned, Result) and returned.status == TIME_LIMIT
            stopped |= limit is not None and seconds >= limit
            first, last = (start, problem.value(start)), (order.tolist(), problem.value(order))
            trace = recording.finish(returned, seconds, problem.to_units(last[1]))
            yield result_of(
                problem,
                first,
                last,
                0,
                status=COMPILING if was_cut else TIME_LIMIT if stopped else DONE,
                cpu_seconds=seconds,
                iterations=recording.iterations,
                trace=trace,
                extra=extra,
            )

    return run


def describe_function(name: str) -> Algorithm:
    """It imports nothing yet, so a report can describe a function that is long gone."""
    return Algorithm(
        name,
        lambda *arguments: load_function(name)(*arguments),
        (OBJECTIVE, INIT, *BUDGET),
        _RANK,
        draws_random_numbers=True,
        batched=partial(_runner, name),
        label=name.removeprefix(LOOSE),
    )
