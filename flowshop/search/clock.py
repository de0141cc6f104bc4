"""A search's clock and counters, and the only door to the kernels."""

import time
from typing import Any

from flowshop.kernel.compiling.decorators import Entry, entry_point
from flowshop.kernel.compiling.steps import Step
from flowshop.kernel.loops import meter
from flowshop.search.result import trace_in_units

_NEVER = 2**61


def nanoseconds(time_limit: float | None) -> int:
    return _NEVER if time_limit is None else int(min(1e9 * time_limit, _NEVER))


class Clock:
    """Counts this thread's CPU time, and stands still while a kernel is compiled or loaded."""

    def __init__(self) -> None:
        self.meter, self.trace = meter.new_meter(), meter.new_trace()

    def start(self, time_limit: float | None) -> None:
        self.call(meter.start, self.meter, nanoseconds(time_limit))

    @property
    def seconds(self) -> float:
        return (time.thread_time_ns() - int(self.meter[meter.STARTED])) / 1e9

    @property
    def expired(self) -> bool:
        return bool(self.meter[meter.EXPIRED])

    def stop_at(self, seconds: float | None) -> None:
        """Move the deadline, so that a search can go on in stages."""
        self.meter[meter.DEADLINE] = self.meter[meter.STARTED] + nanoseconds(seconds)
        self.meter[meter.EXPIRED] = 0

    def load(self, kernel: Any, arguments: tuple[Any, ...]) -> Entry:
        entry, pause = entry_point(kernel, arguments)
        if pause:
            self.meter[[meter.STARTED, meter.DEADLINE]] += pause
        return entry

    def step(self, kernel: Any, arguments: tuple[Any, ...], *example: Any) -> Step:
        return Step(self.load(kernel, arguments + example).address, arguments, example)

    def call(self, kernel: Any, *arguments: Any) -> Any:
        return self.load(kernel, arguments).call(*arguments)

    def note_best(self, value: int, iteration: int = 0) -> None:
        self.call(meter.note, self.trace, self.meter, iteration, value)

    def readings(self, to_units: Any) -> dict[str, Any]:
        """The fields of a `Result` that the meter holds."""
        seconds, fields = self.seconds, self.meter.tolist()
        return {
            "cpu_seconds": seconds,
            "moves": fields[meter.MOVES],
            "nodes_evaluated": fields[meter.EVALUATED],
            "nodes_pruned": fields[meter.PRUNED],
            "trace": trace_in_units(self.trace[: fields[meter.TRACED]], to_units),
        }
