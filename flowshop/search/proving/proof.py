"""What the driver needs of a proof, beyond its pieces."""

from typing import Any, Protocol

from flowshop.search.sharing.work import Piece, Plain, Work


class Proof(Work[Any], Protocol):
    """Values are in ticks."""

    unit: str  # of what `left` counts

    @property
    def best(self) -> tuple[list[int], int]:
        """The best order so far, and its value."""

    @property
    def proved(self) -> tuple[int, int]:
        """The level of the best order, and a bound on all orders."""

    @property
    def left(self) -> tuple[float | None, float]:
        """An estimate of the work that is left, if there is one; and a worker's rate."""

    @property
    def moves(self) -> int: ...

    def samples(self, order: list[int]) -> list[Piece]:
        """Tiny pieces on this order, which need all the kernels."""

    def saved(self) -> Plain:
        """In which the pieces that are under way are still open."""
