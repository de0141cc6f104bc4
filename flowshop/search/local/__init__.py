"""Local searches: an order, a clock, and the steps that a problem's kernels offer."""

from typing import TYPE_CHECKING, Any

from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration

if TYPE_CHECKING:
    from flowshop.search.local.base import LocalSearch


def kind_of_search(problem: Problem) -> Any:
    """The fastest class that the problem's accelerations allow. Numba is imported only now."""
    from flowshop.search.local import factories, makespan, reinsertion, scanning, user_cost

    if problem.objective.is_users:
        return user_cost.CostProblemSearch
    if problem.shop.factories > 1:
        return factories.FactorySearch
    if problem.has_one_critical_path:
        return makespan.MakespanSearch
    if problem.has(Acceleration.CRITICAL_PATHS):
        return reinsertion.SumSearch
    if problem.has(Acceleration.SCAN):
        return scanning.ScanningSearch
    if problem.has(Acceleration.LEVEL_BOUND):
        return reinsertion.LineSumSearch
    return reinsertion.ShopSearch


def new_local_search(problem: Problem) -> "LocalSearch":
    return kind_of_search(problem)(problem)
