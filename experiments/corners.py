"""A random instance of every kind of shop, and one measure for every objective."""

from collections.abc import Sequence

import numpy as np

import flowshop
from flowshop.problem.objectives import OBJECTIVES
from flowshop.problem.shops import shop_kinds

SHOPS = shop_kinds()
PASSES, MACHINES_PER_STAGE, LONGEST_SETUP = 2, 3, 99


def instance_of(shop: str, jobs: int, machines: int, seed: int) -> flowshop.Instance:
    """Times as Taillard's. The due dates lie round 0.6 of NEH's makespan."""
    random, (rule, *further) = np.random.default_rng([jobs, machines, seed]), shop.split("+")
    times = random.integers(1, 100, (jobs, machines))
    makers = {
        "passes": lambda: PASSES,
        "machines_per_stage": lambda: MACHINES_PER_STAGE,
        "release_dates": lambda: random.integers(0, 25 * jobs, jobs),
        "setups": lambda: random.integers(1, LONGEST_SETUP + 1, (machines, jobs, jobs), np.uint8),
    }
    data = {name: makers[name]() for name in further}
    horizon = flowshop.neh(flowshop.Instance(times, shop=rule, **data)).makespan
    due, weights = random.integers(0.3 * horizon, 0.9 * horizon, jobs), random.integers(1, 10, jobs)
    return flowshop.Instance(times, due, weights, shop=rule, **data)


def percent_above(
    instance: flowshop.Instance, objective: str, values: Sequence[float]
) -> np.ndarray:
    """Above the least of the values, in % of it.

    Tardiness may be near zero. So each job counts with the later of its end and its due date, which
    adds a constant to every value.
    """
    constant = instance.weights @ instance.due_dates if OBJECTIVES[objective].is_often_zero else 0
    return 100 * (np.array(values) - min(values)) / (min(values) + constant)
