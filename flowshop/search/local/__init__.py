"""Searches in progress: an order with the kernels that move it, one kind for each objective."""

from typing import TYPE_CHECKING

from flowshop.problem.objectives import Problem

if TYPE_CHECKING:
    from flowshop.search.local.base import LocalSearch


def new_local_search(problem: Problem) -> "LocalSearch":
    if problem.has_tails:
        from flowshop.search.local.makespan import MakespanSearch

        return MakespanSearch(problem)
    from flowshop.search.local.reinsertion import ShopSearch, SumSearch

    return ShopSearch(problem) if problem.instance.passes > 1 else SumSearch(problem)
