"""Tables on stdout, and progress on stderr."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from flowshop.text import duration, escape_what_stdout_lacks, printable, say

_SECONDS_BETWEEN_LINES = 10


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int) -> None:
    """The first `left` columns are text, and the others numbers. Nothing is read as markup."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(
            Text(heading), justify="left" if index < left else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    escape_what_stdout_lacks()
    Console(width=None if sys.stdout.isatty() else 10_000, force_jupyter=False).print(table)


class ProgressLine:
    """On stderr: a bar on a terminal, plain lines in a log or a notebook."""

    def __init__(self) -> None:
        self._began = self._printed_at = time.monotonic()
        self._bar = progress.Progress(
            progress.BarColumn(20),
            progress.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True, force_jupyter=False),
            refresh_per_second=2,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("", total=1)

    def __enter__(self) -> Self:
        if not self._bar.disable:
            self._bar.start()
        return self

    @property
    def elapsed(self) -> str:
        return duration(time.monotonic() - self._began)

    def update(self, line: str, share: float | None) -> None:
        self._bar.update(self._task, description=printable(line), completed=share)
        if self._bar.disable and time.monotonic() - self._printed_at >= _SECONDS_BETWEEN_LINES:
            self._printed_at = time.monotonic()
            say(line)

    def end(self, line: str, share: float | None) -> None:
        if self._bar.disable:
            say(line)
        else:
            self._bar.update(self._task, description=line, completed=share)
            self._bar.stop()


@contextmanager
def ticking(task: Callable[[], str]) -> Iterator[None]:
    """Say now and then what a long block is doing. A short one says nothing."""
    ended, began = threading.Event(), time.monotonic()

    def tick() -> None:
        while not ended.wait(_SECONDS_BETWEEN_LINES):
            say(f"{task()} ({duration(time.monotonic() - began)})")

    threading.Thread(target=tick, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
