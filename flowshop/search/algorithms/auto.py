"""A very good schedule with a proof, for someone who just wants to solve an instance."""

import importlib

from numpy.typing import ArrayLike

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.algorithms import exact, ig
from flowshop.search.algorithms.s_opt import S
from flowshop.search.arguments import Threads, optimal_level, starting_order
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm
from flowshop.search.recipes import Recipe, recipe_for
from flowshop.search.result import Result
from flowshop.search.staged import StagedSearch

DEFAULT_SECONDS = 3.0
_COOLING_STEPS = 10
_END_OF_THE_PROOF = 0.95
_END_OF_ENUMERATION, _MOST_ENUMERATED_JOBS = 0.5, 11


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


def _is_proved_by_enumeration(staged: StagedSearch, s: int) -> bool:
    """Where no tree proves the optimum, the highest level does so for a few jobs."""
    jobs = staged.problem.shop.jobs
    if s < optimal_level(jobs) or jobs > _MOST_ENUMERATED_JOBS or exact.serves(staged.problem):
        return False
    staged.local.note_best(staged.value)
    staged.make_s_optimal(s, _END_OF_ENUMERATION * staged.time_limit)
    return staged.value <= staged.bound


def follow(staged: StagedSearch, recipe: Recipe) -> None:
    for stage in ("annealing", "beams", "proofs"):  # the first import takes milliseconds
        staged.local.off_the_clock(importlib.import_module, f"flowshop.search.{stage}")
    from flowshop.search.annealing import cool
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
    if recipe.annealing and not staged.is_over:
        staged.side_by_side(lambda own: cool(own, None, recipe.annealing * seconds))
    if not staged.is_over:
        staged.side_by_side(lambda own: _cool_down(own, recipe, recipe.greedy * seconds))
    if rounds and exact.is_promising(problem):
        rounds.go_on(_END_OF_THE_PROOF * seconds)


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
    order = starting_order(instance.jobs, start, seed)
    time_limit = checks.number_from_zero("time_limit", time_limit)
    staged = StagedSearch(problem, order, time_limit, seed, threads)
    if problem.has(Acceleration.TOUR):
        staged.local.note_best(staged.value)
        exact.tour_stages(staged).find_best(staged, exact.serves(problem))
    elif not _is_proved_by_enumeration(staged, s) and problem.takes_partial_orders:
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
