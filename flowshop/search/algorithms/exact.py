"""The proof of the optimum: branch and bound, or subtour cuts where the makespan is a tour."""

import importlib
import warnings
from typing import Any

from numpy.typing import ArrayLike

from flowshop.errors import InputError, InputWarning
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.problem.shops.base import Acceleration
from flowshop.search.algorithms import ig
from flowshop.search.arguments import Threads, starting_order
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm, Options
from flowshop.search.result import Result
from flowshop.search.staged import Order, StagedSearch

MOST_JOBS = 5000  # the bounds along one path grow as its square: 100 MB here
MOST_TOUR_JOBS = 1000
LONGEST_TOUR_TIME = 10**6  # in ticks; HiGHS computes in floating point
_FIRST_NODES = 2**10
_GENEROUS_NODES = 2**18  # up to here, the search for better orders gets as much as the proof
_SIDE_SHARE = 16


def serves(problem: Problem) -> bool:
    if problem.has(Acceleration.TOUR):
        return (
            len(problem.ticks) <= MOST_TOUR_JOBS and int(problem.ticks.max()) <= LONGEST_TOUR_TIME
        )
    return problem.has(Acceleration.TREE_NODE) and len(problem.ticks) <= MOST_JOBS


def serves_on_workers(problem: Problem) -> bool:
    """Whether the proof is a tree, which `flowshop.prove` can share out."""
    return problem.has(Acceleration.TREE_NODE) and serves(problem)


def check(problem: Problem, options: Options) -> None:
    if not serves(problem):
        raise InputError(
            f"branch and bound is for the makespan of ordinary shops with one pass and at most "
            f"{MOST_JOBS:,} jobs, and of no-wait shops with at most {MOST_TOUR_JOBS:,} jobs and "
            f"times of at most {LONGEST_TOUR_TIME:,} steps: use auto"
        )


def is_promising(problem: Problem) -> bool:
    """Whether instances of this size are usually proved within minutes."""
    jobs, machines = problem.ticks.shape
    return jobs <= 500 if problem.has(Acceleration.TOUR) else jobs <= 22 or machines <= 10


def tour_stages(staged: StagedSearch) -> Any:
    """SciPy takes longer to import than a small instance to prove."""
    return staged.local.off_the_clock(importlib.import_module, "flowshop.search.tours.stages")


def _caution(problem: Problem, options: Options) -> str | None:
    if is_promising(problem):
        return None
    return (
        "a proof at this size may never end. Set a time limit, such as time_limit=60, to get the "
        "best order so far and the bound proved"
    )


class Rounds:
    """Rounds of doubling length. They count nodes and not seconds, so that runs repeat."""

    def __init__(self, staged: StagedSearch, is_start_good: bool = False) -> None:
        from flowshop.search.beams import Beams
        from flowshop.search.proofs import Prover

        self._staged, self._beams, self.prover = staged, Beams(staged), Prover(staged)
        self._chain = staged.chain(ig.REMOVED.default, ig.TEMPERATURE.default, ig.COOLING)
        self._generous, self._done = 0 if is_start_good else _GENEROUS_NODES, 0

    def _improve(self, nodes: int) -> None:
        staged, beams, jobs = self._staged, self._beams, len(self._staged.order)
        if width := min(beams.widest, nodes // (6 * jobs)):
            beams.run(width, beams.factors[self._done % 3])
        if not staged.is_over:
            staged.descend()
            staged.iterate(self._chain, nodes // (12 * jobs))

    def go_on(self, until: float) -> None:
        staged = self._staged
        staged.local.stop_at(until)
        while not (staged.is_over or staged.local.expired):
            nodes, self._done = _FIRST_NODES << self._done, self._done + 1
            aside = max(nodes // _SIDE_SHARE, min(nodes, self._generous))
            self._improve(aside // staged.team.threads)  # mostly on one of them
            self.prover.raise_bound(aside // 2)
            self.prover.prove(nodes)
        staged.local.stop_at(staged.time_limit)


def is_bound(problem: Problem, bound: int, order: Order, threads: Threads) -> bool:
    """Whether no order is shorter than `bound`. It looks only for those, and ends at the first."""
    from flowshop.search.proofs import Prover

    staged = StagedSearch(problem, order, None, threads=threads)
    staged.value, staged.bound = bound, bound - 1
    if problem.has(Acceleration.TOUR):
        tour_stages(staged).prove(staged)
    else:
        prover = Prover(staged)
        while not staged.is_over:
            prover.prove(_GENEROUS_NODES)
    return staged.value == bound <= staged.bound


def optimum(
    instance: Instance,
    time_limit: float | None = None,
    *,
    start: ArrayLike | None = None,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """Find an order of the least makespan, and prove it by branch and bound.

    After `time_limit` CPU seconds it returns the best order so far and the `proved_bound`.
    """
    problem = problem_of(instance, objective)
    check(problem, {})
    if time_limit is None and (advice := _caution(problem, {})):
        warnings.warn(advice, InputWarning, stacklevel=2)
    order = problem.by_priority() if start is None else starting_order(instance.jobs, start, 0)
    staged = StagedSearch(problem, order, time_limit, threads=threads)
    if problem.has(Acceleration.TOUR):
        staged.local.note_best(staged.value)
        tour_stages(staged).find_and_prove(staged)
    else:
        given = staged.value
        staged.construct()
        Rounds(staged, start is not None and staged.value == given).go_on(staged.time_limit)
    return staged.result(by_the_clock=True)


ALGORITHM = Algorithm(
    "exact",
    optimum,
    (OBJECTIVE, ig.START, *BUDGET),
    rank=40,
    check=check,
    raises_bounds=True,
    caution=_caution,
)
