"""How `solve` shares its time among the algorithms, by problem and budget."""

from typing import NamedTuple

from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration
from flowshop.search.expected_time import expected_seconds
from flowshop.search.stages import provable
from flowshop.search.stages.greedy import Cooling, improve
from flowshop.search.stages.staged import StagedSearch


class Recipe(NamedTuple):
    """The share of the time by which each stage ends; the s-optimal search has the rest."""

    proof: float
    beam: float
    greedy: float
    cooling: Cooling | None = None  # of iterated greedy, which else runs as `ig` does
    annealing: float = 0  # it comes between the beam and iterated greedy


# `experiments/studies/tuning.py` finds these again, on random instances.
SMALL_SUM = Recipe(0, 0.3, 0.96, Cooling(5, 15, 2))
LARGE_SUM = Recipe(0, 0.85, 0.96, Cooling(5, 3, 1))
SMALL_PROVABLE = Recipe(0.1, 0.2, 0.25, Cooling(1, 1.0, 0.3))  # the proof goes on at the end
LARGE_PROVABLE = Recipe(0.1, 0.2, 0.4, Cooling(1, 1.0, 0.3))
FEW_JOBS = Recipe(0.02, 0, 0.98, Cooling(1, 1.4, 0.45))
MANY_JOBS = Recipe(0.02, 0.8, 0.98, Cooling(1, 0.45, 0.12))
ANNEALED = Recipe(0, 0, 0.99, Cooling(2, 0.4, 0.15), annealing=0.98)
ALL_GREEDY = Recipe(0, 0, 0.98)
MANY_MACHINES = Recipe(0.01, 0.06, 0.99, Cooling(1, 0.3, 0.12), annealing=0.96)
MANY_MACHINES_IN_HASTE = Recipe(0, 0.25, 0.99, Cooling(1, 0.7, 0.15))
SOME_MACHINES = Recipe(0.01, 0.35, 0.99, Cooling(1, 0.3, 0.12), annealing=0.96)
# `experiments/studies/recipes.py` shows where annealing pays: the most jobs for a machine, and
# the least milliseconds for each job x machine.
MANY_MACHINES_RATIO, SOME_MACHINES_RATIO = 3.5, 5.5
LEAST_TIME_FACTOR_TO_ANNEAL = 0.3
LEAST_JOBS_TO_ANNEAL, LEAST_MACHINES_TO_ANNEAL = 61, 25
_END_OF_THE_PROOF = 0.95
_PROOFS_IN_A_SEARCH = 5  # a search from a random start takes as long as so many
MOST_SMALL_JOBS = 30
MOST_FEW_JOBS, MOST_FEW_JOBS_FOR_A_MACHINE = 60, 2.5


def recipe_for(problem: Problem, seconds: float) -> Recipe:
    (jobs, machines), time_factor = problem.ticks.shape, 1000 * seconds / problem.ticks.size
    if not problem.has(Acceleration.BEAM_GUIDE):
        shop = problem.shop
        is_dated_line = (
            "release_dates" in shop.data and shop.factories == 1 and not shop.has_parallel_machines
        )
        pays = shop.tuning.annealing_pays and not is_dated_line
        return ANNEALED if pays and problem.has(Acceleration.ANNEALING) else ALL_GREEDY
    if problem.costs:
        return SMALL_SUM if jobs <= MOST_SMALL_JOBS else LARGE_SUM
    if provable.is_provable(problem) and provable.is_promising(problem):
        return SMALL_PROVABLE if jobs <= MOST_SMALL_JOBS else LARGE_PROVABLE
    if jobs >= LEAST_JOBS_TO_ANNEAL and machines >= LEAST_MACHINES_TO_ANNEAL:
        has_time = time_factor >= LEAST_TIME_FACTOR_TO_ANNEAL
        if jobs <= MANY_MACHINES_RATIO * machines:
            return MANY_MACHINES if has_time else MANY_MACHINES_IN_HASTE
        if jobs <= SOME_MACHINES_RATIO * machines and has_time:
            return SOME_MACHINES
    has_few = jobs <= max(MOST_FEW_JOBS, MOST_FEW_JOBS_FOR_A_MACHINE * machines)
    recipe = FEW_JOBS if has_few else MANY_JOBS
    return recipe if provable.is_provable(problem) else recipe._replace(proof=0)


def follow(staged: StagedSearch, recipe: Recipe) -> None:
    problem, seconds = staged.problem, staged.time_limit
    if problem.costs is None or not recipe.beam:
        staged.construct()
    beams = staged.load("beams").Beams(staged) if recipe.beam else None
    rounds = staged.load("branching").Rounds(staged) if recipe.proof else None
    if rounds:
        rounds.go_on(recipe.proof * seconds)
    if beams:
        beams.search(None, recipe.beam * seconds)
    if recipe.annealing and not staged.is_over:
        cool = staged.load("annealing").cool
        staged.side_by_side(lambda search: cool(search, None, recipe.annealing * seconds))
    if not staged.is_over:
        staged.side_by_side(lambda search: improve(search, recipe.cooling, recipe.greedy * seconds))
    if rounds and provable.is_promising(problem):
        rounds.go_on(_END_OF_THE_PROOF * seconds)


def level_in_reach(problem: Problem, s: int, seconds: float) -> int:
    """The levels above 2 have kernels of their own, which are not worth compiling in vain."""
    return s if expected_seconds(problem, 3) < _PROOFS_IN_A_SEARCH * seconds else min(s, 2)
