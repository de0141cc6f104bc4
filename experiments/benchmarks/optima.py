"""CPU time from a random start to a proved s-optimum, by size and s."""

import numpy as np

import flowshop
from experiments.measuring import duration, print_machine, print_table

HIGHEST_S = {"20x5": 5, "20x20": 5, "50x5": 3, "50x20": 4, "100x5": 3, "100x20": 3}
HIGHEST_S |= {"200x10": 2, "200x20": 2, "500x20": 2}


def mean_seconds(size: str, s: int) -> str:
    """One start on each of the class's ten instances."""
    results = [flowshop.search(instance, s) for instance in flowshop.load_instances(size)]
    return duration(np.mean([result.cpu_seconds for result in results]))


if __name__ == "__main__":
    print_machine()
    mean_seconds("20x20", 2)  # the first calls are slower
    levels = range(1, max(HIGHEST_S.values()) + 1)
    print_table(
        ["size", *(f"s = {s}" for s in levels)],
        (
            [size, *(mean_seconds(size, s) if s <= highest else "" for s in levels)]
            for size, highest in HIGHEST_S.items()
        ),
    )
