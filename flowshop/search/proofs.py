"""Branch and bound as a stage: a search below the best order, and trials that raise the bound."""

import numpy as np

from flowshop.search.sharing.subtrees import Tree
from flowshop.search.staged import StagedSearch

_FEW_NODES = 2000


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
