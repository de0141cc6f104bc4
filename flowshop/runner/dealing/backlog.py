"""The runs that are still to do: long ones first, all in rounds, failed ones again."""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowshop.config.plan import Group
from flowshop.runner.dealing.forecast import Forecast
from flowshop.runner.dealing.retries import BAD_LUCK, CRASH, ERROR, Retries
from flowshop.runner.worker.execution import Progress
from flowshop.runner.worker.rounds import Chunk, count_rounds, reached, shuffle
from flowshop.store.survey import GroupKey, Survey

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
        same[0]._replace(starts=np.concatenate([chunk.starts for chunk in same]))
        for same in by_group.values()
    ]


class Backlog:
    def __init__(
        self,
        groups: list[Group],
        done: Survey,
        on_failure: Callable[[dict[str, Any]], None],
        say: Callable[[str], None] = print,
        failed_before: Container[str] = (),
    ) -> None:
        self._groups, self._done, self._on_failure, self._say = groups, done, on_failure, say
        self.forecast, self._retries = Forecast(groups, done), Retries(failed_before)
        by_block = defaultdict(list)
        for group in sorted(groups, key=lambda group: -self.forecast.seconds(group)):
            by_block[group.block].append(group)
        self._unopened = deque(by_block.values())
        self._blocks: deque[_Block] = deque()
        # The rest of a long round stays with the worker that began it, unless another is idle.
        self._claims: dict[Hashable, deque[list[Chunk]]] = defaultdict(deque)
        self._to_repeat: deque[Chunk] = deque()  # each goes alone, and takes no other run with it
        self._abandoned: set[GroupKey] = set()
        self.waiting = int(self.forecast.left.sum())
        self.given_up = 0  # runs that were never tried

    def _kept(self, chunks: Iterable[Chunk]) -> list[Chunk]:
        """Drop the runs of groups that were given up, and count them."""
        kept = []
        for chunk in chunks:
            if chunk.group.key in self._abandoned:
                self.waiting -= len(chunk.starts)
                self.given_up += len(chunk.starts)
                self.forecast.note(chunk.group, len(chunk.starts))
            elif len(chunk.starts):
                kept.append(chunk)
        return kept

    def _blocks_of(self, chunks: Iterable[Chunk]) -> list[_Block]:
        by_block = defaultdict(list)
        for chunk in self._kept(chunks):
            by_block[chunk.group.block].append(chunk)
        return list(map(_Block, by_block.values()))

    def _put_back(self, chunks: list[Chunk]) -> None:
        self.waiting += count_runs(chunks)
        self._blocks.extendleft(reversed(self._blocks_of(chunks)))

    def _missing(self, groups: Iterable[Group]) -> Iterable[Chunk]:
        return (Chunk(g, self._done.missing_starts(g.key, g.starts)) for g in groups)

    def _current_block(self) -> _Block | None:
        while not self._blocks and self._unopened:
            self._blocks += self._blocks_of(self._missing(self._unopened.popleft()))
        if not self._blocks:
            return None
        block = self._blocks[0]
        block.chunks = [c._replace(seconds=self.forecast.seconds(c.group)) for c in block.chunks]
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
        if self._to_repeat:
            batch = [self._to_repeat.popleft()]
        else:
            batch = _merged(self._take_rounds(seconds, workers, self._claims[worker]))
            batch = batch or max(self._claims.values(), key=len).pop()
        self.waiting -= count_runs(batch)
        return batch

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
        pairs = list(zip(batch, reports, strict=True))
        self._put_back([c._replace(starts=c.starts[progress.attempted :]) for c, progress in pairs])
        for (group, *_), progress in pairs:
            if finished := progress.attempted - len(progress.errors):
                self.forecast.note(group, finished, progress.seconds)
                self._retries.forgive(group)
            for start, reason in progress.errors.items():
                # A second try at a false result might succeed, and hide the fault.
                self._blame(group, start, reason, ERROR, start not in progress.false_results)

    def lose(self, batch: list[Chunk], reason: str, culprit: tuple[Group, int] | None) -> None:
        """Take back a batch whose worker is gone. Without a culprit, its first run stands in."""
        group, start = culprit or (batch[0].group, int(batch[0].starts[0]))
        self._put_back(
            [
                c._replace(starts=c.starts[(c.starts != start) | (c.group is not group)])
                for c in batch
            ]
        )
        self._blame(group, start, reason, CRASH if culprit else BAD_LUCK)

    def _blame(
        self, group: Group, start: int, reason: str, weight: int, may_retry: bool = True
    ) -> None:
        is_wanted = group.key not in self._abandoned
        if is_wanted and may_retry and self._retries.may_retry(group, start, weight):
            self._to_repeat.append(Chunk(group, np.array([start])))
            self.waiting += 1
            return
        self.forecast.note(group, 1)
        self._on_failure(failure := group.failure(start, reason))
        self._retries.count(group, failure["run_id"], weight or CRASH)
        name = group.setting.name
        if is_wanted and self._retries.is_setting_out(group):
            self._give_up(name, [other for other in self._groups if other.setting.name == name])
        elif is_wanted and self._retries.is_group_out(group):
            self._give_up(f"{name} on {group.instance.name}", [group])

    def _give_up(self, what: str, groups: list[Group]) -> None:
        self._say(f"giving up {what}, whose runs keep failing; the rest goes on")
        self._abandoned |= {group.key for group in groups}
        waiting = [*self._to_repeat, *(c for q in self._claims.values() for cs in q for c in cs)]
        for block in self._blocks:
            waiting += (
                c._replace(starts=c.starts[reached(c, block.share) :]) for c in block.chunks
            )
        self._to_repeat.clear()
        self._claims.clear()
        self._blocks = deque(self._blocks_of(_merged(waiting)))
        for unopened in self._unopened:
            self._kept(self._missing(g for g in unopened if g.key in self._abandoned))
            unopened[:] = [group for group in unopened if group.key not in self._abandoned]
