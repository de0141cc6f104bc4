"""Schemes of simultaneous moves: Theorem 2 and its corollary.

A scheme is a list of (position, gap): distinct jobs, each aimed at a gap of the original order.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations, permutations, product

from numpy.typing import ArrayLike

from flowshop.errors import InputError
from flowshop.problem.checks import whole_number
from flowshop.problem.instance import Instance
from flowshop.problem.schedule import makespan
from flowshop.theory.metric import Order, as_order
from flowshop.theory.paths import Path, path_length, ticks_under

Scheme = tuple[tuple[int, int], ...]


def _checked(jobs: int, scheme: Iterable[tuple[int, int]]) -> Scheme:
    moves = tuple(
        (whole_number("a position", position, 0, jobs - 1), whole_number("a gap", gap, 0, jobs))
        for position, gap in scheme
    )
    if len(dict(moves)) < len(moves):
        raise InputError(f"a scheme moves each job at most once, unlike {moves}")
    return moves


def real_gaps(jobs: int, position: int) -> list[int]:
    """The n - 1 gaps that are not next to the job."""
    return [gap for gap in range(jobs + 1) if gap not in (position, position + 1)]


def schemes(jobs: int, s: int) -> Iterator[Scheme]:
    """Every scheme of `s` jobs in which no job is aimed at a gap next to itself, lazily."""
    jobs, s = whole_number("jobs", jobs, 1), whole_number("s", s, 1)
    return (
        tuple(zip(positions, gaps, strict=True))
        for positions in combinations(range(jobs), s)
        for gaps in product(*(real_gaps(jobs, position) for position in positions))
    )


def family(order: ArrayLike, scheme: Iterable[tuple[int, int]]) -> Iterator[Order]:
    """The orders that a scheme stands for: jobs aimed at one gap go in any sequence."""
    jobs = as_order(order)
    aims = dict(_checked(len(jobs), scheme))
    choices: list[Iterable[Order]] = []
    for gap in range(len(jobs) + 1):
        choices.append(permutations([jobs[k] for k, aim in aims.items() if aim == gap]))
        if gap < len(jobs) and gap not in aims:
            choices.append([(jobs[gap],)])
    return (tuple(chain.from_iterable(parts)) for parts in product(*choices))


def _horizontal_estimates(
    instance: Instance, path: Path, scheme: Iterable[tuple[int, int]]
) -> list[int] | None:
    columns, rows, moves = ticks_under(instance, path), path.rows, _checked(instance.jobs, scheme)
    if any(rows[position] != rows[position + 1] for position, _ in moves):
        return None
    return [int(columns[k, rows[k]] - columns[k, rows[gap]]) for k, gap in moves]


def scheme_estimate(
    instance: Instance, path: Path, scheme: Iterable[tuple[int, int]]
) -> float | None:
    """The sum of the moves' estimates; None if a job is vertical, where it bounds nothing."""
    deltas = _horizontal_estimates(instance, path, scheme)
    return None if deltas is None else instance.to_units(sum(deltas))


def _check_critical(instance: Instance, path: Path) -> None:
    if path_length(instance, path) != makespan(instance, path.order):
        raise InputError(f"the path {path.rows} is not critical, so it eliminates nothing")


def theorem2_eliminates(instance: Instance, path: Path, scheme: Iterable[tuple[int, int]]) -> bool:
    """Whether all jobs are horizontal on this critical path and their estimates sum to <= 0."""
    _check_critical(instance, path)
    deltas = _horizontal_estimates(instance, path, scheme)
    return deltas is not None and sum(deltas) <= 0


def corollary_eliminates(instance: Instance, path: Path, scheme: Iterable[tuple[int, int]]) -> bool:
    """Whether all jobs are horizontal on this critical path and each estimate is <= 0."""
    _check_critical(instance, path)
    deltas = _horizontal_estimates(instance, path, scheme)
    return deltas is not None and all(delta <= 0 for delta in deltas)
