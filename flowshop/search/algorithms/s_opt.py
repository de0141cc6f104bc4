"""Miretsky's s-optimal local search."""

import warnings
from collections.abc import Hashable, Iterator
from functools import lru_cache, partial
from itertools import accumulate
from threading import get_ident
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError, InputWarning
from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import Problem, problem_of
from flowshop.search.arguments import Threads, checked_limit, checked_threads, starting_order
from flowshop.search.checking import Recomputed, check_answer, recomputed
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, Algorithm, Option, Options, Runner
from flowshop.search.expected_time import expected_seconds, hopeless_advice
from flowshop.search.local import new_local_search
from flowshop.search.result import DONE, TIME_LIMIT, Result, result_of, solution_in, trace_in_units
from flowshop.search.stages.staged import StagedSearch

if TYPE_CHECKING:
    from flowshop.kernel.loops.s_optimal import Tally
    from flowshop.search.local.base import BatchSearch

STRATEGIES = ("first", "best", "gradient")
S = Option("s", int, [1, 2, 3], partial(checks.whole_number, least=1))
STRATEGY = Option("strategy", str, "first", partial(checks.one_of, choices=STRATEGIES))
PRUNING = Option("pruning", bool, True, checks.true_or_false)
LEAST_SECONDS_FOR_THREADS = 0.02
_MOST_STAGES = 64


def check(problem: Problem, options: Options) -> None:
    if options["strategy"] == "gradient" and not problem.has_one_critical_path:
        raise InputError(
            "strategy=gradient follows the one critical path of an ordinary shop's makespan: use "
            "first or best for other objectives and shops"
        )


def checked_options(
    problem: Problem, s: int, strategy: str, pruning: bool
) -> tuple[int, str, bool]:
    check(problem, {"strategy": STRATEGY.check("strategy", strategy)})
    return S.check("s", s), strategy, PRUNING.check("pruning", pruning)


@lru_cache(maxsize=2)
def _batch_search(
    problem: Problem, s: int, strategy: str, pruning: bool, thread: int
) -> "BatchSearch":
    """Kept for the thread's next call, since setting one up takes longer than a small search."""
    return new_local_search(problem).batch_search(s, strategy, pruning)


def readings_of(tally: "Tally", s: int) -> dict[str, Any]:
    """The fields of a `Result` that say how a search at this s went."""
    return {
        "status": TIME_LIMIT if tally.proved < s else DONE,
        "cpu_seconds": tally.nanoseconds / 1e9,
        "moves": tally.moves,
        "nodes_evaluated": tally.evaluated,
        "nodes_pruned": tally.pruned,
    }


def _search_each(
    problem: Problem,
    s: int,
    search_each: "BatchSearch",
    starts: NDArray[np.int64],
    seeds: list[int],
    limit: float | None,
) -> Iterator[Result]:
    """The searches are done at once, but a false answer raises only when its turn comes."""
    orders, tallies, points = search_each(starts, limit, problem.floor)
    trace_ends = accumulate(tally.traced for tally in tallies)

    def result(start: Any, order: list[int], truth: Recomputed, tally: "Tally", end: int) -> Result:
        more = readings_of(tally, s)
        if tally.traced:
            more["trace"] = trace_in_units(points[end - tally.traced : end], problem.to_units)
        first, last = (start, tally.initial), (order, tally.value)
        return result_of(problem, first, last, tally.proved, None, truth, **more)

    return map(result, starts, orders.tolist(), recomputed(problem, orders), tallies, trace_ends)


def batch_runner(problem: Problem, s: int, strategy: str, pruning: bool) -> Runner:
    """All starts go through one compiled call, so that a run's time is its search alone."""
    s, strategy, pruning = checked_options(problem, s, strategy, pruning)
    search_each = _batch_search(problem, s, strategy, pruning, get_ident())

    return partial(_search_each, problem, s, search_each)


