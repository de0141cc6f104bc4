"""The kernels' work on partial orders, for users' own algorithms."""

from functools import lru_cache
from threading import get_ident
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.search.local import new_local_search


class BoundKernels:
    """Bound once, since a call should cost microseconds."""

    def __init__(self, problem: Problem) -> None:
        from flowshop.kernel.compiling.decorators import entry_point
        from flowshop.kernel.compiling.steps import as_function
        from flowshop.kernel.loops.orders import are_distinct_jobs
        from flowshop.kernel.loops.reinsertion import new_values

        local, jobs = new_local_search(problem), problem.shop.jobs
        self._shop = problem.shop
        self.values, self.holds = new_values(len(local.order)), np.empty(jobs, np.bool_)
        local.start(None)

        self._check = entry_point(are_distinct_jobs, (local.order, self.holds)).call
        self.local, self.evaluating = local, local.step(*local.evaluating, local.order)
        self.pricing = local.step(*local.pricing, local.order, 0, self.values)
        self.evaluate, self.price = as_function(self.evaluating), as_function(self.pricing)

    def checked(self, order: ArrayLike) -> NDArray[np.int64]:
        if self._shop.factories > 1:
            solution = self._shop.solution_of(order, is_whole=False)
            self._check(solution[solution < len(self.holds)], self.holds)
            return solution
        try:
            array = np.asarray(order)
        except ValueError:
            array = np.asarray(None)
        if array.ndim == 1 and array.dtype.kind in "iu":
            array = np.ascontiguousarray(array, np.int64)
            if self._check(array, self.holds):
                return array
        array = self._shop.solution_of(order, is_whole=False)  # slow, but it names the fault
        self._check(array, self.holds)
        return array


@lru_cache(maxsize=8)
def _kernels(problem: Problem, thread: int) -> BoundKernels:
    return BoundKernels(problem)


def evaluate(instance: Instance, order: ArrayLike, objective: Given = MAKESPAN) -> float:
    """The value of `order`, which may hold only some of the jobs."""
    problem = problem_of(instance, objective)
    kernels = _kernels(problem, get_ident())
    if len(checked := kernels.checked(order)) < len(kernels.holds):
        problem.check_partial_orders("evaluate")
    return problem.to_units(kernels.evaluate(checked))


def insertion_values(
    instance: Instance, order: ArrayLike, job: int, objective: Given = MAKESPAN
) -> Any:
    """The value with `job` in each gap of `order`; entry k is for `order.insert(k, job)`.

    With several factories it gives such an array for each of them.
    """
    problem = problem_of(instance, objective)
    kernels = _kernels(problem, get_ident())
    rest, jobs = kernels.checked(order), len(kernels.holds)
    if not (type(job) in (int, np.int64) and 0 <= job < jobs):
        job = checks.whole_number("job", job, 0, jobs - 1)
    if kernels.holds[job]:
        raise InputError(f"job {job} is in the order already: take it out first")
    if len(rest) + 1 < jobs:
        problem.check_partial_orders("insertion_values")
    kernels.price(rest, job, kernels.values)
    values = problem.all_in_units(kernels.values[: len(rest) + 1])
    return np.split(values, np.flatnonzero(rest == jobs) + 1) if instance.factories > 1 else values
