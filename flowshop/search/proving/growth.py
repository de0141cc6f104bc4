"""How a tree grows with its limit, judged from the trees that are exhausted."""

import math
from dataclasses import dataclass, field

_LEAST_NODES_TO_JUDGE = 10_000
_LARGEST_EXPONENT = 200


@dataclass
class Growth:
    """The nodes rise about exponentially, and a little less so: a forecast tends to be high."""

    exhausted: list[tuple[int, int]] = field(default_factory=list)  # limits and nodes, rising

    @property
    def last_nodes(self) -> int:
        return self.exhausted[-1][1] if self.exhausted else 1

    @property
    def rate(self) -> float:
        """Of the logarithm of the nodes, for each tick; 0 if that is not known yet."""
        if self.last_nodes >= _LEAST_NODES_TO_JUDGE:
            last_limit, last_nodes = self.exhausted[-1]
            for limit, nodes in self.exhausted[::-1]:
                if 2 * nodes <= last_nodes:
                    return math.log(last_nodes / max(nodes, 1)) / (last_limit - limit)
        return 0

    def nodes(self, limit: int) -> float:
        steps = limit - self.exhausted[-1][0] if self.exhausted else 0
        return self.last_nodes * math.exp(min(self.rate * steps, _LARGEST_EXPONENT))

    def highest_limit(self, nodes: float) -> float:
        """Whose tree should have no more nodes than these. The rate must be known."""
        return self.exhausted[-1][0] + math.log(max(nodes, 1) / self.last_nodes) / self.rate
