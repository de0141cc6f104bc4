"""Moves, the distance between orders, and neighbourhoods."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import combinations

from numpy.typing import ArrayLike

from flowshop.problem.checks import permutation, whole_number

Order = tuple[int, ...]


def as_order(order: ArrayLike, jobs: int | None = None) -> Order:
    return tuple(permutation(order, jobs).tolist())


def check_move(jobs: int, source: int, target: int) -> None:
    for position in (source, target):
        whole_number("a position", position, 0, jobs - 1)


def move(order: ArrayLike, source: int, target: int) -> Order:
    """Take the job at position `source` and put it so that it ends at position `target`."""
    return compose(order, [(source, target)])


def compose(order: ArrayLike, moves: Iterable[tuple[int, int]]) -> Order:
    """Make the moves one after another; each refers to the order that the last one left."""
    jobs = list(as_order(order))
    for source, target in moves:
        check_move(len(jobs), source, target)
        jobs.insert(target, jobs.pop(source))
    return tuple(jobs)


def _staying_jobs(first: Order, second: Order) -> set[int]:
    """A longest common subsequence, by patience sorting."""
    place = {job: position for position, job in enumerate(second)}
    ends: list[int] = []  # the least last place of a rising run of each length
    previous: dict[int, int] = {}
    for position in map(place.__getitem__, first):
        length = bisect_left(ends, position)
        previous[position] = ends[length - 1] if length else -1
        ends[length : length + 1] = [position]
    staying, position = set(), ends[-1] if ends else -1
    while position >= 0:
        staying.add(second[position])
        position = previous[position]
    return staying


def distance(order_a: ArrayLike, order_b: ArrayLike) -> int:
    """The least number of moves from one order to the other (the Ulam distance)."""
    first = as_order(order_a)
    return len(first) - len(_staying_jobs(first, as_order(order_b, len(first))))


def shortest_moves(order_a: ArrayLike, order_b: ArrayLike) -> list[tuple[int, int]]:
    """As few moves as possible with `compose(order_a, moves) == order_b`."""
    first = as_order(order_a)
    second = as_order(order_b, len(first))
    staying, jobs, moves = _staying_jobs(first, second), list(first), []
    for position, job in enumerate(second):
        if job not in staying:
            source = jobs.index(job)
            del jobs[source]
            target = jobs.index(second[position - 1]) + 1 if position else 0
            jobs.insert(target, job)
            moves.append((source, target))
    return moves


def _reinsertions(rest: Order, removed: Order) -> Iterator[Order]:
    if not removed:
        yield rest
        return
    for gap in range(len(rest) + 1):
        yield from _reinsertions((*rest[:gap], removed[0], *rest[gap:]), removed[1:])


def neighbourhood(order: ArrayLike, s: int) -> Iterator[Order]:
    """Each order within distance `s` once, nearest first, lazily and in constant memory."""
    centre, s = as_order(order), whole_number("s", s, 0)

    def generate() -> Iterator[Order]:
        for size in range(min(s, max(len(centre) - 1, 0)) + 1):
            for removed in combinations(centre, size):
                rest = tuple(job for job in centre if job not in removed)
                for other in _reinsertions(rest, removed):
                    # Several sets can lead to one order; only its canonical set yields it.
                    if _staying_jobs(centre, other) == set(rest):
                        yield other

    return generate()
