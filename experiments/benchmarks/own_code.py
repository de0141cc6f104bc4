"""The tutorial's compiled iterated greedy against `ig_classic`, and the cost of a tuner's trial."""

import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import flowshop
from experiments.measuring import duration, print_machine, print_table
from flowshop.search.algorithms.ig_classic import ig_classic

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
SECONDS = 0.5


def iterations() -> Iterator[list[object]]:
    names: dict[str, Any] = {}
    for code in re.findall(r"```python\n(.*?)```", TUTORIAL.read_text(), re.S)[:2]:
        exec(code, names)
    for size in ("50x20", "200x20"):
        instances = flowshop.load_instances(size)[:4]
        theirs = ours = 0
        for instance in instances:
            theirs += names["greedy"](instance, None, 0, SECONDS).iterations
            ours += ig_classic(instance, 0, SECONDS).iterations
        rates = (f"{count / len(instances) / SECONDS:,.0f}" for count in (ours, theirs))
        yield [size, *rates, f"{100 * theirs / ours:.0f} %"]


def trial_overhead(trials: int = 6) -> float:
    """The wall time of a later trial beyond its runs, at worst."""
    overheads = []
    with flowshop.start_ray(), tempfile.TemporaryDirectory() as output, redirect_stdout(sys.stderr):
        for removed in range(1, trials + 1):
            keys = {"algorithms": "ig_classic", "ig_classic": {"removed": removed}, "starts": 3}
            began = time.perf_counter()
            runs = flowshop.run(instances="ta051", time_limit=0.01, output=output, **keys)
            overheads.append(time.perf_counter() - began - runs.cpu_seconds.sum())
    return max(overheads[1:])


if __name__ == "__main__":
    print_machine()
    print_table(["size", "`ig_classic`, iterations/s", "the tutorial's", "ratio"], iterations())
    print(f"a later trial takes at most {duration(trial_overhead())} beyond its runs")
