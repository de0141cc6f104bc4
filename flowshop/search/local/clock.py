"""A search's clock and counters, and the only door to the kernels."""

import time
from collections.abc import Callable
from typing import Any

from flowshop.kernel.compiling.decorators import entry_point
from flowshop.kernel.compiling.steps import Bound, Step, as_function, bind
from flowshop.kernel.loops import meter
from flowshop.search.result import trace_in_units

_NEVER = 2**61


def nanoseconds(time_limit: float | None) -> int:
    return _NEVER if time_limit is None else int(min(1e9 * time_limit, _NEVER))


class Clock:
    """Counts this thread's CPU time, and stands still while a kernel is compiled or set up."""

    def __init__(self) -> None:
        self.meter, self.trace = meter.new_meter(), meter.new_trace()
        self.other_threads_seconds = 0.0  # what they have spent beyond `seconds`

    def start(self, time_limit: float | None) -> None:
        self.call(meter.start, self.meter, nanoseconds(time_limit))

    @property
    def seconds(self) -> float:
        return (time.thread_time_ns() - int(self.meter[meter.STARTED])) / 1e9

    @property
    def expired(self) -> bool:
        return bool(self.meter[meter.EXPIRED])

    @property
    def is_stopped(self) -> bool:
        return bool(self.meter[meter.STOPPED])

    def stop_at(self, seconds: float | None) -> None:
        """Move the deadline, so that a search can go on in stages."""
        self.meter[meter.DEADLINE] = self.meter[meter.STARTED] + nanoseconds(seconds)
        self.meter[meter.EXPIRED] = 0

    def put_forward(self, by_nanoseconds: int) -> None:
        self.meter[meter.STARTED] -= by_nanoseconds
        self.meter[meter.DEADLINE] -= by_nanoseconds

    def off_the_clock(self, prepare: Callable[..., Any], *arguments: Any) -> Any:
        """Calls may be nested."""
        began, started = time.thread_time_ns(), int(self.meter[meter.STARTED])
        prepared = prepare(*arguments)
        paused = int(self.meter[meter.STARTED]) - started
        self.put_forward(began + paused - time.thread_time_ns())
        return prepared

    def step(self, function: Any, arguments: tuple[Any, ...], *example: Any) -> Step:
        return self.off_the_clock(bind, function, arguments, *example)

    def take(self, bound: Bound, *remaining: Any) -> int:
        """Take a step once."""
        return as_function(self.step(*bound, *remaining))(*remaining)

    def call(self, kernel: Any, *arguments: Any) -> Any:
        return self.off_the_clock(entry_point, kernel, arguments).call(*arguments)

    def note_best(self, value: int, iteration: int = 0) -> None:
        self.call(meter.note, self.trace, self.meter, iteration, value)

    def readings(self, to_units: Any) -> dict[str, Any]:
        """The fields of a `Result` that the meter holds."""
        seconds, fields = self.seconds + self.other_threads_seconds, self.meter.tolist()
        return {
            "cpu_seconds": seconds,
            "moves": fields[meter.MOVES],
            "nodes_evaluated": fields[meter.EVALUATED],
            "nodes_pruned": fields[meter.PRUNED],
            "trace": trace_in_units(self.trace[: fields[meter.TRACED]], to_units),
        }
