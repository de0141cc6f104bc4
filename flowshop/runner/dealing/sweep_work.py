"""A sweep as the pool's source of work."""

from collections.abc import Callable, Hashable
from typing import Any

from flowshop.config.planned_sweep import PlannedSweep
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.dealing.forecast import Situation
from flowshop.runner.dealing.progress import SweepProgress
from flowshop.runner.worker.execution import Batch, Outcome
from flowshop.runner.worker.parcels import Parcels, is_large
from flowshop.runner.worker.position import NOWHERE, Position
from flowshop.runner.worker.rounds import Chunk
from flowshop.runner.worker.warm_up import WarmUp, sample_runs
from flowshop.store.survey import Survey
from flowshop.store.writing import Writer
from flowshop.text import say

_FAILURES_SHOWN = 10
_EXTRA_SECONDS = 0.5  # so that a batch which takes a little longer than forecast still ends whole


def _chunk_at(batch: Batch, position: Position) -> Chunk | None:
    return batch.chunks[position.chunk] if NOWHERE < position.chunk < len(batch.chunks) else None


class SweepWork:
    is_over, news = False, ""

    def __init__(
        self,
        planned: PlannedSweep,
        found: Survey,
        writer: Writer,
        progress: SweepProgress,
        to_main: Callable[[Callable[..., None]], Callable[..., None]],
    ) -> None:
        """`to_main` makes a function run on the main thread, which alone writes and prints."""
        self._planned, self._writer, self._progress = planned, writer, progress
        self._on_outcome, self._on_situation = to_main(self._store), to_main(progress.show)
        listeners = to_main(self._note_failure), to_main(say)
        self.backlog = Backlog(planned.groups, found, *listeners, writer.failed_runs)
        self._parcels = Parcels()
        self.files = {
            k: v for plugin in planned.sweep.plugins.values() for k, v in plugin.sources.items()
        }
        self._warm_up = WarmUp(list(planned.sweep.plugins.values()), sample_runs(planned.groups))

    def _store(self, outcome: Outcome) -> None:
        self._writer.add_runs(outcome.runs, outcome.traces)
        self._progress.advance(outcome.runs.num_rows)

    def _note_failure(self, failure: dict[str, Any]) -> None:
        self._writer.add_failure(failure)
        self._planned.failures.append(failure)
        if len(self._planned.failures) <= _FAILURES_SHOWN:
            say("failed: {setting} on {instance}, start {start}: {reason}".format(**failure))

    @property
    def waiting(self) -> int:
        return self.backlog.waiting

    demand = waiting

    def preparation(self) -> WarmUp:
        return self._warm_up

    def take(self, seconds: float, workers: int, worker: Hashable) -> Batch:
        chunks = self.backlog.take(seconds, workers, worker)
        problems = enumerate(chunk.group.problem for chunk in chunks)
        parcels = {
            place: self._parcels.of(problem) for place, problem in problems if is_large(problem)
        }
        return Batch(chunks, seconds + _EXTRA_SECONDS, self._writer.invocation, parcels)

    def settle(self, batch: Batch, answer: Outcome) -> None:
        self.backlog.settle(batch.chunks, answer.progress)
        self._on_outcome(answer)

    def lose(self, batch: Batch, reason: str, culprit: Position | None) -> None:
        if culprit and (chunk := _chunk_at(batch, culprit)):
            self.backlog.lose(batch.chunks, reason, (chunk.group, culprit.start))
        else:
            self.backlog.lose(batch.chunks, reason, None)

    def describe(self, batch: Batch, position: Position) -> str:
        group = (_chunk_at(batch, position) or batch.chunks[0]).group
        return f"{group.setting.name} on {group.instance.name}"

    def time_limit(self, batch: Batch, position: Position) -> float | None:
        chunk = _chunk_at(batch, position)
        return chunk.group.setting.budget(chunk.group.instance) if chunk else None

    def show(self, under_way: list[tuple[Batch, float]], workers: int, activity: str) -> None:
        work = self.backlog.forecast.work((batch.chunks, age) for batch, age in under_way)
        self._on_situation(Situation(work, workers, activity))
