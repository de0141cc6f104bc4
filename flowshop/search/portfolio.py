"""A very good schedule with a proof, for someone who just wants to solve an instance."""

from dataclasses import replace

from numpy.typing import ArrayLike

from flowshop.problem.checks import whole_number
from flowshop.problem.instance import Instance
from flowshop.search.descent import optimal_level, search
from flowshop.search.greedy import iterated_greedy
from flowshop.search.result import Result

DEFAULT_SECONDS = 3.0
_GREEDY_SHARE = 0.65
_AMPLE_SECONDS_FOR_AN_OPERATION = 0.005


def solve(
    instance: Instance, time_limit: float, seed: int, start: ArrayLike | None, s: int | None
) -> Result:
    """Iterated greedy, then levels of the exact search (up to `s`) in the time that is left."""
    s = optimal_level(instance) if s is None else whole_number("s", s, 1)
    share = min(_GREEDY_SHARE * time_limit, _AMPLE_SECONDS_FOR_AN_OPERATION * instance.ticks.size)
    greedy = iterated_greedy(instance, seed, share, start=start)
    proof = search(instance, s, seed, greedy.order, max(0.0, time_limit - greedy.cpu_seconds))
    return replace(proof, cpu_seconds=greedy.cpu_seconds + proof.cpu_seconds)
