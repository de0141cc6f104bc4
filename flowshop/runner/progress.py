"""Progress on stderr: a bar on a terminal, plain lines in a log or a notebook."""

import sys
import time
from typing import NamedTuple

from rich import progress
from rich.console import Console

from flowshop.runner.dealing.forecast import Work
from flowshop.runner.pool.worker_handle import WorkerHandle
from flowshop.text import duration, printable, say

_SECONDS_BETWEEN_LINES, _SECONDS_OF_A_LONG_RUN = 10, 5


class Situation(NamedTuple):
    work: Work
    workers: int  # that are ready
    activity: str  # empty while runs simply go on


def activity_of(workers: list[WorkerHandle], has_waiting_runs: bool) -> str:
    """What the sweep is waiting for."""
    if stuck := sorted({worker.host for worker in workers if worker.trouble}):
        return f"waiting for {', '.join(stuck[:3])}"
    if not any(worker.node for worker in workers):
        return "waiting for a free CPU and a worker to start on it"
    working = [worker for worker in workers if worker.batch]
    if all(worker.vitals.position.compiling for worker in working) and any(
        worker.vitals.position.compiling for worker in workers
    ):
        return "compiling"
    if not any(worker.ready for worker in workers):
        return "loading the code"
    resting = [w for w in working if w.vitals.quiet > _SECONDS_OF_A_LONG_RUN]
    last = [w for w in working if w.vitals.age > _SECONDS_OF_A_LONG_RUN and not has_waiting_runs]
    if slowest := max(resting or last, key=lambda worker: worker.vitals.age, default=None):
        return f"waiting for {slowest.task}, on {slowest.host}" + ", which uses no CPU" * bool(
            resting
        )
    return ""


class ProgressReport:
    def __init__(self, done: int, total: int) -> None:
        self._done, self._total, self._outlook = done, total, ""
        self._began = self._printed_at = time.monotonic()
        self._bar = progress.Progress(
            progress.BarColumn(20),
            progress.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True, force_jupyter=False),
            refresh_per_second=2,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("", total=1)

    def __enter__(self) -> "ProgressReport":
        if not self._bar.disable:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._outlook = ""
        if self._bar.disable:
            say(self._line)
        else:
            share = 1 if self._done == self._total else None
            self._bar.update(self._task, description=self._line, completed=share)
            self._bar.stop()

    def advance(self, runs: int) -> None:
        self._done += runs

    @property
    def _line(self) -> str:
        elapsed = duration(time.monotonic() - self._began)
        return f"{self._done:,} of {self._total:,} runs after {elapsed}{self._outlook}"

    def show(self, situation: Situation) -> None:
        (done, left, longest), workers, activity = situation
        share = done / max(done + left, 1e-9)
        if done and workers:
            remaining = duration(max(left / workers, longest))
            forecast = f"{int(100 * share)} % of the work, about {remaining} left"
            self._outlook = f"; {forecast if left else 'time left unknown'}"
            self._outlook += f"; {activity}" * bool(activity)
            line = self._line
        else:
            line = f"{activity or 'starting'} ({duration(time.monotonic() - self._began)})"
        self._bar.update(self._task, description=printable(line), completed=share)
        if self._bar.disable and time.monotonic() - self._printed_at >= _SECONDS_BETWEEN_LINES:
            self._printed_at = time.monotonic()
            say(line)
