"""The s-optimal search against that of another checkout. Both must give the same orders."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import flowshop
from experiments.measuring import duration, print_machine, print_table

# What is timed, s, and the instances.
CASES = [
    *(("search", 2, names) for names in ("ta081-ta090", "ta101-ta110", "ta111-ta113")),
    *(("search", 3, names) for names in ("ta051-ta060", "ta081-ta085", "ta101-ta102")),
    ("proof", 2, "ta081-ta090"),
]
LEAST_SECONDS, MOST_ROUNDS = 0.4, 5
SERVER = """
import json, sys, time, flowshop
flowshop.search(flowshop.load_instance("ta021"), 2)
print("null", flush=True)
for work, s, name in map(json.loads, sys.stdin):
    instance = flowshop.load_instance(name)
    began, order = time.thread_time(), flowshop.search(instance, s).order
    if work == "proof":
        began, order = time.thread_time(), flowshop.is_s_optimal(instance, order, s)
    print(json.dumps([time.thread_time() - began, order]), flush=True)
"""


class Checkout:
    def __init__(self, folder: Path, cache: str) -> None:
        began, pipes = time.perf_counter(), dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        self._process = subprocess.Popen(
            [sys.executable, "-c", SERVER], cwd=folder, env=environment, text=True, **pipes
        )
        self._process.stdout.readline()
        self.first_search = time.perf_counter() - began

    def ask(self, *question: object) -> list[object]:
        print(json.dumps(question), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def time_both(checkouts: list[Checkout], *question: object) -> np.ndarray:
    rounds = []
    while np.sum(rounds) < LEAST_SECONDS and len(rounds) < MOST_ROUNDS:
        seconds, orders = zip(*(checkout.ask(*question) for checkout in checkouts), strict=True)
        assert orders[0] == orders[1], f"the orders differ for {question}"
        rounds.append(seconds)
    return np.min(rounds, axis=0)


def row(title: str, theirs: float, ours: float) -> list[str]:
    return [title, duration(theirs), duration(ours), f"{theirs / ours:.2f}"]


def measure(checkouts: list[Checkout], work: str, s: int, names: str) -> list[str]:
    instances = flowshop.load_instances(names)
    times = [time_both(checkouts, work, s, instance.name) for instance in instances]
    size = f"{instances[0].jobs}x{instances[0].machines}"
    return row(f"{work}, s = {s}, {len(instances)} of {size}", *np.mean(times, axis=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other checkout")
    folders = parser.parse_args().other, Path(__file__).parents[2]
    print_machine()
    with tempfile.TemporaryDirectory() as empty:
        both = [Checkout(folder, empty) for folder in folders]
        rows = [measure(both, *case) for case in CASES]
        rows.append(row("import and first search, compiling", *(c.first_search for c in both)))
    print_table(["work", "other", "this", "ratio"], rows)
