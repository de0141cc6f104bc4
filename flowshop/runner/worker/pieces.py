"""The worker's side of a proof."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flowshop.problem.problem import Problem
from flowshop.runner.worker.position import read_news
from flowshop.search.local import new_local_search
from flowshop.search.sharing.work import Piece

_at_hand: dict[str, Any] = {}  # the problem of this worker's proof, and its local search


@dataclass(frozen=True)
class TakeUp:
    """A worker's first task. The problem travels only once, and the samples compile the kernels."""

    problem: Problem
    samples: list[Piece]

    def __call__(self, show: Callable[..., None], folder: Path) -> None:
        _at_hand.update(problem=self.problem, local=new_local_search(self.problem))
        for piece in self.samples:
            PieceTask(piece, "")(show, folder)


@dataclass(frozen=True)
class PieceTask:
    piece: Piece
    invocation: str  # news of any other is stale

    def __call__(self, show: Callable[..., None], folder: Path) -> Any:
        def least_value() -> float:
            invocation, _, value = read_news(folder.parent).partition(" ")
            return int(value) if value and invocation == self.invocation else math.inf

        _at_hand["local"].start(None)
        return self.piece.do(_at_hand["problem"], _at_hand["local"], least_value)
