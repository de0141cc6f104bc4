"""The efficiency of a sweep and of a proof on many simulated workers, and on 40 real ones.

Efficiency is the share of the workers' time that goes to runs or to the tree, from when all are
ready until the last result is saved.
"""

import argparse
import math
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pyarrow as pa

import flowshop
from experiments.benchmarks.scale import timed_sweep
from experiments.benchmarks.simulated_ray import Costs, SimulatedRay, measure_costs
from experiments.measuring import duration, print_machine, print_table
from flowshop.config.composition import compose
from flowshop.config.plan import MAX_RUNS, Group
from flowshop.config.planned_sweep import plan_sweep
from flowshop.problem.problem import problem_of
from flowshop.runner.dealing.progress import SweepProgress
from flowshop.runner.dealing.proof_work import ProofWork
from flowshop.runner.dealing.sweep_work import SweepWork
from flowshop.runner.pool.pool import Limits, Pool
from flowshop.runner.worker.execution import Batch, Outcome, Progress, execute
from flowshop.runner.worker.rounds import Chunk
from flowshop.search.local import new_local_search
from flowshop.search.proving import optimality
from flowshop.search.setting import Setting
from flowshop.search.sharing import subtrees
from flowshop.store import schema
from flowshop.store.checkpoint import Checkpoint
from flowshop.store.writing import Writer

Row = list[object]
REAL_WORKERS, REAL_SECONDS = 40, 20
_SPREAD = 0.1  # of a batch's time


def _row(title: str, workers: int, seconds: float, work: float, driver: float) -> Row:
    shares = (f"{100 * share / seconds:.0f} %" for share in (work / workers, driver))
    return [title, workers, duration(seconds), *shares]


def _simulate(ray: SimulatedRay, source: Any, workers: int, save: Callable[[], None]) -> Row:
    pool = Pool(source, Limits(None, 600, False), print)
    with mock.patch.object(pool, "_dispatch"):
        while len(pool._idle) < workers:
            pool.step()
    began, ray.idle_seconds = ray.monotonic(), 0
    while pool.has_work:
        pool.step()
        save()
    seconds = ray.monotonic() - began
    return [workers, seconds, ray.work_seconds, seconds - ray.idle_seconds]


def sweep(costs: Costs, workers: int, run_seconds: float, runs: int) -> Row:
    def work(batch: Batch) -> tuple[Outcome, float]:
        each = run_seconds * dice.uniform(1 - _SPREAD, 1 + _SPREAD)
        counts, left = [], math.ceil(batch.time_slice / each)
        for chunk in batch.chunks:
            counts.append(min(left, len(chunk.starts)))
            left -= counts[-1]
        rows = sample.take(np.arange(sum(counts)) % len(sample))
        progress = [Progress(count, count * each) for count in counts]
        return Outcome(rows, schema.TRACES.empty_table(), progress), sum(counts) * each

    with tempfile.TemporaryDirectory() as output:
        keys = ["instances=20x20", "s=1", f"starts={runs // 10}", f"output={output}"]
        planned, dice = plan_sweep(compose(keys)), random.Random(0)
        sample: pa.Table = execute([Chunk(planned.groups[0], np.arange(50_000), 1e-4)], 60, "").runs
        ray, found = SimulatedRay(workers, costs, work), planned.survey()
        writer = Writer(Path(output), found.columns)
        with ray.in_place(), mock.patch.object(Setting, "expected_seconds", lambda *_: run_seconds):
            writer.save()
            with mock.patch("flowshop.terminal.say"):
                source = SweepWork(planned, found, writer, SweepProgress(0, runs), lambda f: f)
                measured = _simulate(ray, source, workers, writer.save_if_due)
    return _row(f"{runs:,} runs of {duration(run_seconds)}", *measured)


def proof(costs: Costs, workers: int, name: str, nodes: float, seconds: float) -> Row:
    """A real tree of about so many nodes, slowed down to keep all busy for about `seconds`."""

    def work(task: Any) -> tuple[Any, float]:
        piece = task.piece
        if isinstance(piece, optimality.Improving):
            return optimality.Improved(best.order, best.value, 0, piece.seconds), piece.seconds
        report = piece.do(problem, local, lambda: math.inf)
        spent = report.evaluated * workers * seconds / nodes
        return report._replace(seconds=spent), spent

    problem = problem_of(instance := flowshop.load_instance(name))
    best, local = flowshop.iterated_greedy(instance, time_limit=1), new_local_search(problem)
    local.start(None)
    ray = SimulatedRay(workers, costs, work)
    with (
        tempfile.TemporaryDirectory() as output,
        ray.in_place(),
        mock.patch.object(subtrees, "_FIRST_NODES", 1),
    ):
        source = ProofWork(Group(problem, Setting("prove", {}), 0, 1), None, "")
        source.on_checkpoint = Checkpoint(Path(output), {}, "").write
        return _row(f"the tree of {name}", *_simulate(ray, source, workers, lambda: None))


def real_sweep(runs: int) -> Row:
    def sleep(instance: Any, start: list[int], *_: Any) -> list[int]:
        time.sleep(0.2)
        return start

    keys = {"instances": "20x20", "algorithms": sleep, "starts": runs // 10}
    with flowshop.start_ray(workers=REAL_WORKERS):
        # A first sweep lets them finish their imports, which would crowd a machine with few cores.
        timed_sweep(REAL_WORKERS, **keys | {"starts": REAL_WORKERS})
        _, seconds, driver = timed_sweep(REAL_WORKERS, **keys)
    return _row(f"{runs:,} runs of 200 ms, real", REAL_WORKERS, seconds, 0.2 * runs, driver)


def rows(names: list[str], costs: Costs, workers: int) -> Iterator[Row]:
    if "check" in names:
        yield real_sweep(runs := 5 * REAL_WORKERS * REAL_SECONDS)
        yield sweep(costs, REAL_WORKERS, 0.2, runs)
    if "sweeps" in names:
        yield sweep(costs, workers, 60, 10 * workers)
        yield sweep(costs, workers, 0.2, 600 * workers)
    if "short" in names:
        yield sweep(costs, workers, 1e-4, MAX_RUNS)
        yield sweep(costs, 25, 1e-4, MAX_RUNS)
    if "proof" in names:
        yield proof(costs, workers, "ta028", 1.3e7, 600)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["check", "sweeps", "short", "proof"])
    parser.add_argument("--workers", type=int, default=1000)
    options, costs = parser.parse_args(), measure_costs()
    print_machine()
    print(*(f"{name}: {duration(own)}" for name, own in costs._asdict().items()), end="\n\n")
    headings = ["work", "workers", "time", "efficiency", "the driver is busy"]
    print_table(headings, rows(options.names, costs, options.workers))
