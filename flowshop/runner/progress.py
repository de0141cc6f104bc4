"""Progress on stderr: a bar on a terminal, plain lines in a log."""

import sys
import time

from rich import progress
from rich.console import Console

from flowshop.text import say

_SECONDS_BETWEEN_LINES = 10


class ProgressReport:
    def __init__(self, done: int, total: int) -> None:
        self._done, self._total = done, total
        self._began = self._printed_at = time.monotonic()
        console = Console(stderr=True)
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TextColumn("runs"),
            progress.TimeElapsedColumn(),
            console=console,
            refresh_per_second=2,
            disable=not (sys.stderr.isatty() or console.is_jupyter),
        )
        self._task = self._bar.add_task("", total=total, completed=done)

    def __enter__(self) -> "ProgressReport":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar.disable:
            self._print_line()
        else:
            self._bar.stop()

    def advance(self, runs: int) -> None:
        self._done += runs
        self._bar.update(self._task, completed=self._done)
        if self._bar.disable and time.monotonic() - self._printed_at >= _SECONDS_BETWEEN_LINES:
            self._print_line()

    def _print_line(self) -> None:
        self._printed_at = time.monotonic()
        say(f"{self._done:,} of {self._total:,} runs after {self._printed_at - self._began:.0f} s")
