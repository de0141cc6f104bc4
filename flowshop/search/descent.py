"""Miretsky's s-optimal local search."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError, InputWarning
from flowshop.problem import checks
from flowshop.problem.instance import Instance, check_instance
from flowshop.problem.randomness import random_order
from flowshop.search.cost import hopeless_advice
from flowshop.search.result import Result

if TYPE_CHECKING:
    from flowshop.search.walk import Walk

STRATEGIES = ("first", "best", "gradient")
DEFAULT_STRATEGY = "first"


def begin_walk(instance: Instance, order: NDArray[np.int64], time_limit: float | None) -> "Walk":
    from flowshop.search.walk import Walk

    if time_limit is not None:
        time_limit = checks.positive_number("time_limit", time_limit, or_zero=True)
    return Walk(instance, order, time_limit)


def starting_order(instance: Instance, start: ArrayLike | None, seed: int) -> NDArray[np.int64]:
    jobs, seed = check_instance(instance).jobs, checks.whole_number("seed", seed, 0)
    return random_order(jobs, seed) if start is None else checks.permutation(start, jobs)


def optimal_level(instance: Instance) -> int:
    """The least s at which s-optimal means optimal."""
    return max(1, instance.jobs - 1)


def climb_levels(walk: "Walk", s: int, strategy: str, pruning: bool) -> int:
    """Raise the level while it finds nothing, and fall back to 1 when it does.

    Returns the level proved for the order at which the walk ends.
    """
    proved, top = 0, min(s, walk.instance.jobs - 1)
    while proved < top and not walk.is_optimal:
        if proved == 0:
            walk.descend(strategy)
        elif walk.improve(proved + 1, strategy == "best", pruning):
            proved = 0
            continue
        if walk.expired and not walk.is_optimal:
            return proved
        proved += 1
    return s


def finish_walk(walk: "Walk", s: int, strategy: str, pruning: bool) -> Result:
    proved = climb_levels(walk, s, strategy, pruning)
    return walk.result(proved, cut_short=proved < s)


def search(
    instance: Instance,
    s: int = 2,
    seed: int = 0,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    strategy: str = DEFAULT_STRATEGY,
    pruning: bool = True,
) -> Result:
    """Descend from `start`, or from the random order of `seed`, to an exactly s-optimal order.

    After `time_limit` CPU seconds it returns the best order so far; `certified_s` is then the
    level really proved for that order. `strategy` is first, best or gradient. `pruning=False`
    turns the bounds off and gives the same order with more work.
    """
    order, s = starting_order(instance, start, seed), checks.whole_number("s", s, 1)
    checks.one_of("strategy", strategy, STRATEGIES)
    pruning = checks.true_or_false("pruning", pruning)
    walk = begin_walk(instance, order, time_limit)
    unlimited = time_limit is None and not walk.is_optimal
    if unlimited and (advice := hopeless_advice(instance.jobs, instance.machines, s, pruning)):
        warnings.warn(advice, InputWarning, stacklevel=2)
    return finish_walk(walk, s, strategy, pruning)


def adaptive(
    instance: Instance,
    time_limit: float,
    seed: int = 0,
    start: ArrayLike | None = None,
    *,
    strategy: str = DEFAULT_STRATEGY,
    pruning: bool = True,
) -> Result:
    """Raise s until `time_limit` CPU seconds are spent; `certified_s` is the level proved."""
    if time_limit is None:
        raise InputError("adaptive fits s to a budget, so it needs a time_limit")
    s = optimal_level(check_instance(instance))
    return search(instance, s, seed, start, time_limit, strategy=strategy, pruning=pruning)


def is_s_optimal(instance: Instance, order: ArrayLike, s: int) -> bool:
    """Whether no `s` jobs can be taken out of `order` and put back to shorten it."""
    checked = checks.permutation(order, check_instance(instance).jobs)
    s = checks.whole_number("s", s, 1)
    walk = begin_walk(instance, checked, None)
    makespan = walk.makespan
    walk.floor = max(walk.floor, makespan - 1)  # the first improvement settles it
    climb_levels(walk, s, DEFAULT_STRATEGY, pruning=True)
    return walk.makespan == makespan
