"""A few bytes in which a worker shows where it is. They can be read when it is frozen or dead."""

import mmap
import os
import re
import struct
from pathlib import Path
from typing import NamedTuple

_LAYOUT = struct.Struct("5q")
NOWHERE = -1


class Position(NamedTuple):
    step: int = 0  # grows with every change, so that a change can be seen
    chunk: int = NOWHERE  # which part of its batch the worker is in
    start: int = NOWHERE  # and which run of that part
    compiling: int = False
    memory_kills: int = 0  # on its host, when the batch began


class Pulse(NamedTuple):
    """A worker with its child processes, as its host sees them."""

    position: Position
    cpu_seconds: float
    runnable: bool  # it may be waiting for a CPU that others hold
    frozen: bool
    saw_memory_kill: bool = False
    has_ended: bool = False


def count_memory_kills() -> int:
    try:
        match = re.search(r"^oom_kill (\d+)", Path("/proc/vmstat").read_text(), re.M)
    except OSError:
        return 0
    return int(match[1]) if match else 0


def read_position(path: Path) -> Position:
    try:
        return Position(*_LAYOUT.unpack(path.read_bytes()))
    except (OSError, struct.error):  # it has not got that far
        return Position()


def write_news(node_folder: Path, news: str) -> None:
    """For the workers of a node, which cannot be called while they are busy."""
    draft = node_folder / f".news-{os.getpid()}"
    draft.write_text(news)
    draft.replace(node_folder / ".news")


def read_news(node_folder: Path) -> str:
    try:
        return (node_folder / ".news").read_text()
    except OSError:
        return ""


class PositionFile:
    def __init__(self, path: Path) -> None:
        self._position = Position()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_LAYOUT.pack(*self._position))
        with path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _LAYOUT.size)

    def show(self, **changes: int) -> None:
        self._position = self._position._replace(step=self._position.step + 1, **changes)
        _LAYOUT.pack_into(self._memory, 0, *self._position)
