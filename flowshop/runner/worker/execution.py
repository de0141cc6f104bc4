"""Doing a batch of runs, the settings in turns. It runs on the actors but knows no Ray."""

import sysconfig
import time
import traceback
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from flowshop.errors import InputError, InternalError
from flowshop.runner.worker.parcels import Parcel
from flowshop.runner.worker.rounds import Chunk, turns
from flowshop.runner.worker.rows import Finished, run_rows, trace_rows
from flowshop.search.description import Runner
from flowshop.store import schema


@dataclass
class Progress:
    """How far a chunk got. The starts after the first `attempted` are still to do."""

    attempted: int = 0
    seconds: float = 0.0
    errors: dict[int, str] = field(default_factory=dict)  # by start
    false_results: set[int] = field(default_factory=set)  # the starts of those that are ours


class Outcome(NamedTuple):
    runs: pa.Table
    traces: pa.Table
    progress: list[Progress]


def _is_the_users(frame: traceback.FrameSummary) -> bool:
    path = Path(frame.filename)
    libraries = str(Path(__file__).parents[2]), *map(sysconfig.get_path, ("stdlib", "purelib"))
    return not (frame.filename.startswith("<") or any(map(path.is_relative_to, libraries)))


def _describe(error: BaseException) -> str:
    text = f"{type(error).__name__}: {error!s:.2000}"
    if not isinstance(error, InputError | InternalError):
        frames = traceback.extract_tb(error.__traceback__)
        place = next(filter(_is_the_users, reversed(frames)), frames[-1])
        text += f" ({Path(place.filename).name}, line {place.lineno})"
    return text.encode(errors="replace").decode()


class _Work:
    def __init__(self, chunk: Chunk, show: Callable[..., None]) -> None:
        self._show = show
        self.group, self.progress, self.finished = chunk.group, Progress(), list[Finished]()
        self._starts, self._seeds = chunk.starts.tolist(), chunk.group.seeds(chunk.starts)
        self._orders = chunk.group.problem.random_starts(self._seeds)
        if chunk.group.given_order:
            self._orders[:] = chunk.group.given_order
        self._budget = chunk.group.setting.budget(chunk.group.instance)
        self._runner: Runner | None = None

    def advance(self, end: int, deadline: float) -> bool:
        """Go on with the starts before `end`; return whether there is time for more."""
        began, progress = time.monotonic(), self.progress
        self._show(start=self._starts[progress.attempted])
        try:
            self._runner = self._runner or self.group.setting.runner(self.group.problem)
            span = slice(progress.attempted, end)
            results = self._runner(self._orders[span], self._seeds[span], self._budget)
            is_lazy = isinstance(results, Generator)
            for index, result in enumerate(results, span.start):
                self.finished.append((self._starts[index], self._seeds[index], result))
                progress.attempted += 1
                if is_lazy and progress.attempted < end:
                    if time.monotonic() > deadline:
                        break
                    self._show(start=self._starts[progress.attempted])
        except BaseException as error:  # no Ctrl-C reaches a worker, so it is the run's own
            progress.errors[self._starts[progress.attempted]] = _describe(error)
            if isinstance(error, InternalError):
                progress.false_results.add(self._starts[progress.attempted])
            progress.attempted += 1
        now = time.monotonic()
        progress.seconds += now - began
        return now <= deadline


def _work_off(chunks: list[Chunk], works: list[_Work], deadline: float) -> None:
    for _, same in groupby(range(len(chunks)), key=lambda k: chunks[k].group.block):
        places = list(same)
        for place, end in turns([chunks[k] for k in places]):
            work = works[places[place]]
            while work.progress.attempted < end:
                if not work.advance(end, deadline):
                    return


def _joined(tables: list[pa.Table], layout: pa.Schema) -> pa.Table:
    return schema.concatenated(tables or [layout.empty_table()])


def execute(
    chunks: list[Chunk],
    time_slice: float,
    invocation: str,
    show: Callable[..., None] = lambda chunk, start: None,
) -> Outcome:
    """Begin no run after `time_slice` seconds, so that finished ones never wait long.

    `show` is told each run that begins, or the first of those that one call does.
    """
    works = [_Work(chunk, partial(show, chunk=place)) for place, chunk in enumerate(chunks)]
    _work_off(chunks, works, time.monotonic() + time_slice)
    done = [(work.group, work.finished, invocation) for work in works if work.finished]
    return Outcome(
        _joined([run_rows(*work) for work in done], schema.RUNS),
        pa.Table.from_pylist([row for work in done for row in trace_rows(*work)], schema.TRACES),
        [work.progress for work in works],
    )


@dataclass(frozen=True)
class Batch:
    """A task for a worker: the arguments of `execute`."""

    chunks: list[Chunk]
    time_slice: float
    invocation: str
    parcels: dict[int, Parcel]  # by the place of a chunk whose problem does not travel with it

    def _with_problems(self, problems: dict[int, Any]) -> list[Chunk]:
        return [
            chunk._replace(group=replace(chunk.group, problem=problems[place]))
            if place in problems
            else chunk
            for place, chunk in enumerate(self.chunks)
        ]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"chunks": self._with_problems(dict.fromkeys(self.parcels))}

    def __call__(self, show: Callable[..., None], folder: Path) -> Outcome:
        chunks = self._with_problems(
            {place: parcel.open() for place, parcel in self.parcels.items()}
        )
        return execute(chunks, self.time_slice, self.invocation, show)
