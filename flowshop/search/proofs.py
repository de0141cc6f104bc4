"""Branch and bound as a stage: a search below the best order, and trials that raise the bound."""

from flowshop.kernel.loops.meter import EVALUATED
from flowshop.kernel.tree import branch_and_bound
from flowshop.search.campaign import Campaign

_FEW_NODES = 2000


class _Search:
    """For an order below `limit`. Once it is exhausted, that is a proved bound."""

    def __init__(self, campaign: Campaign, limit: int) -> None:
        self._campaign, self.limit, self.nodes = campaign, limit, 0
        self._path = branch_and_bound.new_descent(
            campaign.problem.ticks, campaign.problem.lane_type
        )

    @property
    def is_exhausted(self) -> bool:
        return bool(self._path.depth[0] == branch_and_bound.EXHAUSTED)

    def go_on(self, nodes: int) -> int:
        """For about so many nodes; returns how many of them are left."""
        campaign, walk, order = self._campaign, self._campaign.walk, self._campaign.order.copy()
        while nodes > 0 and not (self.is_exhausted or walk.expired or campaign.is_over):
            limit, before = min(self.limit, campaign.value), int(walk.meter[EVALUATED])
            self.limit = walk.call(
                branch_and_bound.branch, self._path, walk.meter, order, limit, nodes
            )
            if self.limit < limit:
                campaign.offer(order, self.limit)
            opened = int(walk.meter[EVALUATED]) - before
            self.nodes, nodes = self.nodes + opened, nodes - opened
        if self.is_exhausted:
            campaign.bound = max(campaign.bound, self.limit)
        return nodes


class Prover:
    def __init__(self, campaign: Campaign) -> None:
        self._campaign, self._proof = campaign, _Search(campaign, campaign.value)
        self._trial: _Search | None = None
        self._step, self._usual_nodes = 1, _FEW_NODES

    def prove(self, nodes: int) -> None:
        self._proof.go_on(nodes)

    def raise_bound(self, nodes: int) -> None:
        """Far below the best value the tree is small. Steps grow while trials stay cheap."""
        campaign = self._campaign
        while nodes > 0 and not (campaign.is_over or campaign.walk.expired):
            self._step = max(1, min(self._step, (campaign.value - campaign.bound) // 2))
            trial = self._trial = self._trial or _Search(campaign, campaign.bound + self._step)
            share = min(nodes, self._usual_nodes)
            nodes -= max(_FEW_NODES, share - trial.go_on(share))
            if trial.is_exhausted:
                self._step *= 2 if trial.nodes <= 2 * self._usual_nodes else 1
                self._trial, self._usual_nodes = None, max(_FEW_NODES, trial.nodes)
            elif self._step > 1 and trial.nodes > 8 * self._usual_nodes:
                self._trial, self._step = None, self._step // 2
