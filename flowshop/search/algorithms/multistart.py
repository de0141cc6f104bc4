"""The best of as many s-optimal searches as fit a budget."""

from numpy.typing import ArrayLike

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import problem_of
from flowshop.search.algorithms.s_opt import PRUNING, STRATEGY, S, check, checked_options, stages
from flowshop.search.arguments import checked_limit, starting_order
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, Algorithm
from flowshop.search.local import new_local_search
from flowshop.search.result import DONE, TIME_LIMIT, Result, result_of


def multistart(
    instance: Instance,
    s: int = 2,
    seed: int = 0,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    strategy: str = STRATEGY.default,
    pruning: bool = True,
    objective: Given = MAKESPAN,
) -> Result:
    """Search as `search` does, then from further random orders, and return the best.

    It stops after `time_limit` CPU seconds, after `iterations` searches or at the lower bound.
    A search that the clock cuts short counts only if it is the first.
    """
    problem, time_limit = problem_of(instance, objective), checked_limit(time_limit)
    order = starting_order(problem, start, seed)
    s, strategy, pruning = checked_options(problem, s, strategy, pruning)
    iterations = checks.optional(checks.whole_number)("iterations", iterations, 1)
    if time_limit is None and iterations is None:
        raise InputError("multistart needs a time_limit or a number of iterations")
    if s >= instance.jobs - 1:
        iterations = 1  # the first search ends at an optimum
    local = new_local_search(problem)
    plan, initial = local.plan_levels(s, strategy, pruning), local.go_to(order)
    local.start(time_limit)
    best, value, proved, searches = local.multistart(plan, order, int(seed), iterations)
    return result_of(
        problem,
        (order, initial),
        (best, value),
        proved,
        status=TIME_LIMIT if local.expired and value > local.floor else DONE,
        iterations=searches,
        **local.readings(problem.to_units),
    )


ALGORITHM = Algorithm(
    "multistart",
    multistart,
    (OBJECTIVE, S, INIT, STRATEGY, PRUNING, *BUDGET),
    rank=2,
    draws_random_numbers=True,
    needs_limit=True,
    stages=lambda options: (*stages(options), "again"),
    check=check,
)
