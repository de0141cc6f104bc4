"""Iterated greedy as a stage."""

from flowshop.problem.instance import Instance
from flowshop.search.stages.staged import StagedSearch, falling

TIME_FACTOR = 1.5  # CPU milliseconds for each job x machine
COOLING = 0.2
_COOLING_STEPS = 10


def budget(instance: Instance, time_limit: float | None, iterations: int | None) -> float | None:
    is_endless = iterations is None and time_limit is None
    return TIME_FACTOR * instance.ticks.size / 1000 if is_endless else time_limit


def cool_down(
    staged: StagedSearch, removed: int, temperatures: tuple[float, float], until: float
) -> None:
    """At a temperature that falls with the time."""
    staged.descend()
    chain = staged.chain(removed, 1.0, 1.0)
    chain.current_order[:] = staged.order
    for temperature in staged.in_turn(falling(*temperatures, _COOLING_STEPS), until):
        warm = chain._replace(temperature=temperature * chain.temperature)
        staged.iterate(warm, None, chain.current_order)
