"""The runs that are still to do: long ones first, short ones in batches, failed ones again."""

from collections import Counter, deque
from collections.abc import Callable
from typing import Any

import numpy as np

from flowshop.runner.execution import Chunk, Progress
from flowshop.runner.plan import Group
from flowshop.store.survey import GroupKey, Survey

ATTEMPTS = 3
_MAX_BATCH_RUNS = 10_000
_MAX_BATCH_ENTRIES = 2_000_000  # of all its orders together
_LEAST_BATCH_SECONDS = 0.04
_SECONDS_FOR_A_CHUNK = 1e-3  # to send its instance and build its table


class Backlog:
    def __init__(
        self, groups: list[Group], done: Survey, on_failure: Callable[[dict[str, Any]], None]
    ) -> None:
        self._done, self._on_failure = done, on_failure
        self._seconds = {g.key: g.setting.expected_seconds(g.instance) for g in groups}
        self._groups = deque(sorted(groups, key=lambda group: -self._seconds[group.key]))
        self._chunks: deque[Chunk] = deque()
        self._suspects: deque[Chunk] = deque()  # sent one by one, so that a crash names its run
        self._blame = Counter[tuple[GroupKey, int]]()
        self.waiting = sum(len(done.missing_starts(g.key, g.starts)) for g in groups)

    def _next_chunk(self) -> Chunk | None:
        while not self._chunks and self._groups:
            group = self._groups.popleft()
            self._put_back(Chunk(group, self._done.missing_starts(group.key, group.starts)))
        return self._chunks.popleft() if self._chunks else None

    def _put_back(self, chunk: Chunk) -> None:
        if len(chunk.starts):
            self._chunks.appendleft(chunk)

    def take(self, seconds: float, workers: int) -> list[Chunk]:
        """Runs for about `seconds`, or a single longer one."""
        batch = self._take_suspect() if self._suspects else self._take_batch(seconds, workers)
        self.waiting -= sum(len(chunk.starts) for chunk in batch)
        return batch

    def _take_suspect(self) -> list[Chunk]:
        group, starts = self._suspects.popleft()
        if len(starts) > 1:
            self._suspects.appendleft(Chunk(group, starts[1:]))
        return [Chunk(group, starts[:1])]

    def _take_batch(self, seconds: float, workers: int) -> list[Chunk]:
        batch: list[Chunk] = []
        while seconds > 0 and (chunk := self._next_chunk()):
            group, starts = chunk
            each = self._seconds[group.key]
            # Batches shrink towards the end, so that the workers finish together.
            seconds = min(seconds, max(_LEAST_BATCH_SECONDS, each * self.waiting / (2 * workers)))
            most = min(_MAX_BATCH_RUNS, _MAX_BATCH_ENTRIES // group.instance.jobs)
            count = min(max(int(seconds / each), 0 if batch else 1), most, len(starts))
            self._put_back(Chunk(group, starts[count:]))
            if count:
                batch.append(Chunk(group, starts[:count]))
            if count < len(starts):
                break
            seconds -= count * each + _SECONDS_FOR_A_CHUNK
        return batch

    def settle(self, batch: list[Chunk], reports: list[Progress]) -> None:
        """Learn the runs' real cost, and take back those that were not reached or raised."""
        for (group, starts), progress in reversed(list(zip(batch, reports, strict=True))):
            if progress.attempted > len(progress.errors):
                self._seconds[group.key] = max(1e-5, progress.seconds / progress.attempted)
            self._put_back(Chunk(group, starts[progress.attempted :]))
            self.waiting += len(starts) - progress.attempted
            for start, reason in progress.errors.items():
                self._blame_run(group, start, reason, ATTEMPTS)

    def lose(self, batch: list[Chunk], reason: str, node_died: bool) -> None:
        """Take back a batch whose actor died or hung. Only a run that was alone is to blame."""
        runs = sum(len(chunk.starts) for chunk in batch)
        if runs == 1:
            # Pre-emption is rarely the run's fault, but even that must not go on for ever.
            attempts = 4 * ATTEMPTS if node_died else ATTEMPTS
            self._blame_run(batch[0].group, int(batch[0].starts[0]), reason, attempts)
        else:
            (self._chunks if node_died else self._suspects).extend(batch)
            self.waiting += runs

    def _blame_run(self, group: Group, start: int, reason: str, attempts: int) -> None:
        self._blame[group.key, start] += 1
        if self._blame[group.key, start] < attempts:
            self._suspects.append(Chunk(group, np.array([start])))
            self.waiting += 1
        else:
            del self._blame[group.key, start]
            self._on_failure(group.failure(start, reason))
