"""Proving a known optimum: `optimum` from an optimal order against a peer given its makespan.

The peer's command has `{number}` for Taillard's instance and `{bound}` for the makespan.
"""

import argparse
import resource
import shlex
import subprocess

import flowshop
from experiments.measuring import duration, print_machine, print_table

NUMBERS = (17, 22, 28, 30, 42)


def measure(command: str, number: int) -> tuple[str, ...]:
    instance = flowshop.load_instance(f"ta{number:03}")
    best = flowshop.optimum(instance)
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    arguments = shlex.split(command.format(number=number, bound=best.makespan))
    subprocess.run(arguments, check=True, capture_output=True)
    theirs = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    proof = flowshop.optimum(instance, start=best.order)
    assert proof.optimal and proof.makespan == instance.best_known
    times = map(duration, (theirs, proof.cpu_seconds))
    return instance.name, *times, f"{theirs / proof.cpu_seconds:.1f}", duration(best.cpu_seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    peer = parser.parse_args().command
    print_machine()
    headings = ["instance", "peer", "flowshop", "ratio", "flowshop from nothing"]
    print_table(headings, (measure(peer, number) for number in NUMBERS))
