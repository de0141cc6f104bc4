"""Iterated greedy as a stage."""

from typing import NamedTuple

from flowshop.problem.instance import Instance
from flowshop.problem.problem import Problem
from flowshop.problem.shops.tuning import Greedy
from flowshop.search.stages.staged import StagedSearch, falling

TIME_FACTOR = 1.5  # CPU milliseconds for each job x machine
COOLING = 0.2
ONE_JOB, _FOR_A_USERS_COST = Greedy(1, 1.0), Greedy(4, 1.0)
_COOLING_STEPS = 10


class Cooling(NamedTuple):
    """Iterated greedy at a temperature that falls with the time."""

    removed: int
    first: float
    last: float


def budget(instance: Instance, time_limit: float | None, iterations: int | None) -> float | None:
    is_endless = iterations is None and time_limit is None
    return TIME_FACTOR * instance.ticks.size / 1000 if is_endless else time_limit


def calibrated(problem: Problem) -> Greedy:
    """One job is too few without a descent on the partial order, as the ordinary makespan has."""
    tuning = problem.shop.tuning
    if problem.has_one_critical_path:
        return ONE_JOB
    if problem.objective.is_users:
        return _FOR_A_USERS_COST
    if problem.objective.is_sum:
        return tuning.greedy_for_sums
    return tuning.greedy_with_setups if "setups" in problem.shop.data else tuning.greedy


def improve(staged: StagedSearch, cooling: Cooling | None, until: float) -> None:
    """Without a cooling it is one calibrated run, which loses no long iteration between steps."""
    staged.descend()
    if cooling is None:
        chain, shares = staged.chain(*calibrated(staged.problem), COOLING), [1.0]
    else:
        chain = staged.chain(cooling.removed, 1.0, 1.0)
        shares = falling(cooling.first, cooling.last, _COOLING_STEPS)
    chain.current_order[:] = staged.order
    for share in staged.in_turn(shares, until):
        warm = chain._replace(temperature=share * chain.temperature)
        staged.iterate(warm, None, chain.current_order)
