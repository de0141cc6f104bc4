"""`solve` against the two algorithms of a peer, which gets five or ten times the time.

The peer is called as `BINARY local|tree FILE SECONDS SEED OBJECTIVE`, and prints the value first.
FILE holds `n m`, m rows of times and any due dates. For a blocking shop, OBJECTIVE is `blocking`,
and only its local search runs.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator

import numpy as np

import flowshop
from experiments.measuring import print_machine, print_table

# Ours and the peer's, in seconds for each job x machine.
FACTORS = {"makespan": (1e-4, 1e-3), "flowtime": (1e-3, 5e-3), "tardiness": (1e-3, 5e-3)}
FACTORS["blocking"] = 1.5e-3, 1.5e-2


def run_peer(binary: str, algorithm: str, instance: flowshop.Instance, objective: str) -> float:
    due_dates = instance.due_dates if objective == "tardiness" else []
    numbers = [instance.jobs, instance.machines, *instance.times.T.flat, *due_dates]
    with tempfile.NamedTemporaryFile("w") as file:
        print(*map(int, numbers), file=file, flush=True)
        seconds = FACTORS[objective][1] * instance.times.size
        command = [binary, algorithm, file.name, str(seconds), "0", objective]
        return float(subprocess.check_output(command).split()[0])


def rows(binary: str, objective: str, selectors: list[str]) -> Iterator[list[str]]:
    leads, is_blocking = [], objective == "blocking"
    for instance in flowshop.load_instances(
        selectors, shop=objective if is_blocking else "ordinary"
    ):
        seconds = FACTORS[objective][0] * instance.times.size
        ours = flowshop.solve(
            instance, seconds, objective="makespan" if is_blocking else objective
        ).value
        theirs = [
            run_peer(binary, name, instance, objective)
            for name in ("local", "tree")[: 2 - is_blocking]
        ]
        leads.append(100 * (min(theirs) - ours) / max(1, min(theirs)))
        yield [
            instance.name,
            *(f"{value:.0f}" for value in (ours, *theirs)),
            *[""] * is_blocking,
            f"{leads[-1]:+.2f}",
        ]
    yield ["mean", "", "", "", f"{np.mean(leads):+.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("objective", choices=FACTORS)
    parser.add_argument("selectors", nargs="+")
    print_machine()
    headings = ["instance", "flowshop", "local search", "tree search", "lead %"]
    print_table(headings, rows(**vars(parser.parse_args())))
