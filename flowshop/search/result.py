"""What every algorithm returns."""

from dataclasses import dataclass, field

DONE, TIME_LIMIT = "done", "time_limit"


@dataclass(frozen=True)
class Result:
    """The best order found. Makespans are in the instance's unit."""

    order: list[int]
    makespan: float
    initial_makespan: float
    certified_s: int = 0  # the highest s for which this very order was proved s-optimal
    status: str = DONE  # TIME_LIMIT if the clock ended the search
    cpu_seconds: float = 0.0  # without compilation
    moves: int = 0
    nodes_evaluated: int = 0
    nodes_pruned: int = 0
    iterations: int = 0
    # (CPU seconds, iteration, makespan) of each new best order of iterated greedy
    trace: list[tuple[float, int, float]] = field(default_factory=list, repr=False)
