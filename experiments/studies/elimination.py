"""How much Lemma 1, Theorem 2 and the full bounds eliminate, in %, at 2-optimal orders."""

import numpy as np

import flowshop
from experiments.measuring import print_table
from flowshop.theory import elimination_shares, theorem1_certifies

SIZES = ("20x5", "20x20", "50x5", "50x20", "100x5", "100x20")


def shares(instance: flowshop.Instance, order: list[int]) -> list[float]:
    paper = elimination_shares(instance, order, s=2)
    level_1 = flowshop.search(instance, 1, start=order).nodes_evaluated
    pruned, plain = (
        flowshop.search(instance, 2, start=order, pruning=pruning).nodes_evaluated - level_1
        for pruning in (True, False)
    )
    certified = theorem1_certifies(instance, order)
    return [paper.lemma1, certified, paper.corollary, paper.theorem2, 1 - pruned / plain]


def measure(size: str) -> list[object]:
    optima = [(i, flowshop.search(i, 2)) for i in flowshop.load_instances(size)]
    rows = [shares(i, found.order) for i, found in optima if found.makespan > i.lower_bound]
    *paper, full = 100 * np.mean(rows, axis=0)
    return [size, *(f"{share:.0f}" for share in paper), f"{full:.2f}"]


if __name__ == "__main__":
    headings = ["moves, Lemma 1", "orders, Theorem 1", "schemes, corollary", "schemes, Theorem 2"]
    print_table(["size", *headings, "nodes, full bounds"], map(measure, SIZES))
