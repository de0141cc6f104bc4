"""A very good schedule with a proof, for someone who just wants to solve an instance."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import DUE_DATES, MAKESPAN
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.algorithms import anneal, beam, exact, ig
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
    temperatures: tuple[float, float]  # of iterated greedy: the first and the last
    annealing: float = 0  # it comes between the beam and iterated greedy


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
ANNEALED = Recipe(0, 0, 0.98, 2, (0.4, 0.15), annealing=0.93)
HALF_ANNEALED = Recipe(0, 0, 0.97, 4, (1.0, 0.45), annealing=0.4)
MANY_MACHINES = Recipe(0.01, 0.06, 0.99, 1, (0.3, 0.12), annealing=0.96)
SOME_MACHINES = Recipe(0.01, 0.35, 0.99, 1, (0.3, 0.12), annealing=0.96)
# `experiments/studies/recipes.py` shows where annealing pays: the most jobs for a machine, and
# the least milliseconds for each job x machine.
MANY_MACHINES_RATIO, SOME_MACHINES_RATIO = 3.5, 5.5
LEAST_TIME_FACTOR_TO_ANNEAL = 0.3
LEAST_JOBS_TO_ANNEAL, LEAST_MACHINES_TO_ANNEAL = 61, 25
MOST_SMALL_JOBS = 30
MOST_FEW_JOBS, MOST_FEW_JOBS_FOR_A_MACHINE = 60, 2.5
_END_OF_THE_PROOF = 0.95
_END_OF_ENUMERATION, _MOST_ENUMERATED_JOBS = 0.5, 11


def recipe_for(problem: Problem, seconds: float) -> Recipe:
    (jobs, machines), time_factor = problem.ticks.shape, 1000 * seconds / problem.ticks.size
    if DUE_DATES in problem.objective.uses:
        return TARDINESS
    if anneal.serves(problem) and not beam.serves(problem):
        return ANNEALED if problem.shop.partial_orders_bound else HALF_ANNEALED
    if not beam.serves(problem):
        return SUM_WITHOUT_BEAM if problem.costs else MAKESPAN_WITHOUT_BEAM
    if problem.costs:
        return SMALL_SUM if jobs <= MOST_SMALL_JOBS else LARGE_SUM
    if exact.serves(problem) and exact.is_promising(problem):
        return SMALL_PROVABLE if jobs <= MOST_SMALL_JOBS else LARGE_PROVABLE
    is_large = jobs >= LEAST_JOBS_TO_ANNEAL and machines >= LEAST_MACHINES_TO_ANNEAL
    if is_large and jobs <= MANY_MACHINES_RATIO * machines:
        return MANY_MACHINES if time_factor >= LEAST_TIME_FACTOR_TO_ANNEAL else SOME_MACHINES
    if (
        is_large
        and jobs <= SOME_MACHINES_RATIO * machines
        and time_factor >= LEAST_TIME_FACTOR_TO_ANNEAL
    ):
        return SOME_MACHINES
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


def _enumerate_if_small(staged: StagedSearch, s: int) -> None:
    """Where no tree proves the optimum, the highest level does so for a few jobs."""
    problem, until = staged.problem, _END_OF_ENUMERATION * staged.time_limit
    is_whole = s >= optimal_level(problem.shop.jobs)
    if is_whole and not exact.serves(problem) and problem.shop.jobs <= _MOST_ENUMERATED_JOBS:
        staged.make_s_optimal(s, until)


def follow(staged: StagedSearch, recipe: Recipe) -> None:
    from flowshop.search.annealing import Annealing
    from flowshop.search.beams import Beams

    problem, seconds = staged.problem, staged.time_limit
    if staged.level and staged.value <= staged.bound:
        return staged.local.note_best(staged.value)
    if problem.costs is None or not recipe.beam:
        staged.construct()
    beams = Beams(staged) if recipe.beam else None
    rounds = exact.Rounds(staged) if recipe.proof else None
    if rounds:
        rounds.go_on(recipe.proof * seconds)
    if beams:
        beams.search(None, recipe.beam * seconds)
    if recipe.annealing and not staged.is_over:
        Annealing(staged, staged.order).cool(None, recipe.annealing * seconds)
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

    By size and objective, it shares the time among branch and bound, beam search, annealing,
    iterated greedy and the s-optimal search (up to `s`).
    `proved_bound` and `certified_s` say what holds.
    """
    problem = problem_of(instance, objective)
    s = optimal_level(instance.jobs) if s is None else S.check("s", s)
    order = starting_order(instance.jobs, start, seed)
    staged = StagedSearch(problem, order, checks.number_from_zero("time_limit", time_limit), seed)
    if problem.has(Acceleration.TOUR):
        staged.local.note_best(staged.value)
        exact.tour_stages(staged).find_best(staged, exact.serves(problem))
    else:
        _enumerate_if_small(staged, s)
        follow(staged, recipe_for(problem, staged.time_limit))
    if not staged.is_over:
        staged.make_s_optimal(s, staged.time_limit)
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
