"""The clock that users' compiled code reads: this thread's CPU time, less compiling."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from flowshop.kernel.loops.handle import COMPILING, RUN_BEGAN
from flowshop.search.stopwatch import CompilerListener


class _OfTheThread(threading.local):
    def __init__(self) -> None:
        self.fields = np.zeros(2, np.int64)
        self._compiling_since = 0

    def now(self) -> int:
        return time.thread_time_ns() - int(self.fields[COMPILING])

    def note_compiling(self, begins: bool) -> None:
        if begins:
            self._compiling_since = time.thread_time_ns()
        elif self._compiling_since:
            self.fields[COMPILING] += time.thread_time_ns() - self._compiling_since
            self._compiling_since = 0


clock = _OfTheThread()
CompilerListener(clock.note_compiling).listen()


@contextmanager
def a_run() -> Iterator[None]:
    clock.fields[RUN_BEGAN] = clock.now()
    try:
        yield
    finally:
        clock.fields[RUN_BEGAN] = 0
