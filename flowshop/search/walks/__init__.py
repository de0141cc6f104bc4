"""Searches in progress: an order with the kernels that move it, one kind for each objective."""

from typing import TYPE_CHECKING

from flowshop.problem.objectives import Problem

if TYPE_CHECKING:
    from flowshop.search.walks.base import Walk


def new_walk(problem: Problem) -> "Walk":
    if problem.has_tails:
        from flowshop.search.walks.makespan import MakespanWalk

        return MakespanWalk(problem)
    from flowshop.search.walks.insertion import ShopWalk, SumWalk

    return ShopWalk(problem) if problem.instance.passes > 1 else SumWalk(problem)
