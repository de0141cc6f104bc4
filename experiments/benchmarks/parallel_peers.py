"""`solve` against peers that get ten times its budget, with factories or parallel machines."""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import flowshop
from experiments.measuring import print_machine, print_table

TIME_FACTOR, PEERS_TIME_FACTOR = 1.5, 15
FACTORIES = [("ta017", 4), ("ta037", 2), ("ta047", 7), ("ta057", 4), ("ta077", 2)]

Peer = Callable[[flowshop.Instance], str]


def by_pyjobshop(python: Path, instance: flowshop.Instance) -> str:
    seconds = PEERS_TIME_FACTOR * instance.ticks.size / 1000
    counts = instance.machines_per_stage or [1] * instance.machines
    shop = [instance.times.tolist(), instance.factories, counts, seconds]
    command = [python, "-P", Path(__file__).with_name("pyjobshop_model.py")]
    said = subprocess.check_output(command, input=json.dumps(shop), text=True)
    return f"{float(said):.0f}".replace("inf", "none")


def by_dpfsp(program: Path, instance: flowshop.Instance) -> str:
    """Eddy9714/DPFSP, with its default population. It writes a report beside the file."""
    rows = (" ".join(f"{k} {time}" for k, time in enumerate(row)) for row in instance.times)
    with tempfile.TemporaryDirectory() as folder:
        size = f"{instance.jobs} {instance.machines} {instance.factories}"
        Path(folder, "shop.txt").write_text("\n".join([size, *rows]))
        subprocess.run([program, "shop.txt", "50", str(PEERS_TIME_FACTOR)], cwd=folder, check=True)
        return next(Path(folder).glob("*.csv")).read_text().splitlines()[1].split(";")[10]


def by_moaig(program: Path, instance: flowshop.Instance) -> str:
    """wangyuting9836/HFSP_MOAIG, under a `main` that takes a file and the time factor."""
    rows = [instance.ticks.shape, instance.machines_per_stage, *instance.times.T]
    with tempfile.NamedTemporaryFile("w") as file:
        print("\n".join(" ".join(map(str, row)) for row in rows), file=file, flush=True)
        return subprocess.check_output(
            [program, file.name, str(PEERS_TIME_FACTOR)], text=True
        ).split()[-1]


def compare(instances: list[flowshop.Instance], peers: dict[str, Peer]) -> None:
    def row(instance: flowshop.Instance) -> list[object]:
        found = flowshop.solve(instance, TIME_FACTOR * instance.ticks.size / 1000)
        theirs = (peer(instance) for peer in peers.values())
        return [instance.name, instance.best_known, found.makespan, *theirs]

    print_table(["instance", "best known", "flowshop", *peers], map(row, instances))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pyjobshop", type=Path, help="the Python of an environment that has it")
    parser.add_argument("--dpfsp", type=Path, help="the program")
    parser.add_argument("--moaig", type=Path, help="the program")
    parser.add_argument("--files", nargs="+", help="of hybrid instances, for it")
    options = parser.parse_args()
    print_machine()
    general = {"PyJobShop": partial(by_pyjobshop, options.pyjobshop)} if options.pyjobshop else {}
    if options.dpfsp:
        instances = [flowshop.load_instance(name, factories=count) for name, count in FACTORIES]
        compare(instances, {"DPFSP": partial(by_dpfsp, options.dpfsp), **general})
    if options.moaig:
        instances = flowshop.load_instances(options.files)
        compare(instances, {"MOAIG": partial(by_moaig, options.moaig), **general})
