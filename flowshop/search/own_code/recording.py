"""The trace of a user's function: the orders that it notes, and the trace that it returns."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numpy.typing import ArrayLike

from flowshop.errors import InputError
from flowshop.problem.checks import number_from_zero, whole_number
from flowshop.problem.problem import Problem
from flowshop.search.own_code.kernels import evaluate
from flowshop.search.result import Result, Trace

_MOST_POINTS = 1000


def _checked(point: Any) -> tuple[float, int, float]:
    try:
        seconds, iteration, value = point
        value = float(value)
    except (TypeError, ValueError) as error:
        message = f"a point of a trace is (seconds, iteration, value), not {point!r:.60}"
        raise InputError(message) from error
    return number_from_zero("seconds", seconds), whole_number("iteration", iteration, 0), value


class Recording:
    current: "Recording | None" = None  # a worker does one run at a time

    def __init__(self, problem: Problem, read_clock: Callable[[], float]) -> None:
        self._problem, self._read_clock = problem, read_clock
        self._points: Trace = []
        self.iterations = 0

    @contextmanager
    def listening(self) -> Iterator[None]:
        Recording.current = self
        try:
            yield
        finally:
            Recording.current = None

    def _add(self, seconds: float, iteration: int, value: float) -> None:
        if len(self._points) == _MOST_POINTS:
            del self._points[1::2]
        self._points.append((seconds, iteration, value))

    def note(self, order: ArrayLike, iteration: int, seconds: float | None = None) -> None:
        instance = self._problem.instance
        self.iterations = max(self.iterations, whole_number("iteration", iteration, 0))
        try:
            self._problem.shop.solution_of(order)
        except InputError as error:
            raise InputError(f"note_best: {error}") from error
        value = evaluate(instance, order, self._problem.objective.name)
        if seconds is not None:  # such points may come in any order
            self._add(number_from_zero("seconds", seconds), int(iteration), value)
        elif not self._points or value < self._points[-1][2]:
            self._add(self._read_clock(), int(iteration), value)

    def finish(self, returned: object, seconds: float, value: float) -> Trace:
        """It falls steadily, and ends at the value of the order returned."""
        points, self._points = self._points, []
        if isinstance(returned, Result):
            self.iterations = max(
                self.iterations, whole_number("iterations", returned.iterations, 0)
            )
            if math.isnan(returned.makespan):  # made by hand, so its times are the run's
                points += [_checked(point) for point in returned.trace]
            elif returned.objective == self._problem.objective.name:
                late = max(0.0, seconds - returned.cpu_seconds)  # as if it had been the last step
                points += [(late + t, int(k), float(v)) for t, k, v in returned.trace]
        for at, iteration, reached in [*sorted(points), (seconds, self.iterations, value)]:
            if points and value <= reached and (not self._points or reached < self._points[-1][2]):
                self._add(min(at, seconds), iteration, reached)
        return self._points


def note_best(order: ArrayLike, iteration: int = 0, seconds: float | None = None) -> None:
    """Within a sweep, add `order` to the run's trace if it is the best so far.

    Elsewhere it does nothing. The largest `iteration` becomes the run's `iterations`. `seconds`
    says when the order was found, if not just now: an external program may report that afterwards.
    """
    if Recording.current:
        Recording.current.note(order, iteration, seconds)
