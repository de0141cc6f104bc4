"""The wall time of a user's first commands, with an empty cache and with a full one."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from experiments.measuring import duration, print_machine, print_table

COMMANDS = ["run", "solve ta051 --time-limit 1", "solve ta051 --time-limit 1 --shop blocking"]


def cold_and_warm(checkout: Path, command: str) -> list[float]:
    seconds, arguments = [], [sys.executable, "-m", "flowshop", *command.split()]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(checkout)}
        for _ in range(2):
            with tempfile.TemporaryDirectory() as folder:  # so that no sweep resumes
                began = time.perf_counter()
                subprocess.run(
                    arguments, cwd=folder, env=environment, capture_output=True, check=True
                )
                seconds.append(time.perf_counter() - began)
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("others", nargs="*", type=Path, help="checkouts to compare with")
    checkouts = [*parser.parse_args().others, Path(__file__).parents[2]]
    print_machine()
    rows = (
        [command, checkout.name, *map(duration, cold_and_warm(checkout.absolute(), command))]
        for command in COMMANDS
        for checkout in checkouts
    )
    print_table(["command", "checkout", "empty cache", "full cache"], rows)
