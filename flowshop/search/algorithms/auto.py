"""A very good schedule with a proof, for someone who just wants to solve an instance."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import DUE_DATES, MAKESPAN
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.algorithms import beam, exact, ig
from flowshop.search.algorithms.s_opt import S
from flowshop.search.arguments import optimal_level, starting_order
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm
from flowshop.search.result import Result
from flowshop.search.staged import StagedSearch

DEFAULT_SECONDS = 3.0
_COOLING_STEPS = 10


class Recipe(NamedTuple):
    """The share of the time by which each stage ends; the s-optimal search has the rest."""

    proof: float
    beam: float
    greedy: float
    removed: int
    temperatures: tuple[float, float]  # the first and the last


# `experiments/studies/tuning.py` finds these again, on random instances.
TARDINESS = Recipe(0, 0, 0.95, 6, (120, 10))
SUM_WITHOUT_BEAM = Recipe(0, 0, 0.96, 5, (15, 2))
SMALL_SUM = Recipe(0, 0.3, 0.96, 5, (15, 2))
LARGE_SUM = Recipe(0, 0.85, 0.96, 5, (3, 1))
MAKESPAN_WITHOUT_BEAM = Recipe(0, 0, 0.95, 4, (1.4, 0.45))
SMALL_PROVABLE = Recipe(0.1, 0.2, 0.25, 1, (1.0, 0.3))  # the proof goes on after the other stages
LARGE_PROVABLE = Recipe(0.1, 0.2, 0.4, 1, (1.0, 0.3))
FEW_JOBS = Recipe(0.02, 0, 0.98, 1, (1.4, 0.45))
MANY_JOBS = Recipe(0.02, 0.8, 0.98, 1, (0.45, 0.12))
MOST_SMALL_JOBS = 30
MOST_FEW_JOBS, MOST_FEW_JOBS_FOR_A_MACHINE = 60, 2.5
_END_OF_THE_PROOF = 0.95


def recipe_for(problem: Problem) -> Recipe:
    jobs, machines = problem.ticks.shape
    if DUE_DATES in problem.objective.uses:
        return TARDINESS
    if not beam.serves(problem):
        return SUM_WITHOUT_BEAM if problem.costs else MAKESPAN_WITHOUT_BEAM
    if problem.costs:
        return SMALL_SUM if jobs <= MOST_SMALL_JOBS else LARGE_SUM
    if exact.serves(problem) and exact.is_promising(problem):
        return SMALL_PROVABLE if jobs <= MOST_SMALL_JOBS else LARGE_PROVABLE
    has_few = jobs <= max(MOST_FEW_JOBS, MOST_FEW_JOBS_FOR_A_MACHINE * machines)
    recipe = FEW_JOBS if has_few else MANY_JOBS
    return recipe if exact.serves(problem) else recipe._replace(proof=0)


def _cool_down(staged: StagedSearch, recipe: Recipe, until: float) -> None:
    """Iterated greedy at a temperature that falls with the time."""
    (hot, cold), local = recipe.temperatures, staged.local
    staged.descend()
    chain, began = staged.chain(recipe.removed, hot, 1.0), local.seconds
    chain.current_order[:] = staged.order
    for step in range(_COOLING_STEPS):
        if staged.is_over or began >= until:
            break
        local.stop_at(began + (until - began) * (step + 1) / _COOLING_STEPS)
        temperature = chain.temperature * (cold / hot) ** (step / (_COOLING_STEPS - 1))
        staged.iterate(chain._replace(temperature=temperature), None, chain.current_order)
    local.stop_at(staged.time_limit)


def follow(staged: StagedSearch, recipe: Recipe) -> None:
    from flowshop.search.beams import Beams

    problem, seconds = staged.problem, staged.time_limit
    if problem.costs is None or not recipe.beam:
        staged.construct()
    beams = Beams(staged) if recipe.beam else None
    rounds = exact.Rounds(staged) if recipe.proof else None
    if rounds:
        rounds.go_on(recipe.proof * seconds)
    if beams:
        beams.search(None, recipe.beam * seconds)
    _cool_down(staged, recipe, recipe.greedy * seconds)
    if rounds and exact.is_promising(problem):
        rounds.go_on(_END_OF_THE_PROOF * seconds)


def solve(
    instance: Instance,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    *,
    start: ArrayLike | None = None,
    s: int | None = None,
    objective: str = MAKESPAN,
) -> Result:
    """The best order that `time_limit` CPU seconds allow; it stops once that is proved optimal.

    By size and objective, it shares the time among branch and bound, beam search, iterated
    greedy and the s-optimal search (up to `s`). `proved_bound` and `certified_s` say what holds.
    """
    problem = problem_of(instance, objective)
    s = optimal_level(instance.jobs) if s is None else S.check("s", s)
    order = starting_order(instance.jobs, start, seed)
    staged = StagedSearch(problem, order, checks.number_from_zero("time_limit", time_limit), seed)
    if problem.has(Acceleration.TOUR):
        staged.local.note_best(staged.value)
        exact.tour_stages(staged).find_best(staged, exact.serves(problem))
    else:
        follow(staged, recipe_for(problem))
    if not staged.is_over:
        staged.make_s_optimal(s)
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
