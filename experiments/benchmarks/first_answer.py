"""The wall time of `flowshop solve ta051 --time-limit 1` with an empty cache and a full one."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from experiments.measuring import duration, print_machine, print_table


def cold_and_warm(checkout: Path, shop: str) -> list[float]:
    command = [
        sys.executable,
        "-m",
        "flowshop",
        "solve",
        "ta051",
        "--time-limit=1",
        f"--shop={shop}",
    ]
    seconds = []
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty, "PYTHONPATH": str(checkout)}
        for _ in range(2):
            began = time.perf_counter()
            subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
            seconds.append(time.perf_counter() - began)
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("others", nargs="*", type=Path, help="checkouts to compare with")
    checkouts = [*parser.parse_args().others, Path(__file__).parents[2]]
    print_machine()
    rows = (
        [shop, checkout.name, *map(duration, cold_and_warm(checkout, shop))]
        for shop in ("ordinary", "blocking")
        for checkout in checkouts
    )
    print_table(["shop", "checkout", "empty cache", "full cache"], rows)
