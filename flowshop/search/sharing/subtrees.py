"""Branch and bound as shared work: a piece is a set of subtrees."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.loops.meter import EVALUATED
from flowshop.kernel.tree import branch_and_bound
from flowshop.problem.problem import Problem
from flowshop.search.local.base import LocalSearch
from flowshop.search.sharing.work import News

_FIRST_NODES = 4096
_NODES_BETWEEN_NEWS = 2**19
_STACKS_FOR_A_WORKER = 3  # are kept waiting, so that nobody is idle while a busy one has plenty
_SHORTER_IF_SCARCE = 16


class Stack(NamedTuple):
    """The subtrees that are open along one path. With no steps it is the whole tree."""

    steps: Array  # [depth]: the side on which the node branches, and the job that the path takes
    children: Array  # [child]: the depth, job and bound of each subtree, by rising depth

    def split(self) -> list["Stack"]:
        """Each subtree that is nearest to the root goes alone, since those are the largest."""
        if len(self.children) < 2:
            return [self]
        depth = self.children[0, 0]
        count = int(np.searchsorted(self.children[:, 0], depth, "right"))
        alone = [Stack(self.steps[: depth + 1], self.children[k : k + 1]) for k in range(count)]
        rest = self.children[count:]
        return [Stack(self.steps, rest), *alone] if len(rest) else alone


WHOLE_TREE = Stack(np.empty((0, 2), np.int64), np.empty((0, 3), np.int64))


def _stack_of(path: branch_and_bound.Path, limit: int) -> Stack:
    depths = np.arange(path.depth[0] + 1)
    bounds = path.bounds[depths, path.sides[depths]].reshape(len(depths), -1)
    children = np.nonzero(bounds < limit)
    steps = np.column_stack([path.sides[depths], path.placed[depths]])
    steps[-1, 1] = 0  # that job is still to be chosen
    return Stack(steps, np.column_stack([*children, bounds[children].astype(np.int64)]))


class Report(NamedTuple):
    stacks: list[Stack]  # that are still open
    order: list[int] | None  # that beats the limit
    value: int
    seconds: float
    evaluated: int


@dataclass(frozen=True, eq=False)
class Subtrees:
    """It ends after so many nodes, or at the first order below the limit."""

    stacks: list[Stack]
    limit: int
    nodes: int

    def do(self, problem: Problem, local: LocalSearch, news: News) -> Report:
        path = local.kept(
            Subtrees, lambda: branch_and_bound.new_path(problem.ticks, problem.lane_type)
        )
        stacks, order = deque(self.stacks), np.empty(problem.shop.jobs, np.int64)
        began, before = local.seconds, int(local.meter[EVALUATED])
        limit = value = self.limit
        opened = 0
        while stacks and value == limit and opened < self.nodes and not local.expired:
            limit = int(min(limit, news()))
            local.call(branch_and_bound.follow, path, *stacks.popleft())
            most = min(self.nodes - opened, _NODES_BETWEEN_NEWS)
            value = local.call(branch_and_bound.branch, path, local.meter, order, limit, most)
            opened = int(local.meter[EVALUATED]) - before
            if path.depth[0] != branch_and_bound.EXHAUSTED:
                stacks.appendleft(_stack_of(path, value))
        found = order.tolist() if value < limit else None
        return Report(list(stacks), found, value, local.seconds - began, opened)


class Tree:
    """A search for an order below `limit`. Once nothing is open, `limit` is a proved bound."""

    def __init__(self, limit: int, stacks: Iterable[Stack] = (WHOLE_TREE,), nodes: int = 0) -> None:
        self.limit, self.nodes = limit, nodes
        self.order: list[int] | None = None  # the last that was found; it has the limit's value
        self.pause_at = math.inf  # no piece is handed out for nodes beyond these
        self._stacks, self._taken = deque(stacks), set[Subtrees]()
        self._promised = 0  # the nodes of the pieces that are taken
        self._short_nodes: float = _FIRST_NODES
        self._timed = 0.0, 1e-9  # recent nodes, and their seconds

    @property
    def is_exhausted(self) -> bool:
        return not (self._stacks or self._taken)

    @property
    def is_done(self) -> bool:
        return self.is_exhausted or self.nodes >= self.pause_at

    @property
    def waiting(self) -> int:
        is_wanted = len(self._taken) < self._useful(len(self._taken) + 1)
        return len(self._stacks) if is_wanted and self.nodes + self._promised < self.pause_at else 0

    def _useful(self, workers: int) -> int:
        """A tree that may yet be small gets few workers, since handing out crumbs takes long."""
        return min(workers, 1 + int(2 * self.nodes / self._short_nodes))

    @property
    def open_stacks(self) -> list[Stack]:
        return [*self._stacks, *(stack for piece in self._taken for stack in piece.stacks)]

    @property
    def nodes_a_second(self) -> float:
        """Of one worker."""
        return self._timed[0] / self._timed[1]

    def _split_up(self, wanted: int) -> None:
        """The stacks that came back last are those that may have several subtrees."""
        for _ in range(min(len(self._stacks), 2 * _STACKS_FOR_A_WORKER)):
            if len(self._stacks) < wanted:
                self._stacks.extendleft(self._stacks.pop().split())

    def take(self, seconds: float, workers: int) -> Subtrees:
        nodes = max(_FIRST_NODES, seconds * self.nodes_a_second)
        if workers > 1:
            # Only a piece that comes back can be shared, so pieces are short while work is scarce.
            short = self._short_nodes = max(_FIRST_NODES, nodes / _SHORTER_IF_SCARCE)
            workers = self._useful(workers)
            self._split_up(_STACKS_FOR_A_WORKER * workers)
            is_scarce = len(self._stacks) < workers
            nodes = short if is_scarce else max(short, min(nodes, self.nodes / workers))
        nodes = math.ceil(min(nodes, self.pause_at - self.nodes - self._promised))
        count = min(-(-len(self._stacks) // workers), 2 * _STACKS_FOR_A_WORKER)
        piece = Subtrees([self._stacks.popleft() for _ in range(count)], self.limit, nodes)
        self._taken.add(piece)
        self._promised += nodes
        return piece

    def _take_back(self, piece: Subtrees, stacks: list[Stack]) -> None:
        self._taken.remove(piece)
        self._promised -= piece.nodes
        self._stacks += stacks

    def lose(self, piece: Subtrees) -> None:
        self._take_back(piece, piece.stacks)

    def settle(self, piece: Subtrees, report: Report) -> None:
        self._take_back(piece, report.stacks)
        self.nodes += report.evaluated
        self._timed = self._timed[0] * 0.9 + report.evaluated, self._timed[1] * 0.9 + report.seconds
        if report.order and report.value < self.limit:
            self.order, self.limit = report.order, report.value
