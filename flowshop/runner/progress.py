"""Progress on stderr: a bar on a terminal, plain lines in a log or a notebook."""

import sys
import time

from rich import progress
from rich.console import Console

from flowshop.runner.dealing.forecast import Situation
from flowshop.text import duration, printable, say

_SECONDS_BETWEEN_LINES = 10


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
