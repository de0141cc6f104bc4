"""The baselines: NEH and iterated greedy."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.problem import checks
from flowshop.problem.instance import Instance, check_instance
from flowshop.search.descent import DEFAULT_STRATEGY, begin_walk, optimal_level, starting_order
from flowshop.search.result import Result

DEFAULT_TIME_FACTOR = 1.5  # CPU milliseconds for each job x machine
DEFAULT_REMOVED = 1
DEFAULT_TEMPERATURE = 1.0


def _by_falling_total(instance: Instance) -> NDArray[np.int64]:
    return np.argsort(-instance.ticks.sum(axis=1), kind="stable")


def neh(instance: Instance) -> Result:
    """The heuristic of Nawaz, Enscore and Ham, with Taillard's acceleration.

    Jobs are taken by falling total time (ties in the instance's order), and each goes to the
    earliest of its best positions.
    """
    jobs = _by_falling_total(check_instance(instance))
    walk = begin_walk(instance, jobs.copy(), None)
    walk.construct(jobs)
    result = walk.result(0, cut_short=False)
    return replace(result, initial_makespan=result.makespan)


def iterated_greedy(
    instance: Instance,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    start: ArrayLike | None = None,
    removed: int = DEFAULT_REMOVED,
    temperature: float = DEFAULT_TEMPERATURE,
) -> Result:
    """Iterated greedy from NEH's order, or from `start` if that is shorter.

    It stops after `time_limit` CPU seconds, after `iterations` (and is then exactly repeatable),
    or at the lower bound. With no limit given it takes 1.5 ms for each job x machine.
    `temperature` is in tenths of the mean processing time.
    """
    order = starting_order(instance, start, seed)
    removed = min(checks.whole_number("removed", removed, 1), instance.jobs - 1)
    temperature = checks.positive_number("temperature", temperature, or_zero=True)
    if iterations is not None:
        iterations = checks.whole_number("iterations", iterations, 0)
    elif time_limit is None:
        time_limit = DEFAULT_TIME_FACTOR * instance.ticks.size / 1000
    walk = begin_walk(instance, order.copy(), time_limit)
    given = walk.makespan
    walk.construct(_by_falling_total(instance))
    if given < walk.makespan:
        walk.go_to(order, given)
    trace = [(walk.seconds, 0, walk.makespan)]
    walk.descend(DEFAULT_STRATEGY)
    proved, done = int(not walk.expired), 0
    if walk.makespan < trace[0][2]:
        trace.append((walk.seconds, 0, walk.makespan))
    if proved:
        warmth = temperature * float(instance.ticks.mean()) / 10
        done = walk.iterate_greedily(int(seed), removed, warmth, iterations, trace)
    return walk.result(
        optimal_level(instance) if walk.is_optimal else proved,
        cut_short=walk.expired and not walk.is_optimal,
        iterations=done,
        trace=[(seconds, count, instance.to_units(ticks)) for seconds, count, ticks in trace],
    )
