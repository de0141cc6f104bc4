"""Start-up, memory, and by how much a search overshoots its time limit."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import flowshop
from experiments.measuring import duration, print_machine, print_table

FIRST_SEARCH = "import flowshop; flowshop.search(flowshop.load_instance('ta051'), s=2)"
# Linux only: writing 5 to clear_refs resets the peak.
MEMORY = """
import flowshop, pathlib, re
def kilobytes(name):
    return int(re.search(name + r":\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
instance = flowshop.load_instance("random_800x60_1")
flowshop.search(flowshop.Instance(instance.times[:20] * 1000))  # loads the kernels
pathlib.Path("/proc/self/clear_refs").write_text("5")
before = kilobytes("VmRSS")
# Levels of 3 and up would be reached only after hours, so each is entered directly.
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search
local = new_local_search(problem_of(instance))
local.start(1.0)
value = local.go_to(local.order.copy())
level = local._improving({s}, True, True), local.order[:{s}].copy(), 2**62, value
local.descend(value) if {s} == 1 else local.take(*level)
print((kilobytes("VmHWM") - before) / 1000)
"""


def python(*arguments: str, **environment: str) -> tuple[float, str]:
    command, began = [sys.executable, *arguments], time.perf_counter()
    output = subprocess.check_output(command, env=os.environ | environment, text=True)
    return time.perf_counter() - began, output


def start_up() -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as cache:
        cold, *warm = (python("-c", FIRST_SEARCH, NUMBA_CACHE_DIR=cache)[0] for _ in range(6))
    yield "import and a first search at s = 2, compiling", duration(cold)
    yield "the same, cached (best of 5)", duration(min(warm))
    solve = [python("-m", "flowshop", "solve", "ta051", "--time-limit", "1")[0] for _ in range(3)]
    yield "`flowshop solve` beyond its budget (best of 3)", duration(min(solve) - 1)


def overshoot(name: str) -> tuple[str, str]:
    instance = flowshop.load_instance(name)
    excess = [
        result.cpu_seconds - limit
        for limit in (0.001, 0.03, 0.5)
        for result in (
            *(flowshop.search(instance, 9, 0, None, limit, strategy=k) for k in ("first", "best")),
            flowshop.iterated_greedy(instance, 0, limit),
        )
    ]
    return f"worst overshoot at {instance.jobs}x{instance.machines}", duration(max(excess))


if __name__ == "__main__":
    print_machine()
    names = ("ta021", "ta111", "random_800x60_1", "random_100000x20_1", "random_2000x1000_1")
    rows = [*start_up(), *map(overshoot, names)]
    for s in (1, 2, 3, 9):
        megabytes = float(python("-c", MEMORY.format(s=s))[1])
        rows.append((f"memory of a search at 800x60, s = {s}", f"{megabytes:.0f} MB"))
    print_table(["", "measured"], rows)
