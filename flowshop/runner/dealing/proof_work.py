"""A proof as the pool's source of work."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from flowshop.config.plan import Group
from flowshop.errors import SweepError
from flowshop.runner.worker.pieces import PieceTask, TakeUp
from flowshop.runner.worker.position import Position
from flowshop.search.proving.levels import Levels
from flowshop.search.proving.optimality import Optimality
from flowshop.search.proving.proof import Proof
from flowshop.search.result import DONE, TIME_LIMIT, Result, result_of
from flowshop.search.sharing.work import Plain

SAVE_EVERY_SECONDS = 4.0
_LOSSES_IN_A_ROW = 10  # beyond one for each worker
_ENDLESS_DEMAND = 10**6
_EFFICIENCY = 0.9  # to be expected of the workers


@dataclass
class Spent:
    """By all the commands that have worked on a proof."""

    seconds: float = 0  # on the wall clock, while a worker was ready
    cpu_seconds: float = 0
    evaluated: int = 0
    pruned: int = 0


class ProofSituation(NamedTuple):
    value: float  # in the user's unit, as is the bound
    bound: float
    level: int  # that is proved
    rate: float  # of all workers together, in the proof's unit a second
    unit: str
    seconds_left: float | None
    seconds: float
    workers: int
    activity: str


class ProofWork:
    def __init__(self, group: Group, saved: Plain | None, invocation: str) -> None:
        self._problem, self._invocation, s = group.problem, invocation, group.setting.s
        self._start = group.problem.random_starts([group.root_seed])[0].tolist()
        self._time_limit = group.setting.budget(group.instance) or math.inf
        self._spent, state = (Spent(**saved["spent"]), saved["proof"]) if saved else (Spent(), None)
        self._workers = self._losses = self._under_way = 0
        self._proof: Proof = (
            Levels(self._problem, self._start, s, state)
            if s
            else Optimality(
                self._problem, self._start, group.root_seed, state, self._worker_seconds_left
            )
        )
        self._counted_at = self._saved_at = time.monotonic()
        self.on_checkpoint: Callable[[Plain], None] = lambda state: None
        self.on_situation: Callable[[ProofSituation], None] = lambda situation: None

    @property
    def _seconds_left(self) -> float:
        now = time.monotonic()
        self._spent.seconds += now - self._counted_at if self._workers else 0
        self._counted_at = now
        return self._time_limit - self._spent.seconds

    def _worker_seconds_left(self) -> float:
        return _EFFICIENCY * self._workers * self._seconds_left

    @property
    def is_finished(self) -> bool:
        return self._proof.is_done

    @property
    def is_over(self) -> bool:
        """The last pieces end at the time limit, and get a moment to come back."""
        return self.is_finished or self._seconds_left <= (-1 if self._under_way else 0)

    @property
    def waiting(self) -> int:
        return self._proof.waiting if self._seconds_left > 0 else 0

    @property
    def demand(self) -> int:
        return _ENDLESS_DEMAND

    @property
    def files(self) -> dict[str, bytes]:
        return {}

    @property
    def news(self) -> str:
        return f"{self._invocation} {self._proof.best[1]}"

    def preparation(self) -> TakeUp:
        return TakeUp(self._problem, self._proof.samples(self._start))

    def take(self, seconds: float, workers: int, worker: Hashable) -> PieceTask:
        seconds = max(1e-3, min(seconds, self._seconds_left))
        self._workers, self._under_way = workers, self._under_way + 1
        return PieceTask(self._proof.take(seconds, workers), self._invocation)

    def settle(self, batch: PieceTask, answer: Any) -> None:
        self._proof.settle(batch.piece, answer)
        self._losses, self._under_way = 0, self._under_way - 1
        self._spent.cpu_seconds += answer.seconds
        self._spent.evaluated += answer.evaluated
        self._spent.pruned += getattr(answer, "pruned", 0)

    def lose(self, batch: PieceTask, reason: str, culprit: Position | None) -> None:
        self._proof.lose(batch.piece)
        self._losses, self._under_way = self._losses + bool(culprit), self._under_way - 1
        if self._losses > _LOSSES_IN_A_ROW + self._workers:
            raise SweepError(f"the workers of the proof keep failing: {reason}")

    def describe(self, batch: PieceTask, position: Position) -> str:
        return f"a part of the proof for {self._problem.instance.name}"

    def time_limit(self, batch: PieceTask, position: Position) -> float | None:
        return None

    def saved(self) -> Plain:
        return {"spent": asdict(self._spent), "proof": self._proof.saved()}

    def situation(self, activity: str = "") -> ProofSituation:
        proof, units, workers = self._proof, self._problem.to_units, self._workers
        (level, bound), (left, pace) = proof.proved, proof.left if not self.is_finished else (0, 0)
        rate = pace * workers
        seconds_left = left / rate if left is not None and rate else None
        progress = level, rate, proof.unit, seconds_left, self._spent.seconds
        return ProofSituation(units(proof.best[1]), units(bound), *progress, workers, activity)

    def show(self, under_way: list[tuple[PieceTask, float]], workers: int, activity: str) -> None:
        self._workers = workers
        self.on_situation(self.situation(activity))
        if time.monotonic() - self._saved_at >= SAVE_EVERY_SECONDS:
            self._saved_at = time.monotonic()
            self.on_checkpoint(self.saved())

    def result(self) -> Result:
        return result_of(
            self._problem,
            (self._start, self._problem.value(np.array(self._start))),
            self._proof.best,
            *self._proof.proved,
            status=DONE if self.is_finished else TIME_LIMIT,
            cpu_seconds=self._spent.cpu_seconds,
            moves=self._proof.moves,
            nodes_evaluated=self._spent.evaluated,
            nodes_pruned=self._spent.pruned,
        )
