"""Text for people, in which users' labels are never taken for anything else."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

import numpy as np

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """Without line breaks and the escape codes that would drive a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def spreadsheet_safe(cell: object) -> object:
    """With an apostrophe in front of text that a spreadsheet would run as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
    return f"'{cell}" if is_formula else cell


def escape_what_stdout_lacks() -> None:
    """So that a label never crashes the output in an ASCII locale."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.encoding.lower().startswith(
        "utf"
    ):
        sys.stdout.reconfigure(errors="backslashreplace")


def say(message: str) -> None:
    """Logs go to stderr, since stdout is for tables and JSON."""
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Also for what compiled code and child processes write."""
    with ExitStack() as undo:
        with suppress(OSError):
            sys.stdout.flush()
            undo.callback(os.close, original := os.dup(1))
            undo.callback(os.dup2, original, 1)
            os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield


def plain_number(value: float | None) -> str:
    """Every digit, with no exponent and no needless decimals."""
    return "-" if value is None else np.format_float_positional(value, trim="-")


def duration(seconds: float) -> str:
    """Roughly, in the largest unit of which there are two."""
    units = (("years", 3.2e7), ("days", 86_400), ("h", 3_600), ("min", 60))
    unit, length = next((pair for pair in units if seconds >= 2 * pair[1]), ("s", 1))
    return f"{seconds / length:.0f} {unit}" if seconds < 1e11 else f"{seconds / length:.1g} {unit}"
