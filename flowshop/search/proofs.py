"""Branch and bound as a stage: a search below the best order, and trials that raise the bound."""

from flowshop.kernel.loops.meter import EVALUATED
from flowshop.kernel.tree import branch_and_bound
from flowshop.search.staged import StagedSearch

_FEW_NODES = 2000


class _Search:
    """A search for an order below `limit`. If it finds none, `limit` is a proved bound."""

    def __init__(self, staged: StagedSearch, limit: int) -> None:
        self._staged, self.limit, self.nodes = staged, limit, 0
        self._path = branch_and_bound.new_path(staged.problem.ticks, staged.problem.lane_type)

    @property
    def is_exhausted(self) -> bool:
        return bool(self._path.depth[0] == branch_and_bound.EXHAUSTED)

    def go_on(self, nodes: int) -> int:
        """Open about so many nodes, and return how many of them were not needed."""
        staged, local, order = self._staged, self._staged.local, self._staged.order.copy()
        while nodes > 0 and not (self.is_exhausted or local.expired or staged.is_over):
            limit, before = min(self.limit, staged.value), int(local.meter[EVALUATED])
            self.limit = local.call(
                branch_and_bound.branch, self._path, local.meter, order, limit, nodes
            )
            if self.limit < limit:
                staged.offer(order, self.limit)
            opened = int(local.meter[EVALUATED]) - before
            self.nodes, nodes = self.nodes + opened, nodes - opened
        if self.is_exhausted:
            staged.bound = max(staged.bound, self.limit)
        return nodes


class Prover:
    def __init__(self, staged: StagedSearch) -> None:
        self._staged, self._proof = staged, _Search(staged, staged.value)
        self._trial: _Search | None = None
        self._step, self._usual_nodes = 1, _FEW_NODES

    def prove(self, nodes: int) -> None:
        self._proof.go_on(nodes)

    def raise_bound(self, nodes: int) -> None:
        """Far below the best value the tree is small. Steps grow while trials stay cheap."""
        staged = self._staged
        while nodes > 0 and not (staged.is_over or staged.local.expired):
            self._step = max(1, min(self._step, (staged.value - staged.bound) // 2))
            trial = self._trial = self._trial or _Search(staged, staged.bound + self._step)
            share = min(nodes, self._usual_nodes)
            nodes -= max(_FEW_NODES, share - trial.go_on(share))
            if trial.is_exhausted:
                self._step *= 2 if trial.nodes <= 2 * self._usual_nodes else 1
                self._trial, self._usual_nodes = None, max(_FEW_NODES, trial.nodes)
            elif self._step > 1 and trial.nodes > 8 * self._usual_nodes:
                self._trial, self._step = None, self._step // 2
