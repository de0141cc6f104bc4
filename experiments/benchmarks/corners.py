"""Every shop x objective x size x built-in algorithm, in equal time.

A cell gives by how many % `solve` is above the best algorithm in the mean, and then by how many
`ig` is above `ig_classic`. Bold marks a miss: over 0.2 and over 0.1. A ! says that NEH fitted the
budget and beat `solve`.
"""

import argparse
import contextlib
import itertools
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from experiments.corners import SHOPS, instance_of, percent_above
from experiments.measuring import print_machine, print_table
from flowshop import InputError, InputWarning
from flowshop.problem.objectives import OBJECTIVES
from flowshop.search.registry import built_in

# Jobs, machines, instances and seconds.
SIZES = [(20, 10, 4, 0.03), (50, 20, 3, 0.15), (200, 20, 2, 0.3), (1000, 20, 1, 0.5)]
MOST_ABOVE_THE_BEST, MOST_ABOVE_THE_CLASSIC = 0.2, 0.1


def cell(shop: str, objective: str, size: tuple[int, int, int, float], names: list[str]) -> str:
    jobs, machines, count, seconds = size
    above, loses_to_neh = defaultdict(list), False
    for seed in range(1, count + 1):
        instance, results = instance_of(shop, jobs, machines, seed), {}
        for name in names:
            given = {"seed": seed, "time_limit": seconds, "objective": objective}
            with contextlib.suppress(InputError):  # it does not serve this problem
                results[name] = built_in()[name].call(instance, **given)
        if results["neh"].cpu_seconds > seconds:
            del results["neh"]
        loses_to_neh |= results.get("neh", results["auto"]).value < results["auto"].value
        percents = percent_above(instance, objective, [result.value for result in results.values()])
        for name, percent in zip(results, percents, strict=True):
            above[name].append(percent)
    means = {name: np.mean(percents) for name, percents in above.items() if len(percents) == count}
    best = min(means, key=means.__getitem__)
    behind, weaker = means["auto"] - means[best], means["ig"] - means["ig_classic"]
    first = f"**{behind:.2f} ({best})**" if behind > MOST_ABOVE_THE_BEST else f"{behind:.2f}"
    second = f"**{weaker:+.2f}**" if weaker > MOST_ABOVE_THE_CLASSIC else f"{weaker:+.2f}"
    return f"{first}{'!' if loses_to_neh else ''}, {second}"


def row(
    sizes: list[tuple[int, int, int, float]], names: list[str], problem: tuple[str, str]
) -> list[str]:
    warnings.simplefilter("ignore", InputWarning)
    return [*problem, *(cell(*problem, size, names) for size in sizes)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shops", nargs="+", default=SHOPS)
    parser.add_argument("--objectives", nargs="+", default=list(OBJECTIVES))
    parser.add_argument("--jobs", nargs="+", type=int, default=[size[0] for size in SIZES])
    parser.add_argument("--without", nargs="+", default=[], metavar="ALGORITHM")
    parser.add_argument("--processes", type=int, default=1)
    options = parser.parse_args()
    sizes = [size for size in SIZES if size[0] in options.jobs]
    measure = partial(row, sizes, [name for name in built_in() if name not in options.without])
    print_machine()
    with ProcessPoolExecutor(options.processes) as pool:
        rows = pool.map(measure, itertools.product(options.shops, options.objectives))
        print_table(["shop", "objective", *(f"{n}x{m}" for n, m, _, _ in sizes)], rows)
