"""Iterated greedy on all 120 Taillard instances: % above `best_known_classic`, on one core."""

import argparse
import sys

import numpy as np
import pandas as pd
from measuring import print_machine, print_table

import flowshop


def measure(seeds: int, time_factor: float) -> pd.DataFrame:
    classic = flowshop.load_instances("taillard", best_known="best_known_classic")
    rows = []
    for seed in range(seeds):
        for instance in classic:
            result = flowshop.iterated_greedy(
                instance, seed, time_factor * instance.times.size / 1e3
            )
            rpd = 100 * (result.makespan / instance.best_known - 1)
            rows.append((f"{instance.jobs}x{instance.machines}", seed, rpd, result.iterations))
            if result.makespan < flowshop.load_instance(instance.name).best_known:
                print(f"NEW RECORD on {instance.name}: {result.makespan}, {result.order}")
        mean = np.mean([row[2] for row in rows[-len(classic) :]])
        print(f"seed {seed}: {mean:.3f} %", file=sys.stderr, flush=True)
    return pd.DataFrame(rows, columns=["size", "seed", "rpd", "iterations"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-factor", type=float, default=1.5, help="ms for each job x machine")
    options = parser.parse_args()
    print_machine()
    runs = measure(options.seeds, options.time_factor)
    print_table(
        ["size", "mean %", "iterations"],
        (
            (size, f"{own.rpd.mean():.3f}", f"{own.iterations.mean():,.0f}")
            for size, own in [*runs.groupby("size", sort=False), ("all", runs)]
        ),
    )
