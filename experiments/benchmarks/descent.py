"""From a random start to a 1-optimum: `search` against the same descent in a peer's binary.

The binary reads `n m k`, m rows of times and k orders on stdin. From each order it visits the
positions in a cycle, moves the job there to its earliest best gap if that gains, and stops after
n idle visits. It prints the seconds spent in the descents, then the k makespans.
"""

import argparse
import subprocess
import time

import numpy as np

import flowshop
from experiments.measuring import duration, print_machine, print_table

STARTS = {"50x5": 40, "50x20": 30, "100x5": 40, "100x20": 8, "200x20": 2, "500x20": 1}
ROUNDS = 9


def time_both(peer: str, instance: flowshop.Instance, starts: int) -> tuple[float, float]:
    generator = np.random.default_rng(0)
    orders = [generator.permutation(instance.jobs) for _ in range(starts)]
    numbers = [instance.jobs, instance.machines, starts, *instance.times.T.flat, *np.ravel(orders)]
    question, rounds = " ".join(map(str, numbers)), []
    for _ in range(ROUNDS):
        answer = subprocess.run([peer], input=question, capture_output=True, text=True, check=True)
        theirs, *makespans = map(float, answer.stdout.split())
        began = time.perf_counter()
        results = [flowshop.search(instance, 1, start=order) for order in orders]
        rounds.append((theirs / starts, (time.perf_counter() - began) / starts))
        assert makespans == [result.makespan for result in results], "the descents differ"
    return tuple(np.min(rounds, axis=0))


def measure(peer: str, size: str) -> tuple[str, ...]:
    pairs = [time_both(peer, instance, STARTS[size]) for instance in flowshop.load_instances(size)]
    theirs, ours = np.mean(pairs, axis=0)
    return size, duration(theirs), duration(ours), f"{theirs / ours:.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", help="the path of the peer's binary")
    binary = parser.parse_args().peer
    print_machine()
    print_table(["size", "peer", "flowshop", "ratio"], (measure(binary, size) for size in STARTS))
