"""Simulated annealing in the vector lanes."""

import math
from functools import partial

from numpy.typing import ArrayLike

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.arguments import Threads, starting_order
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, Algorithm, Option, Options
from flowshop.search.result import Result
from flowshop.search.stages.greedy import TIME_FACTOR, budget
from flowshop.search.stages.staged import StagedSearch

_count = checks.optional(partial(checks.whole_number, least=0))
SWEEPS = Option("anneal.sweeps", int, None, _count, ends_runs=True)


def serves(problem: Problem) -> bool:
    return problem.has(Acceleration.ANNEALING)


def check(problem: Problem, options: Options) -> None:
    if not serves(problem):
        raise InputError(
            "annealing is for the makespan of ordinary, blocking and no-idle shops with one pass "
            "and no set-ups, and for parallel machines; "
            f"not the {problem.objective.title} of {problem.instance!r}: use ig"
        )


def anneal(
    instance: Instance,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    sweeps: int | None = None,
    start: ArrayLike | None = None,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """Anneal from `start`, or from the seed's random order, and return the best order.

    It cools over `sweeps` through the order, and then gives the same order on any CPU; or else over
    `time_limit` CPU seconds. With neither it takes 1.5 ms for each job x machine. Each of the
    `threads` anneals on its own.
    """
    from flowshop.search.stages.annealing import cool

    problem, sweeps = problem_of(instance, objective), SWEEPS.check("sweeps", sweeps)
    check(problem, {})
    order = starting_order(problem, start, seed)
    staged = StagedSearch(problem, order, budget(instance, time_limit, sweeps), seed, threads)
    staged.local.note_best(staged.value)
    staged.side_by_side(lambda search: cool(search, sweeps, search.time_limit), sweeps is not None)
    return staged.result(sweeps is None or staged.iterations < sweeps * staged.team.threads)


ALGORITHM = Algorithm(
    "anneal",
    anneal,
    (OBJECTIVE, INIT, *BUDGET, SWEEPS),
    rank=25,
    draws_random_numbers=True,
    default_limit={"time_factor": TIME_FACTOR},
    expected_seconds=lambda problem, options: (
        1e-3 + 3e-8 * problem.ticks.size * options.get(SWEEPS.column, math.inf)
    ),
    check=check,
)
