"""Iterated greedy as Ruiz and Stützle published it (EJOR 177(3), 2007)."""

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.problem import problem_of
from flowshop.search.algorithms import ig, neh
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm
from flowshop.search.result import Result
from flowshop.search.staged import StagedSearch

NAME, REMOVED, TEMPERATURE = "ig_classic", 4, 0.4


def ig_classic(
    instance: Instance,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    objective: str = MAKESPAN,
) -> Result:
    problem, seed = problem_of(instance, objective), checks.whole_number("seed", seed, 0)
    staged = StagedSearch(
        problem, problem.by_priority(), ig.budget(instance, time_limit, iterations), seed
    )
    descent, chain = (staged.chain(k, TEMPERATURE, 1.0, is_classic=True) for k in (0, REMOVED))
    staged.construct()
    staged.iterate(descent, 1)  # with no job removed, an iteration is the descent alone
    staged.level, staged.iterations = staged.iterations, 0
    staged.iterate(chain, iterations)
    return staged.result(staged.local.expired)


ALGORITHM = Algorithm(
    NAME,
    ig_classic,
    (OBJECTIVE, *BUDGET, ig.ITERATIONS),
    rank=21,
    draws_random_numbers=True,
    default_limit=ig.ALGORITHM.default_limit,
    expected_seconds=ig.ALGORITHM.expected_seconds,
    stages=lambda options: (neh.NAME, NAME),
    begins_at=lambda problem, given, final: problem.by_priority(),
)
