"""All that decides the value of an order, and the fingerprint that stands for it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from flowshop.problem.shops.base import Shop
from flowshop.problem.units import Exact


def _text(numbers: Exact) -> str:
    scale = "" if numbers.scale == 1 else f" / {numbers.scale}"
    return " ".join(map(str, numbers.ticks.ravel().tolist())) + scale


@dataclass(frozen=True, eq=False)
class Numbers:
    shop: Shop
    due_dates: Exact | None = None
    weights: Exact | None = None
    # True for a file's due dates and weights, if it was read for an objective that ignores them.
    shop_alone_identifies: bool = False

    def _digest(self, **sections: Exact | None) -> str:
        shop = self.shop
        parts = [f"{shop.jobs} {shop.machines} {_text(Exact(shop.ticks, shop.scale))}"]
        parts += shop.identity()
        parts += [f"{title} {_text(numbers)}" for title, numbers in sections.items() if numbers]
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]

    @cached_property
    def shop_fingerprint(self) -> str:
        """Without the due dates and weights."""
        return self._digest()

    @cached_property
    def fingerprint(self) -> str:
        if self.shop_alone_identifies or not (self.due_dates or self.weights):
            return self.shop_fingerprint
        return self._digest(due=self.due_dates, weights=self.weights)

    def with_costs(self, due_dates: Exact | None, weights: Exact | None) -> Self:
        if not any((due_dates, weights, self.due_dates, self.weights)):
            return self
        return replace(self, due_dates=due_dates, weights=weights, shop_alone_identifies=False)
