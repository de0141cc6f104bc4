"""The CPU time of code that is not ours, less compiling.

A run is charged all its threads and child processes. Its compiled code reads its own thread's time.
"""

import gc
import os
import resource
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import psutil
from numba.core import event

from flowshop.kernel.compiling.numba_internals import existing_functions
from flowshop.kernel.loops.handle import COMPILING, RUN_BEGAN


def _may_have_children() -> bool:
    """A quick no spares a search through all processes. macOS lacks the call before Python 3.13."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def seconds_of_children() -> float:
    """Of those that have ended and those that still run, with their own children."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = ended.ru_utime + ended.ru_stime
    for child in psutil.Process().children(recursive=True) if _may_have_children() else ():
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:4])
    return seconds


class CompilerListener(event.Listener):
    """Numba holds its compiler lock while it compiles a function or loads one from its cache."""

    def __init__(self, on_change: Callable[[bool], None]) -> None:
        self._on_change, self._depth = on_change, 0

    def listen(self) -> None:
        event.register("numba:compiler_lock", self)

    def stop(self) -> None:
        event.unregister("numba:compiler_lock", self)

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._on_change(True)

    def on_end(self, _: Any) -> None:
        if self._depth == 1:
            self._on_change(False)
        self._depth = max(0, self._depth - 1)


class Compilations(event.Listener):
    """Within a `with` block, it notes whether a function was both made and compiled."""

    def __enter__(self) -> "Compilations":
        self._existing, self._depth, self.has_new_function = existing_functions(), 0, False
        event.register("numba:compile", self)
        return self

    def __exit__(self, *_: object) -> None:
        event.unregister("numba:compile", self)

    def on_start(self, started: Any) -> None:
        if not self._depth:  # Numba makes functions of its own as it compiles
            self.has_new_function |= weakref.ref(started.data["dispatcher"]) not in self._existing
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth -= 1


class _ThreadClock(threading.local):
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


thread_clock = _ThreadClock()
CompilerListener(thread_clock.note_compiling).listen()


class Stopwatch:
    def __enter__(self) -> "Stopwatch":
        self.compiling, self._listener = 0.0, CompilerListener(self._note_compiling)
        self._listener.listen()
        self._children = seconds_of_children()
        self._began = time.process_time()
        thread_clock.fields[RUN_BEGAN] = thread_clock.now()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = self.read()
        self._listener.stop()
        thread_clock.fields[RUN_BEGAN] = 0

    def read(self) -> float:
        now, children = time.process_time(), seconds_of_children() - self._children
        seconds = now - self._began - self.compiling + children
        self._began += time.process_time() - now  # looking for children is not the user's work
        return max(0.0, seconds)

    def _note_compiling(self, begins: bool) -> None:
        if begins:
            self._compiling_since = time.process_time()
        else:
            gc.collect(1)  # the compiler's garbage, which would soon be collected on the clock
            self.compiling += time.process_time() - self._compiling_since
