"""The runner at scale: its overhead on two workers, and a million runs."""

import argparse
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any
from unittest import mock

import psutil

import flowshop
from experiments.measuring import duration, print_machine, print_table
from flowshop.problem.problem import problem_of
from flowshop.problem.randomness import random_orders
from flowshop.runner.pool.pool import Pool
from flowshop.search.algorithms.s_opt import batch_runner

Rows = Iterator[tuple[str, str]]
WORKERS = 2
SHORT = {"instances": "50x20", "s": 1, "starts": 4000}
TURNS = {"instances": "50x20", "s": [1, 2], "starts": 250}
LONG_SECONDS = 60
MIXED_PARTS = [
    {"algorithms": "s_opt", "s": 1, "starts": 20_000},
    {"algorithms": "ig", "time_limit": LONG_SECONDS, "starts": 1},
]
MIXED = {"instances": "ta051", "algorithms": None, "s": None, "starts": None, "parts": MIXED_PARTS}
MILLION = ["run", "instances.select=20x20", "s=1", "starts=100000"]


def timed_sweep(workers: int = WORKERS, **keys: Any) -> tuple[Any, float, float]:
    """The rows, and the wall and driver CPU time from the first batch sent to the last save."""
    marks = []
    dispatch, close = Pool._dispatch, Pool.close

    def mark_start(pool: Pool) -> None:
        if len(pool._idle) == workers and not marks:  # as for the bare processes, all are warm
            marks.append((time.perf_counter(), time.process_time()))
        if marks:
            dispatch(pool)

    def mark_end(pool: Pool) -> None:
        marks.append((time.perf_counter(), time.process_time()))
        close(pool)

    with (
        tempfile.TemporaryDirectory() as output,
        mock.patch.multiple(Pool, _dispatch=mark_start, close=mark_end),
        redirect_stdout(sys.stderr),
    ):
        runs = flowshop.run(**keys, workers=workers, output=output)
    return runs, marks[1][0] - marks[0][0], marks[1][1] - marks[0][1]


def search_barely(name: str, s: int, seeds: list[int]) -> None:
    instance = flowshop.load_instance(name)
    if s:
        search = batch_runner(problem_of(instance), s, "first", True)
        search(random_orders(instance.jobs, seeds), seeds, None)
    else:
        flowshop.iterated_greedy(instance, *seeds, LONG_SECONDS)


def warm_up() -> None:
    search_barely("ta051", 2, [0])
    search_barely("ta051", 1, [0])
    flowshop.iterated_greedy(flowshop.load_instance("ta051"), time_limit=1)


def bare_seconds(runs: Any) -> float:
    """The same searches in plain processes that store nothing, long ones first."""
    tasks = [
        (name, s, own.seed.tolist()[first : first + 250])
        for (s, name), own in runs.groupby(["s", "instance"])
        for first in range(0, len(own), 250)
    ]
    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn")) as pool:
        for started in [pool.submit(warm_up) for _ in range(WORKERS)]:
            started.result()
        began = time.perf_counter()
        list(pool.map(search_barely, *zip(*tasks, strict=True)))
        return time.perf_counter() - began


def efficiency(title: str, keys: dict[str, Any], rounds: int) -> Rows:
    totals, searching = [0.0, 0.0], 0.0
    for _ in range(rounds):
        runs, seconds, _ = timed_sweep(**keys)
        searching += runs.cpu_seconds.sum() / WORKERS
        totals = [totals[0] + bare_seconds(runs), totals[1] + seconds]
    bare, ours = (total / rounds for total in totals)
    yield title, f"{100 * bare / ours:.0f} % ({bare:.1f} s against {ours:.1f} s)"
    yield "the workers' time that is stored as search", f"{100 * searching / totals[1]:.0f} %"


def short() -> Rows:
    yield from efficiency("efficiency, sub-millisecond runs", SHORT, rounds=6)
    yield from efficiency("efficiency, s = 1 and 2 in turns", TURNS, rounds=4)


def mixed() -> Rows:
    yield from efficiency("efficiency, with a minute-long run", MIXED, rounds=1)


def command(*arguments: str) -> tuple[float, float]:
    """The wall time and the peak megabytes of the command's own process."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "flowshop", *arguments], stdout=sys.stderr)
    while process.poll() is None:
        status = Path(f"/proc/{process.pid}/status").read_text().split()
        peak = int(status[status.index("VmHWM:") + 1]) if "VmHWM:" in status else peak
        time.sleep(0.05)
    assert process.returncode == 0
    return time.perf_counter() - began, peak * 1024 / 1e6


def million() -> Rows:
    with tempfile.TemporaryDirectory() as output:
        for title in ("a million runs at 20x20", "the same command again"):
            seconds, megabytes = command(*MILLION, f"output={output}")
            yield title, f"{duration(seconds)}, driver {megabytes:.0f} MB"
        files = [path.stat().st_size for path in Path(output).rglob("*.*")]
        yield "its folder", f"{len(files)} files, {sum(files) / 1e6:.0f} MB"
        for name in ("report", "verify"):
            yield f"`flowshop {name}` on it", duration(command(name, output)[0])


if __name__ == "__main__":
    benchmarks = {function.__name__: function for function in (short, mixed, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(benchmarks), help=", ".join(benchmarks))
    names = parser.parse_args().names
    print_machine()
    print_table(["", "measured"], [row for name in names for row in benchmarks[name]()])
