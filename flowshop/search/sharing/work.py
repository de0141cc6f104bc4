"""What threads and workers need of shared work."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from flowshop.problem.problem import Problem

if TYPE_CHECKING:
    from flowshop.search.local.base import LocalSearch

Plain = dict[str, Any]  # of what JSON can hold
# The least value that anyone is known to have found. A long piece asks now and then.
News = Callable[[], float]


class Piece(Protocol):
    def do(self, problem: Problem, local: "LocalSearch", news: News) -> Any:
        """Returns a report. It changes nothing else, so a piece can be done again."""


AnyPiece = TypeVar("AnyPiece", bound=Piece)


class Work(Protocol[AnyPiece]):
    """Keeps the account of what is open, and calls no kernel.

    A piece that was taken stays open until its report is settled.
    """

    @property
    def waiting(self) -> int:
        """0 if no piece can be taken now."""

    @property
    def is_done(self) -> bool: ...

    def take(self, seconds: float, workers: int) -> AnyPiece:
        """A piece for at most about `seconds`, for one of so many workers."""

    def settle(self, piece: AnyPiece, report: Any) -> None: ...

    def lose(self, piece: AnyPiece) -> None:
        """Take back a piece whose report will never come."""
