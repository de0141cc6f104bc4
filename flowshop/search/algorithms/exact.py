"""The proof of the optimum: branch and bound, or subtour cuts where the makespan is a tour."""

import warnings

from numpy.typing import ArrayLike

from flowshop.errors import InputError, InputWarning
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.algorithms import ig
from flowshop.search.arguments import Threads, starting_order
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm, Options
from flowshop.search.result import Result
from flowshop.search.stages.provable import (
    LONGEST_TOUR_TIME,
    MOST_JOBS,
    MOST_TOUR_JOBS,
    is_promising,
    is_provable,
)
from flowshop.search.stages.staged import Order, StagedSearch


def check(problem: Problem, options: Options) -> None:
    if not is_provable(problem):
        raise InputError(
            "branch and bound is for the makespan of ordinary shops with one pass and at most "
            f"{MOST_JOBS:,} jobs, and of no-wait shops without release dates, with at most "
            f"{MOST_TOUR_JOBS:,} jobs and times of at most {LONGEST_TOUR_TIME:,} steps; not the "
            f"{problem.objective.title} of {problem.instance!r}: use auto"
        )


def _caution(problem: Problem, options: Options) -> str | None:
    if is_promising(problem):
        return None
    return (
        "a proof at this size may never end. Set a time limit, such as time_limit=60, to get the "
        "best order so far and the bound proved"
    )


def is_bound(problem: Problem, bound: int, order: Order, threads: Threads) -> bool:
    """Whether no order is shorter than `bound`. It looks only for those, and ends at the first."""
    from flowshop.search.stages.branching import GENEROUS_NODES, Prover

    staged = StagedSearch(problem, order, None, threads=threads)
    staged.value, staged.bound = bound, bound - 1
    if problem.has(Acceleration.TOUR):
        staged.load("tours.stages").prove(staged)
    else:
        prover = Prover(staged)
        while not staged.is_over:
            prover.prove(GENEROUS_NODES)
    return staged.value == bound <= staged.bound


def optimum(
    instance: Instance,
    time_limit: float | None = None,
    *,
    start: ArrayLike | None = None,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """Find an order of the least makespan, and prove it by branch and bound.

    After `time_limit` CPU seconds it returns the best order so far and the `proved_bound`.
    """
    from flowshop.search.stages.branching import Rounds

    problem = problem_of(instance, objective)
    check(problem, {})
    if time_limit is None and (advice := _caution(problem, {})):
        warnings.warn(advice, InputWarning, stacklevel=2)
    order = problem.by_priority() if start is None else starting_order(problem, start, 0)
    staged = StagedSearch(problem, order, time_limit, threads=threads)
    if problem.has(Acceleration.TOUR):
        staged.local.note_best(staged.value)
        staged.load("tours.stages").find_and_prove(staged)
    else:
        given = staged.value
        staged.construct()
        Rounds(staged, start is not None and staged.value == given).go_on(staged.time_limit)
    return staged.result(by_the_clock=True)


ALGORITHM = Algorithm(
    "exact",
    optimum,
    (OBJECTIVE, ig.START, *BUDGET),
    rank=40,
    check=check,
    raises_bounds=True,
    caution=_caution,
)
