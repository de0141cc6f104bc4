"""The strategies, and random against NEH starts, on random instances."""

import numpy as np

import flowshop
from experiments.measuring import duration, print_machine, print_table

CASES = [(1, "20x10", 30), (1, "50x20", 30), (1, "200x20", 5), (2, "50x20", 10), (2, "100x20", 3)]
CASES += [(3, "20x10", 10)]
STRATEGIES = ("first", "best", "gradient")


def summary(results: list[list[flowshop.Result]], references: list[float], extra: float) -> str:
    """Mean % above each instance's NEH makespan, and mean CPU time."""
    makespans = np.array([[result.makespan for result in own] for own in results])
    seconds = np.mean([[result.cpu_seconds for result in own] for own in results]) + extra
    return f"{100 * (makespans.mean(axis=1) / references - 1).mean():+.2f} in {duration(seconds)}"


def measure(s: int, size: str, starts: int) -> list[object]:
    instances = flowshop.load_instances(f"random_{size}_1-20")
    nehs = [flowshop.neh(instance) for instance in instances]
    references, cells = [neh.makespan for neh in nehs], []
    for strategy in STRATEGIES:
        results = [
            [flowshop.search(instance, s, seed, strategy=strategy) for seed in range(starts)]
            for instance in instances
        ]
        cells.append(summary(results, references, 0))
    results = [[flowshop.search(i, s, start=n.order)] for i, n in zip(instances, nehs, strict=True)]
    cells.append(summary(results, references, np.mean([neh.cpu_seconds for neh in nehs])))
    return [size, s, *cells]


if __name__ == "__main__":
    print_machine()
    print_table(["size", "s", *STRATEGIES, "first, from NEH"], (measure(*case) for case in CASES))
