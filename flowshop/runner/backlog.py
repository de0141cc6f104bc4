"""The runs that are still to do: long ones first, all in rounds, failed ones again."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowshop.planning.plan import Group
from flowshop.runner.execution import Progress
from flowshop.runner.rounds import Chunk, count_rounds, reached, shuffle
from flowshop.store.survey import GroupKey, Survey

ATTEMPTS = 3
_LEAST_BATCH_SECONDS = 0.04
_SECONDS_FOR_A_CHUNK = 1e-3  # to send its instance and build its table
# The least that a run and each of its jobs count for, which bounds the memory of a batch.
_SECONDS_FOR_A_RUN, _SECONDS_FOR_A_JOB = 5e-5, 4e-7


@dataclass
class _Block:
    """The runs on one instance, and the share of their rounds that has been handed out."""

    chunks: list[Chunk]
    share: float = 0.0


def count_runs(chunks: Iterable[Chunk]) -> int:
    return sum(len(chunk.starts) for chunk in chunks)


def _cost(chunks: list[Chunk]) -> float:
    return sum(
        len(starts) * max(seconds, _SECONDS_FOR_A_RUN, _SECONDS_FOR_A_JOB * group.instance.jobs)
        for group, starts, seconds in chunks
    )


def _merged(chunks: list[Chunk]) -> list[Chunk]:
    by_group = defaultdict(list)
    for chunk in chunks:
        by_group[chunk.group.key].append(chunk)
    return [
        own[0]._replace(starts=np.concatenate([chunk.starts for chunk in own]))
        for own in by_group.values()
    ]


class Backlog:
    def __init__(
        self, groups: list[Group], done: Survey, on_failure: Callable[[dict[str, Any]], None]
    ) -> None:
        self._done, self._on_failure = done, on_failure
        self._seconds = {g.key: g.setting.expected_seconds(g.problem) for g in groups}
        by_block = defaultdict(list)
        for group in sorted(groups, key=lambda group: -self._seconds[group.key]):
            by_block[group.block].append(group)
        self._unopened = deque(by_block.values())
        self._blocks: deque[_Block] = deque()
        # The rest of a long round stays with the worker that began it, unless another is idle.
        self._claims: dict[Hashable, deque[list[Chunk]]] = defaultdict(deque)
        self._suspects: deque[Chunk] = deque()  # sent one by one, so that a crash names its run
        self._blame = Counter[tuple[GroupKey, int]]()
        self.waiting = sum(len(done.missing_starts(g.key, g.starts)) for g in groups)

    def _put_back(self, chunks: Iterable[Chunk]) -> None:
        by_block = defaultdict(list)
        for chunk in chunks:
            if len(chunk.starts):
                by_block[chunk.group.block].append(chunk)
        self._blocks.extendleft(map(_Block, reversed(by_block.values())))

    def _current_block(self) -> _Block | None:
        while not self._blocks and self._unopened:
            missing = self._done.missing_starts
            self._put_back(Chunk(g, missing(g.key, g.starts)) for g in self._unopened.popleft())
        if not self._blocks:
            return None
        block = self._blocks[0]
        block.chunks = [c._replace(seconds=self._seconds[c.group.key]) for c in block.chunks]
        return block

    def _cut(self, block: _Block, seconds: float, longest: float) -> list[list[Chunk]]:
        """The next rounds in one piece, or a round that is too long in a piece for each setting."""
        begin = block.share
        block.share += max(1 / count_rounds(block.chunks), seconds / _cost(block.chunks))
        if block.share >= 1:
            self._blocks.popleft()
        spans = ((c, c.starts[reached(c, begin) : reached(c, block.share)]) for c in block.chunks)
        chunks = [chunk._replace(starts=starts) for chunk, starts in spans if len(starts)]
        shuffle(chunks)
        return [chunks] if _cost(chunks) <= longest else [[chunk] for chunk in chunks]

    def take(self, seconds: float, workers: int, worker: Hashable = None) -> list[Chunk]:
        """Runs for about `seconds`, or a single longer one."""
        if self._suspects:
            batch = self._take_suspect()
        else:
            batch = _merged(self._take_rounds(seconds, workers, self._claims[worker]))
            batch = batch or max(self._claims.values(), key=len).pop()
        self.waiting -= count_runs(batch)
        return batch

    def _take_suspect(self) -> list[Chunk]:
        chunk = self._suspects.popleft()
        if len(chunk.starts) > 1:
            self._suspects.appendleft(chunk._replace(starts=chunk.starts[1:]))
        return [chunk._replace(starts=chunk.starts[:1])]

    def _take_rounds(self, seconds: float, workers: int, claim: deque[list[Chunk]]) -> list[Chunk]:
        batch: list[Chunk] = []
        while not batch or seconds > _LEAST_BATCH_SECONDS / 4:
            if not claim:
                if not (block := self._current_block()):
                    break
                # Batches shrink towards the end, so that the workers finish together.
                left = self.waiting * _cost(block.chunks) / count_runs(block.chunks)
                seconds = min(seconds, max(_LEAST_BATCH_SECONDS, left / (2 * workers)))
                claim += self._cut(block, seconds, 2 * (seconds + _cost(batch)))
            if batch and _cost(claim[0]) > 2 * seconds:
                break
            seconds -= _cost(claim[0]) + _SECONDS_FOR_A_CHUNK * len(claim[0])
            batch += claim.popleft()
        return batch

    def settle(self, batch: list[Chunk], reports: list[Progress]) -> None:
        """Learn the runs' real cost, and take back those that were not reached or raised."""
        unreached = []
        for chunk, progress in zip(batch, reports, strict=True):
            if progress.attempted > len(progress.errors):
                self._seconds[chunk.group.key] = max(1e-6, progress.seconds / progress.attempted)
            unreached.append(chunk._replace(starts=chunk.starts[progress.attempted :]))
            for start, reason in progress.errors.items():
                self._blame_run(chunk.group, start, reason, ATTEMPTS)
        self._put_back(unreached)
        self.waiting += count_runs(unreached)

    def lose(self, batch: list[Chunk], reason: str, node_died: bool) -> None:
        """Take back a batch whose actor died or hung. Only a run that was alone is to blame."""
        if count_runs(batch) == 1:
            # Pre-emption is rarely the run's fault, but even that must not go on for ever.
            attempts = 4 * ATTEMPTS if node_died else ATTEMPTS
            self._blame_run(batch[0].group, int(batch[0].starts[0]), reason, attempts)
        else:
            (self._put_back if node_died else self._suspects.extend)(batch)
            self.waiting += count_runs(batch)

    def _blame_run(self, group: Group, start: int, reason: str, attempts: int) -> None:
        self._blame[group.key, start] += 1
        if self._blame[group.key, start] < attempts:
            self._suspects.append(Chunk(group, np.array([start])))
            self.waiting += 1
        else:
            del self._blame[group.key, start]
            self._on_failure(group.failure(start, reason))
