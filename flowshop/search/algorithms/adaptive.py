"""The s-optimal search with s fitted to a budget."""

from typing import Any

from numpy.typing import ArrayLike

from flowshop.errors import InputError
from flowshop.problem.instance import Instance, check_instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.search.algorithms.s_opt import PRUNING, STRATEGY, check, search, stages
from flowshop.search.arguments import Threads, optimal_level
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, Algorithm
from flowshop.search.result import Result


def adaptive(
    instance: Instance,
    time_limit: float,
    seed: int = 0,
    start: ArrayLike | None = None,
    *,
    strategy: str = STRATEGY.default,
    pruning: bool = True,
    objective: Given = MAKESPAN,
    threads: Threads = 1,
) -> Result:
    """Raise s until `time_limit` CPU seconds are spent; `certified_s` is the level proved."""
    if time_limit is None:
        raise InputError("adaptive fits s to a budget, so it needs a time_limit")
    s = optimal_level(check_instance(instance).jobs)
    options: dict[str, Any] = {"strategy": strategy, "pruning": pruning, "objective": objective}
    return search(instance, s, seed, start, time_limit, threads=threads, **options)


ALGORITHM = Algorithm(
    "adaptive",
    adaptive,
    (OBJECTIVE, INIT, STRATEGY, PRUNING, *BUDGET),
    rank=1,
    needs_limit=True,
    stages=stages,
    check=check,
)
