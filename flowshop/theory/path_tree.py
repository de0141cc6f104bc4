"""The analogue of Lemma 1 and Theorem 2 for sums over the jobs. It is ours, not Miretsky's."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem.checks import partial_order, whole_number
from flowshop.problem.instance import Instance
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.ordinary import completion_times
from flowshop.theory.paths import check_ordinary


def _sum_problem(instance: Instance, objective: str) -> Problem:
    problem = problem_of(check_ordinary(instance), objective)
    if problem.costs is None:
        raise InputError(f"the tree of paths is for flowtime and tardiness, not {objective}")
    return problem


def _crossing_weights(problem: Problem, order: NDArray[np.int64]) -> NDArray[np.int64]:
    assert problem.costs
    (due, weights), ends = problem.costs, completion_times(problem.ticks[order])
    crossing = np.zeros((len(order) + 1, ends.shape[1]), np.int64)
    for position, job in reversed(list(enumerate(order))):
        received = crossing[position + 1].copy()
        received[-1] += weights[job] * (ends[position, -1] >= due[job])
        for row in range(len(received) - 1, 0, -1):
            if ends[position, row - 1] > (ends[position - 1, row] if position else 0):
                received[row - 1], received[row] = received[row - 1] + received[row], 0
        crossing[position] = received
    return crossing


def path_weights(instance: Instance, order: ArrayLike, objective: str) -> NDArray[np.float64]:
    """[gap, row]: the weight of the later jobs that are not early and whose paths cross there."""
    problem = _sum_problem(instance, objective)
    weight_scale = problem.objective.due_dates_and_weights(instance)[1].scale
    return _crossing_weights(problem, partial_order(order, instance.jobs)) / weight_scale


def insertion_bound(
    instance: Instance, order: ArrayLike, placements: Sequence[tuple[int, int]], objective: str
) -> float:
    """No more than the value after putting each (job, gap) into the partial `order`.

    The job of the leftmost placement is carried exactly, and the paths weigh its delay.
    Each other job adds its own cost, and one of its cells to each path that crosses its gap.
    """
    problem, staying = _sum_problem(instance, objective), partial_order(order, instance.jobs)
    partial_order([*staying, *(job for job, _ in placements)], instance.jobs)
    assert problem.costs
    due, weights = problem.costs
    crossing = _crossing_weights(problem, staying)
    ticks = problem.ticks
    bound = problem.value(staying)
    for number, (job, gap) in enumerate(sorted(placements, key=lambda placement: placement[1])):
        gap = whole_number("a gap", gap, 0, len(staying))
        ends = completion_times(ticks[[*staying[:gap], job]])
        delay = ticks[job] if number else ends[-1] - (ends[-2] if gap else 0)
        bound += int(weights[job] * max(0, ends[-1, -1] - due[job]) + crossing[gap] @ delay)
    return problem.to_units(bound)
