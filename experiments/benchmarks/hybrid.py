"""Parallel machines: pricing against a plain decoder, and `solve` against published values."""

import argparse
import csv
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np

import flowshop
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop import jit
from flowshop.kernel.lanes.scalars import Array, later

TIME_FACTOR, ORDERS = 1.5, 10


@numba.njit
def decode(times: Array, count: int, setups: Array, sequence: Array, room: Array) -> int:
    """It sorts by insertion, which suits a sequence that is nearly sorted already."""
    ends, free, last = room[0], room[1], room[2]
    for turn in range(len(sequence)):
        ends[turn] = 0
    for stage in range(times.shape[1]):
        for machine in range(count):
            free[machine], last[machine] = 0, -1
        for turn in range(len(sequence)):
            job, chosen = sequence[turn], 0
            for machine in range(1, count):
                chosen = machine if free[machine] < free[chosen] else chosen
            start = later(ends[turn], free[chosen])
            if setups.size:
                start = 2**62
                for machine in range(count):
                    setup = setups[stage, last[machine], job] if last[machine] >= 0 else 0
                    ready = later(ends[turn], free[machine] + setup)
                    if ready < start or (ready == start and free[machine] < free[chosen]):
                        start, chosen = ready, machine
                last[chosen] = job
            end = free[chosen] = start + times[job, stage]
            while turn and ends[turn - 1] > end:
                ends[turn], sequence[turn] = ends[turn - 1], sequence[turn - 1]
                turn -= 1
            ends[turn], sequence[turn] = end, job
    return ends[len(sequence) - 1]


@numba.njit
def plainly(times: Array, count: int, setups: Array, orders: Array, values: Array) -> Array:
    """The first job of each order in every gap."""
    room, sequence = np.zeros((3, len(times)), np.int64), orders[0].copy()
    for row, order in enumerate(orders):
        for gap in range(len(order)):
            for position in range(len(order)):
                sequence[position] = order[0 if position == gap else position + (position < gap)]
            values[row, gap] = decode(times, count, setups, sequence, room)
    return values


@numba.njit
def on_lanes(kernels: Any, orders: Array, values: Array) -> Array:
    for row, order in enumerate(orders):
        jit.insertion_values(kernels, order[1:], order[0], values[row])
    return values


def pricing(jobs: int, count: int, has_setups: bool) -> list[object]:
    random = np.random.default_rng(jobs)
    times, setups = (
        random.integers(1, 100, (jobs, 10)),
        random.integers(1, 50, (10 * has_setups, jobs, jobs)),
    )
    instance = flowshop.Instance(
        times, machines_per_stage=count, setups=setups if has_setups else None
    )
    orders = np.array([random.permutation(jobs) for _ in range(ORDERS)])
    plain = partial(plainly, times, count, setups, orders, np.zeros(orders.shape))
    ours = partial(on_lanes, jit.kernels(instance), orders, np.zeros(orders.shape))
    assert (plain() == ours()).all()
    theirs, own = np.array(least_times(plain, ours)) / ORDERS
    return [f"{jobs}x10", count, has_setups, duration(theirs), duration(own), f"{theirs / own:.1f}"]


def numbered_files(folder: Path) -> None:
    instances = flowshop.load_instances(sorted(folder.glob("[0-9]*.txt")))
    above = np.array(
        [
            100 * (flowshop.solve(i, TIME_FACTOR * i.ticks.size / 1000).value / i.best_known - 1)
            for i in instances
        ]
    )
    row = [len(above), *(f"{percent:+.2f}" for percent in (above.mean(), above.min(), above.max()))]
    print_table(["files", "mean % above the best known", "least", "most"], [row])


def listed_files(folder: Path) -> None:
    warnings.simplefilter("ignore", flowshop.InputWarning)
    rows = csv.DictReader((folder / "values.csv").read_text().splitlines())
    above = [
        flowshop.solve(flowshop.load_instance(folder / row["file"]), 1).value
        - int(row["best_known"])
        for row in rows
    ]
    print_table(
        ["files", "reached", "above, at most"],
        [[len(above), sum(by <= 0 for by in above), max(above)]],
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, help="has numbered files, and values.csv of others"
    )
    folder = parser.parse_args().folder
    print_machine()
    cases = [
        (jobs, count, setups) for setups in (False, True) for jobs in (50, 200) for count in (3, 5)
    ]
    print_table(
        ["size", "machines", "set-ups", "plain", "flowshop", "ratio"],
        (pricing(*case) for case in cases),
    )
    if folder:
        numbered_files(folder)
        listed_files(folder)
