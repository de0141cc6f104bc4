"""The problems whose optimum a tree or a tour can prove."""

from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration

MOST_JOBS = 5000  # the bounds along one path grow as its square: 100 MB here
MOST_TOUR_JOBS = 1000
LONGEST_TOUR_TIME = 10**6  # in ticks; HiGHS computes in floating point


def has_tree(problem: Problem) -> bool:
    return problem.has(Acceleration.TREE_NODE) and problem.shop.jobs <= MOST_JOBS


def is_provable(problem: Problem) -> bool:
    if not problem.has(Acceleration.TOUR):
        return has_tree(problem)
    longest = max(int(times.max()) for times in (problem.ticks, *problem.shop.durations.values()))
    return problem.shop.jobs <= MOST_TOUR_JOBS and longest <= LONGEST_TOUR_TIME


def is_promising(problem: Problem) -> bool:
    """Whether instances of this size are usually proved within minutes."""
    jobs, machines = problem.ticks.shape
    return jobs <= 500 if problem.has(Acceleration.TOUR) else jobs <= 22 or machines <= 10
