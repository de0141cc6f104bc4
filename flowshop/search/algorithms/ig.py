"""Iterated greedy."""

import math
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.tuning import Greedy
from flowshop.search.algorithms import neh
from flowshop.search.arguments import starting_order
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, RANDOM, Algorithm, Option, Options
from flowshop.search.expected_time import expected_seconds
from flowshop.search.result import Result
from flowshop.search.stages.greedy import COOLING, ONE_JOB, TIME_FACTOR, budget, calibrated
from flowshop.search.stages.staged import StagedSearch

_count = checks.optional(partial(checks.whole_number, least=0))
REMOVED = Option("ig.removed", int, None, checks.optional(partial(checks.whole_number, least=1)))
TEMPERATURE = Option("ig.temperature", float, None, checks.optional(checks.number_from_zero))
# It begins with NEH anyway, so only a start that may be better makes another setting.
START = replace(INIT, unnamed=(RANDOM, neh.NAME))
ITERATIONS = Option("ig.iterations", int, None, _count, ends_runs=True)


def _chosen(problem: Problem, removed: int | None, temperature: float | None) -> Greedy:
    """The calibrated temperature goes with the calibrated number of jobs alone."""
    usual = calibrated(problem) if removed is None else ONE_JOB._replace(removed=removed)
    return usual if temperature is None else usual._replace(temperature=temperature)


def _filled_in(problem: Problem, options: Options) -> Options:
    columns = REMOVED.column, TEMPERATURE.column
    return dict(zip(columns, _chosen(problem, *map(options.get, columns)), strict=True))


def iterated_greedy(
    instance: Instance,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    start: ArrayLike | None = None,
    removed: int | None = None,
    temperature: float | None = None,
    objective: Given = MAKESPAN,
) -> Result:
    """Iterated greedy from NEH's order, or from `start` if that is better.

    It stops after `time_limit` CPU seconds, after `iterations` (and is then exactly repeatable),
    or at the lower bound. With no limit given it takes 1.5 ms for each job x machine.
    `temperature` is in tenths of the mean processing time (times the mean weight). The
    defaults are calibrated for the shop and the objective; beside a given `removed`, the
    temperature is 1.
    """
    problem = problem_of(instance, objective)
    order = starting_order(problem, start, seed)
    removed = REMOVED.check("removed", removed)
    temperature = TEMPERATURE.check("temperature", temperature)
    iterations = ITERATIONS.check("iterations", iterations)
    staged = StagedSearch(problem, order, budget(instance, time_limit, iterations), seed)
    chain = staged.chain(*_chosen(problem, removed, temperature), COOLING)
    staged.construct()
    staged.descend()
    if staged.level:
        staged.iterate(chain, iterations)
    return staged.result(staged.local.expired)


ALGORITHM = Algorithm(
    "ig",
    iterated_greedy,
    (OBJECTIVE, START, *BUDGET, REMOVED, TEMPERATURE, ITERATIONS),
    rank=20,
    draws_random_numbers=True,
    check=neh.check,
    as_start={"iterations": 5000, "removed": 1},
    filled_in=_filled_in,
    default_limit={"time_factor": TIME_FACTOR},
    expected_seconds=lambda problem, options: (
        expected_seconds(problem, 1) * (1 + options.get(ITERATIONS.column, math.inf) / 3)
    ),
    stages=lambda o: (
        o.get(START.column, neh.NAME),
        "ig",
        *map(o.get, (REMOVED.column, TEMPERATURE.column)),
    ),
)
