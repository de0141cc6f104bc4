"""Branch and bound as a stage: a search below the best order, and trials that raise the bound."""

import numpy as np

from flowshop.search.sharing.subtrees import Tree
from flowshop.search.stages.beams import Beams
from flowshop.search.stages.greedy import COOLING, ONE_JOB
from flowshop.search.stages.staged import StagedSearch

_FEW_NODES, _FIRST_NODES = 2000, 2**10
GENEROUS_NODES = 2**18  # up to here, the search for better orders gets as much as the proof
_SIDE_SHARE = 16


def _go_on(staged: StagedSearch, tree: Tree, nodes: int) -> int:
    """Open about so many nodes, and return how many of them were not needed."""

    def watch() -> bool:
        if tree.order:
            staged.offer(np.array(tree.order), tree.limit)
        return staged.is_over

    tree.pause_at = end = tree.nodes + nodes
    if not (staged.local.expired or staged.is_over):
        tree.limit, tree.order = min(tree.limit, staged.value), None
        staged.team.work_off(tree, watch)
    if tree.is_exhausted:
        staged.bound = max(staged.bound, tree.limit)
    return end - tree.nodes


class Prover:
    def __init__(self, staged: StagedSearch) -> None:
        self._staged, self._proof = staged, Tree(staged.value)
        self._trial: Tree | None = None
        self._step, self._usual_nodes = 1, _FEW_NODES

    def prove(self, nodes: int) -> None:
        _go_on(self._staged, self._proof, nodes)

    def raise_bound(self, nodes: int) -> None:
        """Far below the best value the tree is small. Steps grow while trials stay cheap."""
        staged = self._staged
        while nodes > 0 and not (staged.is_over or staged.local.expired):
            self._step = max(1, min(self._step, (staged.value - staged.bound) // 2))
            trial = self._trial = self._trial or Tree(staged.bound + self._step)
            share = min(nodes, self._usual_nodes)
            nodes -= max(_FEW_NODES, share - _go_on(staged, trial, share))
            if trial.is_exhausted:
                self._step *= 2 if trial.nodes <= 2 * self._usual_nodes else 1
                self._trial, self._usual_nodes = None, max(_FEW_NODES, trial.nodes)
            elif self._step > 1 and trial.nodes > 8 * self._usual_nodes:
                self._trial, self._step = None, self._step // 2


class Rounds:
    """Rounds of doubling length. They count nodes and not seconds, so that runs repeat."""

    def __init__(self, staged: StagedSearch, is_start_good: bool = False) -> None:
        self._staged, self._beams, self._prover = staged, Beams(staged), Prover(staged)
        self._chain = staged.chain(*ONE_JOB, COOLING)
        self._generous, self._done = 0 if is_start_good else GENEROUS_NODES, 0

    def _improve(self, nodes: int) -> None:
        staged, beams, jobs = self._staged, self._beams, len(self._staged.order)
        if width := min(beams.widest, nodes // (6 * jobs)):
            beams.run(width, beams.factors[self._done % 3])
        if not staged.is_over:
            staged.descend()
            staged.iterate(self._chain, nodes // (12 * jobs))

    def go_on(self, until: float) -> None:
        staged = self._staged
        staged.local.stop_at(until)
        while not (staged.is_over or staged.local.expired):
            nodes, self._done = _FIRST_NODES << self._done, self._done + 1
            aside = max(nodes // _SIDE_SHARE, min(nodes, self._generous))
            self._improve(aside // staged.team.threads)  # mostly on one of them
            self._prover.raise_bound(aside // 2)
            self._prover.prove(nodes)
        staged.local.stop_at(staged.time_limit)
