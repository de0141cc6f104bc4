"""Calibrate `removed` and `temperature` of iterated greedy for each shop and objective.

A row gives, for the best few pairs, the mean % above the best that any pair found. The instances
are others than those of `benchmarks/corners.py`.
"""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import flowshop
from experiments.corners import SHOPS, instance_of, percent_above
from experiments.measuring import print_machine, print_table
from flowshop.problem.objectives import OBJECTIVES
from flowshop.search.algorithms.ig_classic import ig_classic

# Jobs, machines, instances and seconds.
SIZES = [(20, 10, 3, 0.01), (50, 20, 2, 0.06), (150, 10, 1, 0.12)]
REMOVED = (2, 4, 7, 11)
TEMPERATURES = {"makespan": (0.4, 1.3, 4)}
TEMPERATURES_OF_SUMS = (4, 20, 100)
FIRST_SEED, SHOWN = 101, 4


def measure(cell: tuple[str, str]) -> list[str]:
    shop, objective = cell
    pairs = list(itertools.product(REMOVED, TEMPERATURES.get(objective, TEMPERATURES_OF_SUMS)))
    rows = []
    for jobs, machines, count, seconds in SIZES:
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            instance = instance_of(shop, jobs, machines, seed)
            given = {"seed": seed, "time_limit": seconds, "objective": objective}
            runs = [
                flowshop.iterated_greedy(instance, removed=k, temperature=t, **given)
                for k, t in pairs
            ]
            values = [run.value for run in (*runs, ig_classic(instance, **given))]
            rows.append(percent_above(instance, objective, values))
    *means, classic = np.mean(rows, axis=0)
    best = [f"{pairs[k]}: {means[k]:.2f}" for k in np.argsort(means)[:SHOWN]]
    return [shop, objective, *best, f"{classic:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", nargs="+", default=SHOPS)
    parser.add_argument("--objectives", nargs="+", default=list(OBJECTIVES))
    parser.add_argument("--processes", type=int, default=1)
    options = parser.parse_args()
    print_machine()
    with ProcessPoolExecutor(options.processes) as pool:
        cells = itertools.product(options.shops, options.objectives)
        headings = ["shop", "objective", *map(str, range(1, SHOWN + 1)), "`ig_classic`"]
        print_table(headings, pool.map(measure, cells))
