"""The proof that a tour is shortest, after Dantzig, Fulkerson and Johnson (1954).

Each node must be left and entered once, and a set of k nodes may hold k - 1 arcs at most. HiGHS
solves this with the sets found so far, first in real numbers and then in whole ones, and each
solution shows further sets. An arc is dropped once its reduced cost shows that no better tour can
have it.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse.csgraph import connected_components

from flowshop.problem.timetable import Integers
from flowshop.search.stages.staged import StagedSearch
from flowshop.search.stages.tours.improving import Tours

_SLACK = 0.25  # of a tick, for rounding in HiGHS; `provable` keeps the numbers small
_THRESHOLDS = (1e-6, 0.26, 0.34, 0.51, 0.67)  # of an arc's share, for finding violated sets
_OPTIMAL, _INFEASIBLE = 0, 2
_KICKS_FOR_A_NODE = 20


def patched(successors: Integers, labels: Integers, costs: Integers) -> Integers:
    """One tour from several cycles, by the cheapest exchanges of two arcs (Karp, 1979)."""
    successors, labels = successors.copy(), labels.copy()
    for label in np.argsort(np.bincount(labels), kind="stable")[:-1]:
        cycle, others = np.flatnonzero(labels == label)[:, None], np.flatnonzero(labels != label)
        change = costs[cycle, successors[others]] + costs[others, successors[cycle]]
        change -= costs[cycle, successors[cycle]] + costs[others, successors[others]]
        row, column = np.unravel_index(change.argmin(), change.shape)
        a, b = cycle[row, 0], others[column]
        successors[[a, b]], labels[cycle] = successors[[b, a]], labels[b]
    nodes = [0]
    while len(nodes) < len(successors):
        nodes.append(successors[nodes[-1]])
    return np.array(nodes)


class TourProof:
    """It looks only among tours that beat the best order. Its costs leave out `Tours.offset`."""

    def __init__(self, staged: StagedSearch, tours: Tours) -> None:
        self._staged, self._tours, self._size = staged, tours, len(tours.costs)
        self._sets: list[NDArray[np.bool_]] = []
        others = ~np.eye(self._size, dtype=np.bool_)
        self._tails, self._heads = np.nonzero(others)
        # For each arc, a bound on any tour that has it.
        self._least: NDArray[Any] = tours.costs[others]

    def _raise_bound(self, cost: float) -> None:
        staged = self._staged
        bound = staged.value if math.isinf(cost) else self._tours.offset + math.ceil(cost - _SLACK)
        staged.bound = max(staged.bound, min(staged.value, bound))

    def _model(self) -> tuple[Integers, Any, Any, Integers]:
        """The costs of the arcs that are left, the degrees, the sets and their limits."""
        kept = self._least <= self._staged.value - self._tours.offset - 1 + _SLACK
        tails, heads = self._tails, self._heads = self._tails[kept], self._heads[kept]
        self._least, size, arcs = self._least[kept], self._size, np.arange(len(tails))
        cells = np.append(tails, size + heads), np.tile(arcs, 2)
        degrees = sparse.csr_array((np.ones(2 * len(arcs)), cells), (2 * size, len(arcs)))
        sets = np.array(self._sets, np.bool_).reshape(-1, size)
        inside = sparse.csr_array(sets[:, tails] & sets[:, heads], dtype=float)
        return self._tours.costs[tails, heads], degrees, inside, sets.sum(axis=1) - 1

    def _components(self, chosen: NDArray[np.bool_]) -> Integers:
        cells = self._tails[chosen], self._heads[chosen]
        graph = sparse.csr_array((np.ones(len(cells[0])), cells), (self._size, self._size))
        return connected_components(graph, connection="weak")[1]

    def _violated(self, shares: NDArray[Any]) -> Iterator[NDArray[np.bool_]]:
        for threshold in _THRESHOLDS:
            labels = self._components(shares > threshold)
            sides = labels[self._tails]
            inside = np.bincount(sides, shares * (sides == labels[self._heads]), labels.max() + 1)
            sizes = np.bincount(labels)
            for label in np.flatnonzero((inside > sizes - 0.99) & (sizes < self._size)):
                yield (labels == label) ^ (2 * sizes[label] > self._size)  # the smaller side

    def _add_sets(self, shares: NDArray[Any]) -> bool:
        new = {nodes.tobytes(): nodes for nodes in self._violated(shares)}
        self._sets += new.values()
        return bool(new)

    def _solve_in_reals(self, options: dict[str, float]) -> bool:
        """Return whether another round may raise the bound."""
        costs, degrees, inside, limits = self._model()
        if not len(costs):
            self._raise_bound(math.inf)
            return False
        solved = linprog(costs, inside, limits, degrees, np.ones(2 * self._size), options=options)
        if solved.status != _OPTIMAL:
            self._raise_bound(math.inf if solved.status == _INFEASIBLE else 0)
            return False
        # Any duals give a valid bound in this form, so the solver's tolerances do not enter.
        of_nodes, of_sets = solved.eqlin.marginals, np.minimum(solved.ineqlin.marginals, 0)
        reduced = costs - degrees.T @ of_nodes - inside.T @ of_sets
        bound = of_nodes.sum() + of_sets @ limits + np.minimum(reduced, 0).sum()
        self._least = np.maximum(self._least, bound + np.maximum(reduced, 0))
        self._raise_bound(bound)
        return self._add_sets(solved.x)

    def _solve_in_whole_numbers(self, options: dict[str, float]) -> bool:
        costs, degrees, inside, limits = self._model()
        if not len(costs):
            self._raise_bound(math.inf)
            return False
        constraints = [LinearConstraint(degrees, 1, 1), LinearConstraint(inside, ub=limits)]
        solved = milp(
            costs,
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options=options | {"mip_rel_gap": 0},
        )
        if solved.x is None:
            self._raise_bound(math.inf if solved.status == _INFEASIBLE else 0)
            return False
        chosen, successors = solved.x > 0.5, np.empty(self._size, np.int64)
        successors[self._tails[chosen]] = self._heads[chosen]
        # The tour's length is taken anew in whole numbers, and never from the solver.
        tour = patched(successors, self._components(chosen), self._tours.costs)
        self._tours.polish(tour, _KICKS_FOR_A_NODE * self._size)
        self._raise_bound(solved.mip_dual_bound)
        return self._add_sets(chosen * 1.0) and solved.status == _OPTIMAL

    def go_on(self, until: float) -> None:
        staged = self._staged
        for solve in (self._solve_in_reals, self._solve_in_whole_numbers):
            while not staged.is_over and (left := until - staged.local.seconds) > 0:
                if not solve({} if math.isinf(left) else {"time_limit": left}):
                    break
