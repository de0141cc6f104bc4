"""Which algorithm `solve` should follow, by size and budget, on random instances.

A cell is the mean % above the best makespan of any algorithm in its row. `solve` should be the
least of each row, within the noise.
"""

import argparse
import itertools
from collections.abc import Iterator
from multiprocessing import get_context

import numpy as np

import flowshop
from experiments.measuring import print_machine, print_table
from flowshop.search.registry import built_in

SIZES = "20x20 30x20 50x10 50x20 100x10 100x20 100x40 200x20 200x40 200x60 400x20 400x40 400x60"


def instance_of(shop: str, size: str, seed: int) -> flowshop.Instance:
    if shop != "release_dates":
        return flowshop.load_instance(f"random_{size}_{seed}", shop=shop)
    plain = flowshop.load_instance(f"random_{size}_{seed}")
    releases = np.random.default_rng(seed).integers(0, plain.lower_bound // 2, plain.jobs)
    return flowshop.Instance(plain.times, release_dates=releases)


def makespan(algorithm: str, shop: str, size: str, seed: int, time_factor: float) -> float:
    instance = instance_of(shop, size, seed)
    seconds = time_factor * instance.ticks.size / 1000
    return built_in()[algorithm].call(instance, time_limit=seconds).value


def rows(options: argparse.Namespace) -> Iterator[list[object]]:
    seeds = range(options.first, options.first + options.count)
    classes = list(itertools.product(options.shops, options.time_factors, options.sizes))
    runs = [
        (a, shop, size, k, f)
        for shop, f, size in classes
        for a in options.algorithms
        for k in seeds
    ]
    with get_context("spawn").Pool() as pool:
        values = np.reshape(pool.starmap(makespan, runs, 1), (len(classes), -1, len(seeds)))
    for own, table in zip(classes, values, strict=True):
        yield [
            *own,
            *(f"{100 * mean:.2f}" for mean in (table / table.min(axis=0) - 1).mean(axis=1)),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", nargs="+", default=["ordinary"])
    parser.add_argument("--sizes", nargs="+", default=SIZES.split())
    parser.add_argument("--time-factors", nargs="+", type=float, default=[0.1, 1.5, 15])
    parser.add_argument("--algorithms", nargs="+", default=["auto", "anneal", "beam", "ig"])
    parser.add_argument("--count", type=int, default=3, help="instances of each size")
    parser.add_argument("--first", type=int, default=1, help="the seed of the first instance")
    options = parser.parse_args()
    print_machine()
    print_table(["shop", "ms", "size", *options.algorithms], rows(options))