def _is_worth_threads(problem: Problem, s: int, pruning: bool, threads: Threads) -> bool:
    is_shared = checked_threads(threads) > 1 and s > 1
    return is_shared and expected_seconds(problem, s, pruning) > LEAST_SECONDS_FOR_THREADS


def _search_on_threads(
    problem: Problem, start: NDArray[np.int64], limit: float | None, threads: Threads, *rule: Any
) -> Result:
    """`rule` has the fields of a `Rule`."""
    from flowshop.search.sharing.set_ranges import Rule

    staged = StagedSearch(problem, start, limit, threads=threads)
    first, work = (start, staged.value), staged.share_search(Rule(*rule))
    readings = staged.local.readings(problem.to_units)
    readings.update(moves=work.standing.moves, status=DONE if work.is_done else TIME_LIMIT)
    readings |= {"trace": []} if limit is None else {}
    last = staged.order.tolist(), staged.value
    return result_of(problem, first, last, work.certified_s, **readings)


def search(
    instance: Instance,
    s: int = 2,
    seed: int = 0,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    strategy: str = STRATEGY.default,
    pruning: bool = True,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """Descend from `start`, or from the random order of `seed`, to an exactly s-optimal order.

    After `time_limit` CPU seconds it returns the best order so far; `certified_s` is then the
    level really proved for that order. `strategy` is first, best or gradient. `pruning=False`
    turns the bounds off and gives the same order with more work. Any number of `threads` gives
    the same order too.
    """
    problem, time_limit = problem_of(instance, objective), checked_limit(time_limit)
    order = starting_order(problem, start, seed)
    s, strategy, pruning = checked_options(problem, s, strategy, pruning)
    advice = time_limit is None and hopeless_advice(problem, s, pruning)
    if advice and problem.value(order) > problem.floor:
        warnings.warn(advice, InputWarning, stacklevel=2)
    if _is_worth_threads(problem, s, pruning, threads):
        rule = s, problem.floor, strategy, pruning
        return _search_on_threads(problem, order, time_limit, threads, *rule)
    (result,) = batch_runner(problem, s, strategy, pruning)(order[None], [seed], time_limit)
    return result


def is_s_optimal(
    instance: Instance,
    order: ArrayLike,
    s: int,
    objective: Given = MAKESPAN,
    *,
    threads: Threads = 1,
) -> bool:
    """Whether no `s` jobs can be taken out of `order` and put back to lower its value."""
    problem = problem_of(instance, objective)
    checked, s = problem.shop.solution_of(order), S.check("s", s)
    search_each = _batch_search(problem, s, STRATEGY.default, True, get_ident())
    _, (before,), _ = search_each(checked[None], None, checks.LARGEST_STORED_INTEGER)
    check_answer(problem, checked.tolist(), before.value, problem.floor)
    floor = max(problem.floor, before.value - 1)  # so that the first improvement settles it
    if _is_worth_threads(problem, s, True, threads):
        found = _search_on_threads(problem, checked, None, threads, s, floor)
        return problem.value(solution_in(found)) == before.value
    (reached,), (after,), _ = search_each(checked[None], None, floor)
    if after.value != before.value:
        check_answer(problem, reached.tolist(), after.value, problem.floor)
    return after.value == before.value


def stages(options: Options) -> tuple[Hashable, ...]:
    levels = range(1, min(options.get("s", _MOST_STAGES), _MOST_STAGES) + 1)
    return (options["init"], options["strategy"], *levels)


ALGORITHM = Algorithm(
    "s_opt",
    search,
    (OBJECTIVE, S, INIT, STRATEGY, PRUNING, *BUDGET),
    rank=0,
    expected_seconds=lambda problem, o: expected_seconds(problem, o["s"], o["pruning"]),
    stages=stages,
    check=check,
    caution=lambda problem, o: hopeless_advice(problem, o["s"], o["pruning"]),
    batched=batch_runner,
    label="",
)
