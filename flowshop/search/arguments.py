"""The arguments that most algorithms take."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.problem import checks
from flowshop.problem.randomness import random_order


def starting_order(jobs: int, start: ArrayLike | None, seed: int) -> NDArray[np.int64]:
    seed = checks.whole_number("seed", seed, 0)
    return random_order(jobs, seed) if start is None else checks.permutation(start, jobs)


def checked_limit(time_limit: float | None) -> float | None:
    return checks.optional(checks.number_from_zero)("time_limit", time_limit)


def optimal_level(jobs: int) -> int:
    """The least s at which s-optimal means optimal."""
    return max(1, jobs - 1)
