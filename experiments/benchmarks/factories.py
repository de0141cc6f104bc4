"""Several factories: `solve` against the best-known values, proofs, and the blocking shop."""

import argparse
import csv
import math
from functools import partial
from pathlib import Path

import numba
import numpy as np

import flowshop
from experiments.benchmarks.scalar import best_insertion
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop.kernel.lanes.scalars import Array
from flowshop.search.algorithms.ig_classic import ig_classic

SEVENTHS = [f"ta{number:03}" for number in range(7, 120, 10)]
TIME_FACTOR, SAMPLED_PAIRS = 1.5, 40


@numba.njit
def best_with_pair(times: Array, orders: Array, sizes: Array, pair: Array, room: Array) -> int:
    """The least makespan with the two jobs anywhere, by Taillard's acceleration for the second.

    `orders` lack both. What a factory takes with one of them or none is computed only once.
    """
    (heads, tails), count = room, len(sizes)
    takes, work = np.zeros((3, count), np.int64), np.empty(orders.shape[1], np.int64)
    for factory in range(count):
        rest = orders[factory, : sizes[factory]]
        for slot in range(2):
            takes[slot, factory] = best_insertion(times, rest, pair[slot], heads, tails)
        takes[2, factory] = heads[len(rest), -1]
    best = 2**62
    for first in range(count):
        for second in range(count):
            value = max(takes[0, first], takes[1, second])
            if first == second:
                size, value = sizes[first], 2**62
                work[:size], work[size] = orders[first, :size], pair[0]
                for gap in range(size, -1, -1):
                    value = min(
                        value, best_insertion(times, work[: size + 1], pair[1], heads, tails)
                    )
                    work[gap], work[gap - 1] = work[gap - 1], pair[0]
            for other in range(count):
                if other != first and other != second:
                    value = max(value, takes[2, other])
            best = min(best, value)
    return best


def proof_times(name: str) -> list[float]:
    """The plain search is timed on a sample of the pairs."""
    instance, one = flowshop.load_instance(name, factories=4), flowshop.load_instance(name)
    found, random, cases = flowshop.search(instance, 2), np.random.default_rng(0), []
    room = np.zeros((2, instance.jobs + 1, instance.machines), np.int64)
    for pair in (random.permutation(instance.jobs)[:2] for _ in range(SAMPLED_PAIRS)):
        rests = [[job for job in order if job not in pair] for order in found.factory_orders]
        orders = np.array([rest + [0] * (instance.jobs - len(rest)) for rest in rests])
        cases.append((instance.times, orders, np.array(list(map(len, rests))), pair, room))
    assert {best_with_pair(*case) for case in cases} == {found.makespan}
    sample, *ours = least_times(
        lambda: [best_with_pair(*case) for case in cases],
        partial(flowshop.is_s_optimal, instance, found.factory_orders, 2),
        partial(flowshop.is_s_optimal, one, flowshop.search(one, 2).order, 2),
    )
    return [sample * math.comb(instance.jobs, 2) / SAMPLED_PAIRS, *ours]


def proofs() -> None:
    plain, ours, one = np.mean([proof_times(f"ta{k:03}") for k in range(81, 91)], axis=0)
    row = [*map(duration, (plain, ours)), f"{plain / ours:.0f}", duration(one)]
    print_table(["plain, 100x20", "flowshop", "ratio", "with one factory"], [row])


def above_the_table(factories: int) -> list[object]:
    instances = flowshop.load_instances(SEVENTHS, factories=factories)
    above = [
        100 * (flowshop.solve(i, TIME_FACTOR * i.ticks.size / 1000).value / i.best_known - 1)
        for i in instances
    ]
    return [factories, *(f"{percent:+.2f}" for percent in (*above, np.mean(above)))]


def table() -> None:
    print_table(["factories", *SEVENTHS, "mean"], map(above_the_table, (2, 4, 7)))


def lead_with_blocking(factories: int) -> list[object]:
    instances = flowshop.load_instances(SEVENTHS[2::3], factories=factories, shop="blocking")
    leads = [
        100 - 100 * flowshop.solve(i, 1).value / ig_classic(i, time_limit=10).value
        for i in instances
    ]
    return [factories, *(f"{lead:+.2f}" for lead in (*leads, np.mean(leads)))]


def blocking() -> None:
    print_table(["% shorter, factories", *SEVENTHS[2::3], "mean"], map(lead_with_blocking, (2, 5)))


def small_files(folder: Path) -> None:
    rows = []
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        result = flowshop.solve(flowshop.load_instance(folder / row["file"]), 1)
        rows.append([row["file"], row["optimum"], result.value, duration(result.trace[-1][0])])
    print_table(["file", "optimum", "flowshop", "found after"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (proofs, table, blocking)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="*", choices=parts, default=parts)
    parser.add_argument("--small", type=Path, help="a folder of small files, with optima.csv")
    options = parser.parse_args()
    print_machine()
    for name in options.parts:
        parts[name]()
    if options.small:
        small_files(options.small)
