"""A very good schedule with a proof, for someone who just wants to solve an instance."""

from numpy.typing import ArrayLike

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.algorithms import ig
from flowshop.search.algorithms.s_opt import S
from flowshop.search.arguments import Threads, optimal_level, starting_order
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm
from flowshop.search.result import Result
from flowshop.search.stages import provable
from flowshop.search.stages.recipes import follow, level_in_reach, recipe_for
from flowshop.search.stages.staged import StagedSearch

DEFAULT_SECONDS = 3.0
_END_OF_ENUMERATION, _MOST_ENUMERATED_JOBS = 0.5, 11


def _is_proved_by_enumeration(staged: StagedSearch, s: int) -> bool:
    """Where no tree proves the optimum, the highest level finds the best order of a few jobs."""
    jobs = staged.problem.shop.jobs
    if (
        s < optimal_level(jobs)
        or jobs > _MOST_ENUMERATED_JOBS
        or provable.is_provable(staged.problem)
    ):
        return False
    staged.local.note_best(staged.value)
    staged.make_s_optimal(s, _END_OF_ENUMERATION * staged.time_limit)
    return staged.value <= staged.bound or staged.level >= optimal_level(jobs)


def solve(
    instance: Instance,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    *,
    start: ArrayLike | None = None,
    s: int | None = None,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """The best order that `time_limit` CPU seconds allow; it stops once that is proved optimal.

    By size and objective, it shares the time among branch and bound, beam search, annealing,
    iterated greedy and the s-optimal search (up to `s`). `proved_bound` and `certified_s` say what
    holds.
    """
    problem = problem_of(instance, objective)
    s = optimal_level(instance.jobs) if s is None else S.check("s", s)
    order = starting_order(problem, start, seed)
    time_limit = checks.number_from_zero("time_limit", time_limit)
    staged = StagedSearch(problem, order, time_limit, seed, threads)
    if problem.has(Acceleration.TOUR):
        staged.local.note_best(staged.value)
        staged.load("tours.stages").find_best(staged, provable.is_provable(problem))
    elif _is_proved_by_enumeration(staged, s):
        return staged.result(by_the_clock=False)
    elif problem.takes_partial_orders:
        follow(staged, recipe_for(problem, staged.time_limit))
    if not staged.is_over:
        left = staged.time_limit - staged.local.seconds
        staged.make_s_optimal(level_in_reach(problem, s, left), staged.time_limit)
    return staged.result(by_the_clock=True)


ALGORITHM = Algorithm(
    "auto",
    solve,
    (OBJECTIVE, ig.START, *BUDGET),
    rank=50,
    draws_random_numbers=True,
    default_limit={"time_limit": DEFAULT_SECONDS},
    raises_bounds=True,
)
