"""Iterated greedy as Ruiz and Stützle published it (EJOR 177(3), 2007)."""

from functools import partial

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.search.algorithms import ig, neh
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm, Option
from flowshop.search.result import Result
from flowshop.search.stages.greedy import budget
from flowshop.search.stages.staged import Order, StagedSearch

NAME = "ig_classic"
# A setting's name leaves the published values out.
REMOVED = Option(f"{NAME}.removed", int, 4, partial(checks.whole_number, least=1), unnamed=(4,))
TEMPERATURE = Option(f"{NAME}.temperature", float, 0.4, checks.number_from_zero, unnamed=(0.4,))


def _first_order(problem: Problem) -> Order:
    return problem.shop.solution_from(problem.by_priority())


def ig_classic(
    instance: Instance,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    removed: int = REMOVED.default,
    temperature: float = TEMPERATURE.default,
    objective: Given = MAKESPAN,
) -> Result:
    problem, seed = problem_of(instance, objective), checks.whole_number("seed", seed, 0)
    removed = REMOVED.check("removed", removed)
    temperature = TEMPERATURE.check("temperature", temperature)
    staged = StagedSearch(
        problem, _first_order(problem), budget(instance, time_limit, iterations), seed
    )
    descent, chain = (staged.chain(k, temperature, 1.0, is_classic=True) for k in (0, removed))
    staged.construct()
    staged.iterate(descent, 1)  # with no job removed, an iteration is the descent alone
    staged.level, staged.iterations = staged.iterations, 0
    staged.iterate(chain, iterations)
    return staged.result(staged.local.expired)


ALGORITHM = Algorithm(
    NAME,
    ig_classic,
    (OBJECTIVE, *BUDGET, ig.ITERATIONS, REMOVED, TEMPERATURE),
    rank=21,
    draws_random_numbers=True,
    default_limit=ig.ALGORITHM.default_limit,
    expected_seconds=ig.ALGORITHM.expected_seconds,
    stages=lambda options: (
        neh.NAME,
        NAME,
        *(options.get(o.column) for o in (REMOVED, TEMPERATURE)),
    ),
    check=neh.check,
    begins_at=lambda problem, given, final: _first_order(problem),
)
