"""A very good schedule with a proof, for someone who just wants to solve an instance."""

from dataclasses import replace

from numpy.typing import ArrayLike

from flowshop.problem.instance import Instance, check_instance
from flowshop.search.algorithms.ig import iterated_greedy
from flowshop.search.algorithms.s_opt import S, search
from flowshop.search.arguments import optimal_level
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm
from flowshop.search.result import Result

DEFAULT_SECONDS = 3.0
_GREEDY_SHARE = 0.65
_AMPLE_SECONDS_FOR_AN_OPERATION = 0.005


def solve(
    instance: Instance,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    *,
    start: ArrayLike | None = None,
    s: int | None = None,
    objective: str = "makespan",
) -> Result:
    """Iterated greedy, then levels of the exact search (up to `s`) in the time that is left."""
    s = optimal_level(check_instance(instance).jobs) if s is None else S.check("s", s)
    share = min(_GREEDY_SHARE * time_limit, _AMPLE_SECONDS_FOR_AN_OPERATION * instance.ticks.size)
    greedy = iterated_greedy(instance, seed, share, start=start, objective=objective)
    proof = search(
        instance,
        s,
        seed,
        greedy.order,
        max(0.0, time_limit - greedy.cpu_seconds),
        objective=objective,
    )
    return replace(proof, cpu_seconds=greedy.cpu_seconds + proof.cpu_seconds)


ALGORITHM = Algorithm(
    "auto",
    solve,
    (OBJECTIVE, *BUDGET),
    rank=50,
    draws_random_numbers=True,
    default_limit={"time_limit": DEFAULT_SECONDS},
)
