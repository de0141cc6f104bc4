"""Rough forecasts of CPU time, for batching runs and for warning of hopeless ones."""

import math
from functools import lru_cache

from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration
from flowshop.text import duration

_HOPELESS_SECONDS = 300
_SLOWNESS_OF_A_USERS_COST = 10


def expected_seconds(problem: Problem, s: int, pruning: bool = True) -> float:
    """A search from a random start, to within a factor of a few on a current CPU."""
    jobs, machines = problem.ticks.shape
    seconds = 1e-5 + 2e-9 * jobs**2 * machines
    for level in range(2, min(s, jobs - 1, 30) + 1):
        per_set = 2e-10 * 2.5**level * jobs if pruning else 5e-9 * float(jobs) ** level
        seconds += min(math.comb(jobs, level), 1e100) * per_set * machines
    seconds *= _SLOWNESS_OF_A_USERS_COST if problem.objective.is_users else 1
    # Without a scan, pricing a move means going through the rest of the order.
    is_bounded = problem.has(Acceleration.LEVEL_BOUND)
    return seconds * max(
        1, 1 if problem.has(Acceleration.SCAN) else jobs / 10 if is_bounded else jobs
    )


@lru_cache(maxsize=2)  # `search` asks at each call
def hopeless_advice(problem: Problem, s: int, pruning: bool = True) -> str | None:
    """What to tell a user who asks for this search without a time limit."""
    seconds, instance = expected_seconds(problem, s, pruning), problem.instance
    if seconds < _HOPELESS_SECONDS:
        return None
    return (
        f"s = {s} looks hopeless at {instance.jobs} jobs x {instance.machines} machines: one "
        f"search may take {duration(seconds)}. Set a time limit, such as time_limit=60, "
        "to get the best order so far and the level proved for it"
    )
