"""How much sooner threads, or Ray's workers, end one search or proof than one of them does.

The last column is what the machine allows: so many times the work of one process, which as many
independent processes do in its time.
"""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any
from unittest import mock

import flowshop
from experiments.measuring import duration, print_machine, print_table
from flowshop import load_instance
from flowshop.runner.dealing.proof_work import ProofWork

CASES: dict[str, Callable[[int], Any]] = {
    "s = 3 at 200x20": lambda k: flowshop.search(load_instance("ta101"), 3, threads=k),
    "s = 2 at 500x20": lambda k: [
        flowshop.search(load_instance("ta111"), 2, seed, threads=k) for seed in range(3)
    ],
    "a wide beam at 200x20": lambda k: flowshop.beam_search(
        load_instance("ta101"), width=35_000, threads=k
    ),
    "the proof of ta028": lambda k: flowshop.optimum(load_instance("ta028"), threads=k),
    "s = 2 at 20x20, 2,000 times": lambda k: [
        flowshop.search(small, 2, seed, threads=k)
        for small in [load_instance("ta021")]
        for seed in range(2000)
    ],
}


def wall_seconds(case: str, threads: int) -> float:
    began = time.perf_counter()
    CASES[case](threads)
    return time.perf_counter() - began


def warm_up(threads: int) -> None:
    instance = load_instance("ta101")
    flowshop.search(instance, 3, time_limit=0.1, threads=threads)
    flowshop.beam_search(instance, width=1000, threads=threads)
    flowshop.optimum(instance, 0.5, threads=threads)


def on_ray(workers: int) -> float:
    """The proof's own clock, which starts with its first worker."""
    with (
        tempfile.TemporaryDirectory() as output,
        mock.patch.object(ProofWork, "result", autospec=True, side_effect=ProofWork.result) as end,
    ):
        flowshop.prove(load_instance("ta024"), output, workers=workers)
    return end.call_args.args[0]._spent.seconds


def row(case: str, threads: int, rounds: int, pool: ProcessPoolExecutor) -> list[str]:
    def side_by_side() -> float:
        return max(pool.map(wall_seconds, [case] * threads, [1] * threads))

    times = [(wall_seconds(case, 1), wall_seconds(case, threads)) for _ in range(rounds)]
    one, many = map(min, zip(*times, strict=True))
    return [case, duration(one), f"{one / many:.2f}", f"{threads * one / side_by_side():.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=2)
    options = parser.parse_args()
    print_machine()
    for count in (1, options.threads):
        warm_up(count)
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(options.threads, spawning, warm_up, (1,)) as processes:
        list(processes.map(warm_up, [1] * options.threads))
        rows = (row(case, options.threads, options.rounds, processes) for case in CASES)
        print_table(["work", "one thread", "times sooner", "the machine's limit"], rows)
    one, many = on_ray(1), on_ray(options.threads)
    print(f"`prove ta024`: {duration(one)} on one worker, and {one / many:.2f} times sooner on all")
