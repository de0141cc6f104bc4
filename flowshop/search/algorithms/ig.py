"""Iterated greedy."""

import math
from functools import partial

from numpy.typing import ArrayLike

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, problem_of
from flowshop.search.algorithms import neh
from flowshop.search.arguments import checked_limit, optimal_level, starting_order
from flowshop.search.cost import expected_seconds
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm, Option
from flowshop.search.result import DONE, TIME_LIMIT, Result, result_of
from flowshop.search.walks import new_walk

TIME_FACTOR = 1.5  # CPU milliseconds for each job x machine
_COOLING = 0.2
_count = checks.optional(partial(checks.whole_number, least=0))
REMOVED = Option("ig.removed", int, 1, partial(checks.whole_number, least=1))
TEMPERATURE = Option("ig.temperature", float, 1.0, checks.number_from_zero)
ITERATIONS = Option("ig.iterations", int, None, _count, ends_runs=True)


def iterated_greedy(
    instance: Instance,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    start: ArrayLike | None = None,
    removed: int = REMOVED.default,
    temperature: float = TEMPERATURE.default,
    objective: str = MAKESPAN,
) -> Result:
    """Iterated greedy from NEH's order, or from `start` if that is better.

    It stops after `time_limit` CPU seconds, after `iterations` (and is then exactly repeatable),
    or at the lower bound. With no limit given it takes 1.5 ms for each job x machine.
    `temperature` is in tenths of the mean processing time (times the mean weight).
    """
    problem, time_limit = problem_of(instance, objective), checked_limit(time_limit)
    order = starting_order(instance.jobs, start, seed)
    removed = min(REMOVED.check("removed", removed), instance.jobs - 1)
    warmth = TEMPERATURE.check("temperature", temperature) * float(problem.ticks.mean()) / 10
    warmth *= float(problem.costs[1].mean()) if problem.costs else 1
    iterations = ITERATIONS.check("iterations", iterations)
    if iterations is None and time_limit is None:
        time_limit = TIME_FACTOR * instance.ticks.size / 1000
    walk, jobs = new_walk(problem), neh.by_priority(problem)
    chain, initial = walk.chain(int(seed), removed, warmth, _COOLING), walk.go_to(order)
    walk.start(time_limit)
    built = walk.construct(jobs)
    built = walk.go_to(order) if initial < built else built
    walk.note_best(built)
    value = walk.descend()
    proved, done = int(not walk.expired), 0
    if value < built:
        walk.note_best(value)
    if proved:
        value, done = walk.iterate(chain, value, iterations)
    optimal = value <= walk.floor
    return result_of(
        problem,
        (order, initial),
        (walk.order.tolist(), value),
        optimal_level(instance.jobs) if optimal else proved,
        status=TIME_LIMIT if walk.expired and not optimal else DONE,
        iterations=done,
        **walk.readings(problem.to_units),
    )


ALGORITHM = Algorithm(
    "ig",
    iterated_greedy,
    (OBJECTIVE, *BUDGET, REMOVED, TEMPERATURE, ITERATIONS),
    rank=20,
    draws_random_numbers=True,
    default_limit={"time_factor": TIME_FACTOR},
    expected_seconds=lambda problem, options: (
        expected_seconds(problem, 1) * (1 + options.get(ITERATIONS.column, math.inf) / 3)
    ),
    stages=lambda o: (o.get("init", neh.NAME), "ig", o[REMOVED.column], o[TEMPERATURE.column]),
)
