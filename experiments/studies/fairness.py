"""Is a run's time its search, and do identical algorithms come out alike under a changing load?"""

import argparse
import multiprocessing
import random
import sys
import tempfile
import time
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from scipy import stats

import flowshop
from experiments.measuring import duration, print_machine, print_table
from flowshop.runner.cluster.connection import ray_session

LEVEL = 0.05


def twin(instance: flowshop.Instance, start: Any, seed: int, time_limit: float) -> list[int]:
    return flowshop.iterated_greedy(instance, seed, time_limit, start=start).order


def sweep(**keys: Any) -> tuple[Any, Any]:
    with tempfile.TemporaryDirectory() as output, redirect_stdout(sys.stderr):
        return flowshop.run(**keys, output=output), flowshop.report.significance_table(output)


def clock() -> None:
    tiny = flowshop.Instance([[3, 5], [4, 1], [2, 6]], "3x2")
    instances = [tiny, "ta001", "ta051"]
    alone, beside = (
        sweep(instances=instances, s=s, starts=starts)[0].query("s == 1").groupby("instance")
        for s, starts in (([1], 5000), ([1, 3], 100))
    )
    seconds, among = alone.cpu_seconds.mean(), beside.cpu_seconds.mean()
    rows = [
        (
            name,
            duration(own),
            f"{100 * own / seconds['ta051']:.1f} %",
            duration(among[name]),
        )
        for name, own in seconds.items()
    ]
    print_table(["instance", "s = 1", "of ta051", "in turns with s = 3"], rows)


def changing_load() -> None:
    """Thrash the caches or rest, for spells of up to two seconds."""
    memory = np.ones(2**24)
    while True:
        until = time.monotonic() + random.uniform(0.1, 2)
        while time.monotonic() < until:
            memory += 1
        time.sleep(random.uniform(0.1, 2))


def identical(sweeps: int) -> None:
    keys = {"instances": ["50x20", "100x20"], "algorithms": ["ig", twin], "starts": 3}
    load = multiprocessing.get_context("spawn").Process(target=changing_load, daemon=True)
    load.start()
    try:
        tests = [sweep(**keys, time_factor=0.01, seed=seed)[1].iloc[0] for seed in range(sweeps)]
    finally:
        load.kill()
    rejected = sum(test.p < LEVEL for test in tests)
    chance = stats.binomtest(rejected, sweeps, LEVEL, "greater").pvalue
    ahead = [sum(sign * test.advantage > 0 for test in tests) for sign in (-1, 1)]
    headings = ["sweeps", f"p < {LEVEL}", "chance of as many", "ig ahead", "twin ahead"]
    print_table(headings, [(sweeps, rejected, f"{chance:.2f}", *ahead)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweeps", type=int, default=60, help="of identical algorithms")
    count = parser.parse_args().sweeps
    print_machine()
    with ray_session(None, 2):
        clock()
        if count:
            identical(count)
