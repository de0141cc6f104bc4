"""Iterated greedy against a peer's two algorithms, which get ten times the time.

The peer's binary is called as `BINARY local|tree FILE SECONDS SEED` and prints a makespan. FILE
holds `n m` and m rows of times. Tree search draws no random numbers, so it runs once.
"""

import argparse
import subprocess
import tempfile

import numpy as np
from measuring import print_machine, print_table

import flowshop

INSTANCES = ["ta051-ta053", "ta081-ta083", "ta091-ta092", "ta101", "ta111"]
SEEDS = range(3)
OUR_FACTOR, PEER_FACTOR = 0.5e-3, 5e-3  # seconds for each job x machine


def run_peer(binary: str, algorithm: str, instance: flowshop.Instance, seed: int) -> float:
    with tempfile.NamedTemporaryFile("w") as file:
        header = f"{instance.jobs} {instance.machines}"
        np.savetxt(file.name, instance.times.T, "%d", header=header, comments="")
        seconds = PEER_FACTOR * instance.times.size
        command = [binary, algorithm, file.name, str(seconds), str(seed)]
        return float(subprocess.run(command, capture_output=True, check=True).stdout)


def measure(binary: str, instance: flowshop.Instance) -> list[float]:
    seconds = OUR_FACTOR * instance.times.size
    return [
        np.mean([flowshop.iterated_greedy(instance, seed, seconds).makespan for seed in SEEDS]),
        np.mean([run_peer(binary, "local", instance, seed) for seed in SEEDS]),
        run_peer(binary, "tree", instance, 0),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", help="the path of the peer's binary")
    peer = parser.parse_args().peer
    print_machine()
    instances = flowshop.load_instances(INSTANCES)
    makespans = np.array([measure(peer, instance) for instance in instances])
    deviations = 100 * (makespans / [[instance.best_known] for instance in instances] - 1)
    rows = [
        (f"{instance.name} ({instance.jobs}x{instance.machines})", *row.round(1))
        for instance, row in zip(instances, makespans, strict=True)
    ]
    rows.append(("mean makespan", *makespans.mean(axis=0).round(1)))
    rows.append(("mean % above best known", *deviations.mean(axis=0).round(3)))
    print_table(["instance", "flowshop", "local search", "tree search"], rows)
