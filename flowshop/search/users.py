"""A user's function as an algorithm. None of its claims is believed."""

import importlib
import inspect
import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.problem.checks import permutation
from flowshop.problem.objectives import OBJECTIVES, Problem
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, Algorithm, Runner
from flowshop.search.recording import Recording
from flowshop.search.result import DONE, TIME_LIMIT, Result, result_of

Function = TypeVar("Function", bound=Callable[..., Any])

FILES = "_flowshop_files"
LOOSE = "__main__:"  # begins the name of a function that no module holds
received: dict[str, Callable[..., Any]] = {}  # such functions, on a worker
_RANK = 100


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


def _runner(name: str, problem: Problem, /, **parameters: Any) -> Runner:
    from flowshop.search.stopwatch import Stopwatch

    function, instance = load_function(name), problem.instance
    asked = inspect.signature(function).parameters.get("objective")
    if asked and asked.default in (asked.empty, None, *OBJECTIVES):
        parameters = {"objective": problem.objective.name} | parameters

    def run(starts: NDArray[np.int64], seeds: list[int], limit: float | None) -> Iterator[Result]:
        for start, seed in zip(starts, seeds, strict=True):
            for _ in range(2):
                given = start.copy()
                recording = Recording(problem, (watch := Stopwatch()).read)
                with recording.listening(), watch:
                    returned = function(instance, given, seed, limit, **parameters)
                # If it watched the clock, compiling ate into its budget: that run is not fair.
                if limit is None or not watch.compiling:
                    break
            try:
                order = permutation(getattr(returned, "order", returned), instance.jobs)
            except InputError as error:
                raise InputError(f"{name} returned nonsense: {error}") from error
            stopped = isinstance(returned, Result) and returned.status == TIME_LIMIT
            stopped |= limit is not None and watch.seconds >= limit
            first, last = (start, problem.value(start)), (order.tolist(), problem.value(order))
            trace = recording.finish(returned, watch.seconds, problem.to_units(last[1]))
            yield result_of(
                problem,
                first,
                last,
                0,
                status=TIME_LIMIT if stopped else DONE,
                cpu_seconds=watch.seconds,
                iterations=recording.iterations,
                trace=trace,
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
