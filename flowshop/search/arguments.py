"""The arguments that most algorithms take."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from flowshop.cpus import granted_cpus
from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.problem import Problem
from flowshop.problem.randomness import random_order

Threads = int | Literal["all"]
_MOST_THREADS = 1024


def starting_order(problem: Problem, start: Any, seed: int) -> NDArray[np.int64]:
    shop, seed = problem.shop, checks.whole_number("seed", seed, 0)
    return (
        shop.solution_from(random_order(shop.jobs, seed))
        if start is None
        else shop.solution_of(start)
    )


def checked_limit(time_limit: float | None) -> float | None:
    return checks.optional(checks.number_from_zero)("time_limit", time_limit)


def checked_threads(threads: object) -> int:
    if not isinstance(threads, str):
        return checks.whole_number("threads", threads, 1, _MOST_THREADS)
    if threads != "all":
        raise InputError(f"threads must be a whole number or 'all', not {threads!r:.40}")
    return granted_cpus()


def optimal_level(jobs: int) -> int:
    """The least s at which s-optimal means optimal."""
    return max(1, jobs - 1)
