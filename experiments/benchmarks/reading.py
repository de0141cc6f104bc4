"""How the time to read a file grows. It needs openpyxl, to write a workbook."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import flowshop
from experiments.measuring import duration, print_machine, print_table


def timed(path: Path) -> str:
    began = time.perf_counter()
    flowshop.load_instances(path)
    return duration(time.perf_counter() - began)


def rows(folder: Path) -> Iterator[tuple[str, str]]:
    random = np.random.default_rng(0)
    for count in (1000, 2000, 4000):
        with (path := folder / f"{count}.txt").open("w") as file:
            for _ in range(count):
                np.savetxt(file, random.integers(1, 100, (5, 20)), "%d", header="20 5", comments="")
        yield f"a file of {count:,} instances of 20x5", timed(path)
    table = pd.DataFrame(random.integers(1, 100, (100_000, 20))).add_prefix("M")
    table.to_excel(folder / "large.xlsx", index=False)
    yield "an xlsx file of 100,000 jobs x 20 machines", timed(folder / "large.xlsx")


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["", "measured"], rows(Path(scratch)))
