"""Iterated local search on a tour with asymmetric distances.

The move swaps two adjacent blocks of any length, which is the one way to exchange three arcs that
reverses nothing. With the nodes a, b and c in this order, and x+ as the node after x, the arcs

    a -> a+,  b -> b+,  c -> c+    become    a -> b+,  b -> c+,  c -> a+.

The first two new arcs must be among the few cheapest out of their nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from flowshop.kernel.compiling.decorators import helper, inlined, kernel
from flowshop.kernel.lanes.scalars import UNBOUNDED, Array, at, put
from flowshop.kernel.loops.meter import MOVES, note_best, out_of_time
from flowshop.kernel.loops.orders import copy_into
from flowshop.kernel.loops.randomness import random_below

SUCCESSORS = 10
SWAPS_IN_A_KICK = 3


class Tour(NamedTuple):
    costs: Array  # [node, next node]: distances, less any constant for each row and column
    cheapest: Array  # [node, rank]: its successors
    nodes: Array  # [place]
    places: Array  # [node]
    accepted: Array  # [place]: the tour before the last kick
    best: Array  # [place]
    buffer: Array
    queue: Array  # the nodes whose arcs have changed since they were last tried as `a`
    is_queued: Array  # [node]
    random_state: Array


def new_tour(costs: Array, random_state: Array) -> Tour:
    size = len(costs)
    cheapest = np.empty((size, min(SUCCESSORS, size - 1)), np.int64)
    for node, row in enumerate(costs):
        limit = np.partition(row, min(SUCCESSORS, size - 1))[min(SUCCESSORS, size - 1)]
        cheap = np.flatnonzero(row <= limit)  # since sorting whole rows would take a second
        cheap = cheap[cheap != node]
        cheapest[node] = cheap[np.argsort(row[cheap], kind="stable")[:SUCCESSORS]]
    nodes, places, accepted, best, buffer, queue, is_queued = np.zeros((7, size), np.int64)
    return Tour(
        costs, cheapest, nodes, places, accepted, best, buffer, queue, is_queued, random_state
    )


@inlined
def _wrapped(tour: Tour, place: int) -> int:
    return place - len(tour.nodes) if place >= len(tour.nodes) else place


@inlined
def _after(tour: Tour, node: int) -> int:
    return at(tour.nodes, _wrapped(tour, at(tour.places, node) + 1))


@inlined
def _before(tour: Tour, node: int) -> int:
    return at(tour.nodes, _wrapped(tour, at(tour.places, node) + len(tour.nodes) - 1))


@inlined
def _steps(tour: Tour, start: int, node: int) -> int:
    return _wrapped(tour, at(tour.places, node) - at(tour.places, start) + len(tour.nodes))


@inlined
def _cost(tour: Tour, node: int, following: int) -> int:
    return at(tour.costs, node * len(tour.nodes) + following)


@helper
def _swap(tour: Tour, a: int, b: int, c: int, queued: int) -> int:
    """Make the move, and queue its nodes; return the queue's length."""
    for node in (a, b, c, _after(tour, a), _after(tour, b), _after(tour, c)):
        if not at(tour.is_queued, node):
            tour.is_queued[node], tour.queue[queued], queued = 1, node, queued + 1
    # Swapping any two of the three blocks gives the same tour, so the longest may stay.
    first, second, third = _steps(tour, a, b), _steps(tour, b, c), _steps(tour, c, a)
    if first > max(second, third):
        a, first, second = b, second, third
    elif second > third:
        a, first, second = c, third, first
    begin = at(tour.places, a) + 1
    for k in range(first + second):
        source = begin + k + (first if k < second else -second)
        put(tour.buffer, k, at(tour.nodes, _wrapped(tour, source)))
    for k in range(first + second):
        put(tour.nodes, _wrapped(tour, begin + k), at(tour.buffer, k))
        put(tour.places, at(tour.buffer, k), _wrapped(tour, begin + k))
    return queued


@inlined
def _best_with(tour: Tour, a: int, b: int, least_gain: int) -> tuple[int, int]:
    """The best gain and its c, among those that have gained over `least_gain` after two arcs."""
    after_a, after_b, best, best_c = _after(tour, a), _after(tour, b), -UNBOUNDED, -1
    gain = _cost(tour, a, after_a) - _cost(tour, a, after_b) + _cost(tour, b, after_b)
    for after_c in tour.cheapest[b]:
        if gain - _cost(tour, b, after_c) <= least_gain:
            break
        if 0 < _steps(tour, after_b, after_c) <= _steps(tour, after_b, a):
            c = _before(tour, after_c)
            total = (
                gain - _cost(tour, b, after_c) + _cost(tour, c, after_c) - _cost(tour, c, after_a)
            )
            if total > best:
                best, best_c = total, c
    return best, best_c


@helper
def _descend(tour: Tour, meter: Array, queued: int) -> int:
    """Make the best move from each queued node, until none is left; return the gain."""
    total = 0
    while queued:
        queued -= 1
        a = tour.queue[queued]
        tour.is_queued[a], present, best = 0, _cost(tour, a, _after(tour, a)), (0, -1, -1)
        for after_b in tour.cheapest[a]:
            if _cost(tour, a, after_b) >= present:
                break
            gain, c = _best_with(tour, a, _before(tour, after_b), 0)
            if gain > best[0]:
                best = gain, _before(tour, after_b), c
        if best[0]:
            total, queued = total + best[0], _swap(tour, a, best[1], best[2], queued)
            meter[MOVES] += 1
    return total


@helper
def _kick(tour: Tour) -> tuple[int, int]:
    """Make a few moves that each begin with a random cheap arc; return the gain and the queue."""
    state, total, queued = tour.random_state, 0, 0
    a = random_below(state, len(tour.nodes))
    for _ in range(SWAPS_IN_A_KICK):
        after_b = tour.cheapest[a, random_below(state, tour.cheapest.shape[1])]
        b = _before(tour, after_b)
        gain, c = _best_with(tour, a, b, -UNBOUNDED)
        if b != a and c >= 0:
            total, queued, a = total + gain, _swap(tour, a, b, c, queued), c
    return total, queued


@inlined
def _go_to(tour: Tour, nodes: Array) -> None:
    for place in range(len(nodes)):
        put(tour.nodes, place, at(nodes, place))
        put(tour.places, at(nodes, place), place)


@kernel
def improve(
    tour: Tour,
    meter: Array,
    trace: Array,
    length: int,
    record: int,
    floor: int,
    kicks: int,
    temperature: float,
) -> tuple[int, int, int]:
    """Go on from the tour `accepted`, which has `length`. A tour below `record` goes into `best`.

    Returns the length of `accepted`, the record, and the kicks done.
    """
    _go_to(tour, tour.accepted)
    for node in range(len(tour.nodes)):
        tour.queue[node], tour.is_queued[node] = node, 1
    gain, queued, done = 0, len(tour.nodes), 0
    while True:
        gain += _descend(tour, meter, queued)
        if (
            gain >= 0
            or random_below(tour.random_state, 2**32) < math.exp(gain / temperature) * 2**32
        ):
            length -= gain
            copy_into(tour.accepted, tour.nodes)
        else:
            _go_to(tour, tour.accepted)
        if length < record:
            record = length
            copy_into(tour.best, tour.nodes)
            note_best(trace, meter, done, record)
        if done == kicks or record <= floor or out_of_time(meter, 1000 + 4 * len(tour.nodes)):
            return length, record, done
        (gain, queued), done = _kick(tour), done + 1
