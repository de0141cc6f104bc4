"""What the pool needs of the work that it hands out."""

from collections.abc import Hashable
from typing import Any, Protocol, TypeVar

from flowshop.runner.worker.actors import Task
from flowshop.runner.worker.position import Position

Batch = TypeVar("Batch", bound=Task)


class WorkSource(Protocol[Batch]):
    """Each batch that is taken is settled or lost exactly once, unless the work is over."""

    @property
    def waiting(self) -> int:
        """How many pieces of work have not been handed out."""

    @property
    def demand(self) -> int:
        """How many more workers it could keep busy, now or soon. At 0 the pool may shrink."""

    @property
    def is_over(self) -> bool:
        """Whether the batches under way, if there are any, are no longer wanted."""

    @property
    def news(self) -> str:
        """What busy workers should know; see `read_news`."""

    @property
    def files(self) -> dict[str, bytes]:
        """Of the users' code that `preparation` installs."""

    def preparation(self) -> Task:
        """What a new worker does before its first batch."""

    def take(self, seconds: float, workers: int, worker: Hashable) -> Batch:
        """Work for about `seconds`, for one of so many workers."""

    def settle(self, batch: Batch, answer: Any) -> None:
        """Take in what the batch returned."""

    def lose(self, batch: Batch, reason: str, culprit: Position | None) -> None:
        """Take back a batch whose worker is gone, through the fault of the run at `culprit`."""

    def describe(self, batch: Batch, position: Position) -> str:
        """What a worker at this position is doing, in the user's words."""

    def time_limit(self, batch: Batch, position: Position) -> float | None:
        """The CPU seconds that the work at this position may take."""

    def show(self, under_way: list[tuple[Batch, float]], workers: int, activity: str) -> None:
        """Report progress, given the batches under way with their ages, and the ready workers."""
