"""The kernels' work on partial orders, for users' own algorithms."""

from functools import cached_property, lru_cache
from threading import get_ident
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.timetable import Integers
from flowshop.search.local import new_local_search

if TYPE_CHECKING:
    from flowshop.kernel.compiling.steps import Step


class BoundKernels:
    """Bound once, since a call should cost microseconds."""

    def __init__(self, problem: Problem) -> None:
        from flowshop.kernel.compiling.decorators import entry_point
        from flowshop.kernel.compiling.steps import as_function
        from flowshop.kernel.loops.orders import are_distinct_jobs
        from flowshop.kernel.loops.reinsertion import new_values

        local, jobs = new_local_search(problem), problem.shop.jobs
        self._problem, self._shop = problem, problem.shop
        self.values, self.holds = new_values(len(local.order)), np.empty(jobs, np.bool_)
        local.start(None)

        self._check = entry_point(are_distinct_jobs, (local.order, self.holds)).call
        self.local, self.evaluating = local, local.step(*local.evaluating, local.order)
        self.pricing = local.step(*local.pricing, local.order, 0, self.values)
        self.evaluate, self.price = as_function(self.evaluating), as_function(self.pricing)

    @cached_property
    def pricing_blocks(self) -> "Step":
        """(order, block, values), by the quickest kernel that serves."""
        from flowshop.kernel.lanes.vectors import LANES
        from flowshop.kernel.loops import reinsertion
        from flowshop.kernel.makespan import wavefront
        from flowshop.kernel.shops import new_block_pricer

        problem, local = self._problem, self.local
        bound: Any = None
        if problem.has_one_critical_path and problem.shop.machines <= LANES:
            bound = (
                wavefront.price_block,
                (wavefront.new_wavefront(problem.ticks, problem.lane_type),),
            )
        elif not problem.objective.is_users and problem.shop.factories == 1:
            bound = new_block_pricer(problem, local.meter)
        bound = bound or (reinsertion.price_block, (self.evaluating, local.order.copy()))
        return local.step(*bound, local.order, local.order, self.values)

    @cached_property
    def descending_on_a_part(self) -> "Step":
        return self.local.step(*self.local.descending_on_a_part(), self.local.order)

    def search(self, jobs: Integers, s: int) -> int:
        """Make the order s-optimal, into the first places of `local.order`; return its value."""
        local, problem, start = self.local, self._problem, jobs
        if is_part := len(jobs) < problem.shop.jobs:  # the levels need whole orders
            problem, start = problem.of_jobs(jobs), np.arange(len(jobs))
            (local := new_local_search(problem)).start(None)
        plan = local.kept(s, lambda: local.plan_levels(s, "first", True))
        value = local.search_once(plan, start, problem.floor)[0]
        if is_part:
            self.local.order[: len(jobs)] = jobs[local.order]
        return value

    def per_gap(self, rest: Integers) -> Any:
        """The `values` in the user's unit, with an array for each factory if there are several."""
        values, shop = self._problem.all_in_units(self.values[: len(rest) + 1]), self._shop
        return (
            np.split(values, np.flatnonzero(rest == shop.jobs) + 1)
            if shop.factories > 1
            else values
        )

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
    return kernels.per_gap(rest)


def block_insertion_values(
    instance: Instance, order: ArrayLike, block: ArrayLike, objective: Given = MAKESPAN
) -> Any:
    """As `insertion_values`, for a run of jobs that stay together."""
    from flowshop.kernel.compiling.steps import as_function

    problem = problem_of(instance, objective)
    kernels, jobs = _kernels(problem, get_ident()), checks.partial_order(block, instance.jobs)
    rest = kernels.checked(order)
    if not len(jobs) or kernels.holds[jobs].any():
        raise InputError(
            f"the block must hold jobs that are not in the order, unlike {block!r:.60}"
        )
    if len(rest) + len(jobs) < instance.jobs:
        problem.check_partial_orders("block_insertion_values")
    as_function(kernels.pricing_blocks)(rest, jobs, kernels.values)
    return kernels.per_gap(rest)


def descend(
    instance: Instance, order: ArrayLike, s: int = 1, objective: Given = MAKESPAN
) -> list[int]:
    """The s-optimal order that `search` would reach from `order`, which may lack some jobs.

    With several factories it takes the jobs of one.
    """
    from flowshop.kernel.compiling.steps import as_function

    problem, s = problem_of(instance, objective).line, checks.whole_number("s", s, 1)
    kernels = _kernels(problem, get_ident())
    if is_part := len(jobs := kernels.checked(order).copy()) < instance.jobs:
        problem.check_partial_orders("descend")
    if len(jobs) > 1 and is_part and s == 1:
        as_function(kernels.descending_on_a_part)(jobs)
    elif len(jobs) > 1:
        kernels.search(jobs, s)
        jobs = kernels.local.order[: len(jobs)]
    return jobs.tolist()
