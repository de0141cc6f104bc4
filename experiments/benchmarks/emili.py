"""`solve` in one second against federicoPagnozzi/emili in five, with set-ups and without idling."""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import flowshop
from experiments.measuring import print_machine, print_table

INSTANCES = [f"ta{number:03}" for number in range(31, 102, 10)]
SHOPS = {
    "set-ups, 50": {"setups": 50},
    "set-ups, 125": {"setups": 125},
    "no-idle": {"shop": "no_idle"},
}
# The second is from its testing/configurations.txt, which has no line for set-ups. `time 5` ends
# the main loop, since it prints no order when its own timer stops it.
WITH_SETUPS = "SDSTPFS_MS ils first neh locmin sdsttainsert time 5 sdstigo 4 rsacc 0.4"
NO_IDLE = (
    "NIPFSP_MS ils ils first nrz2 locmin ntainsert maxstep 150 niig 8 pmetro 3.8648 0.6922 0.014 "
    "137 time 5 igls 5 first random locmin ntainsert pmetro 3.5859 0.0764 0.076 336"
)


def as_text(instance: flowshop.Instance) -> str:
    lines = [f"{instance.jobs} {instance.machines}"]
    lines += (" ".join(f"{k} {time}" for k, time in enumerate(row)) for row in instance.times)
    for machine, matrix in enumerate([] if instance.setups is None else instance.setups):
        lines += ["SSD"] * (machine == 0) + [
            f"M{machine}",
            *(" ".join(map(str, r)) for r in matrix),
        ]
    return "\n".join(lines) + "\n"


def peers_makespan(program: Path, instance: flowshop.Instance) -> float:
    """Of the order that it prints, by our own evaluation."""
    with tempfile.NamedTemporaryFile("w") as file:
        print(as_text(instance), file=file, flush=True)
        algorithm = NO_IDLE if instance.setups is None else WITH_SETUPS
        command = [program, file.name, *algorithm.split(), "rnds", "1"]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    order = [int(job) - 1 for job in re.findall(r"\d+", said.rpartition("solution")[2])]
    return flowshop.makespan(instance, order)


def measure(program: Path, shop: str) -> list[object]:
    instances = flowshop.load_instances(INSTANCES, **SHOPS[shop])
    leads = [100 - 100 * flowshop.solve(i, 1).value / peers_makespan(program, i) for i in instances]
    return [shop, *(f"{lead:+.2f}" for lead in (*leads, np.mean(leads)))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    program = parser.parse_args().program
    print_machine()
    print_table(["% shorter", *INSTANCES, "mean"], (measure(program, shop) for shop in SHOPS))
