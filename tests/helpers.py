"""What several test files share."""

import contextlib
import io
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import naive
import numpy as np
import pandas as pd
import psutil
import pytest
from hypothesis import strategies as st

import flowshop
from flowshop.cli.main import main
from flowshop.config import kept_code
from flowshop.config.composition import compose
from flowshop.config.planned_sweep import plan_sweep
from flowshop.problem.shops import shop_kinds
from flowshop.runner.worker.execution import execute
from flowshop.runner.worker.rounds import Chunk
from flowshop.store.writing import Writer

ROOT = Path(__file__).parents[1]
FIXTURE = ROOT / "tests/data/results-v1"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs other people's files")
COMMAND = [sys.executable, "-m", "flowshop"]


@st.composite
def cases(draw, max_jobs=6, max_machines=4, min_jobs=1):
    """Times (with zeros and ties) and an order."""
    jobs = draw(st.integers(min_jobs, max_jobs))
    machines = draw(st.integers(1, max_machines))
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    times = generator.integers(0, draw(st.sampled_from([100, 10, 3, 1])), (jobs, machines))
    return times.tolist(), generator.permutation(jobs).tolist()


def random_times(jobs, machines, seed=0, top=100):
    return np.random.default_rng(seed).integers(0, top, (jobs, machines)).tolist()


KINDS = [("flowtime", 1), ("tardiness", 1), ("makespan", 2), ("flowtime", 3), ("tardiness", 2)]


def shop(objective, passes, jobs, machines, seed, top=100):
    """An instance, with due dates from 0 to beyond the horizon, and its naive cost."""
    random, times = np.random.default_rng(seed), random_times(jobs, machines * passes, seed, top)
    due = random.integers(0, top * (jobs + machines) * passes // 2 + 1, jobs)
    due = (due * random.choice([0, 1, 1, 1, 1, 1000], jobs)).tolist()
    weights = random.integers(seed % 2, 5, jobs).tolist()
    cost = naive.cost_of(objective, times, due, weights, passes)
    return flowshop.Instance(times, due, weights, passes), cost


def blocks(page, language):
    """The examples on a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


class Finished(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


def cli(*arguments):
    """The command in this process, which is quicker where no process is under test."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Finished(status, out.getvalue(), err.getvalue())


def in_subprocess(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return answer


def survivors(processes):
    alive = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def stored_rows(folder):
    """As a user without flowshop would read them, at any moment."""
    runs = Path(folder, "runs")
    return pd.read_parquet(runs) if any(runs.glob("[!.]*.parquet")) else pd.DataFrame()


def outcome(folder):
    """All that must not depend on how a sweep went."""
    varying = ["cpu_seconds", "host", "invocation"]
    runs = flowshop.load_results(folder).drop(columns=varying)
    return runs.assign(order=runs.order.map(tuple), factory_sizes=runs.factory_sizes.map(tuple))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def store(folder, *overrides, select=None, unfinished=None, seconds=None):
    """A results folder without Ray, in which a run at s takes 4^s CPU seconds by default."""
    config = compose([*overrides, f"output={folder}"])
    config["instances"]["select"] = select or config["instances"]["select"]
    planned = plan_sweep(config)
    Path(folder).mkdir(exist_ok=True)
    writer = Writer(Path(folder), (found := planned.survey()).columns)
    writer.record_instances(planned.instances)
    kept_code.keep(Path(folder), planned.sweep.plugins.values(), planned.sweep.order_files.values())
    writer.record_plan([group.planned for group in planned.groups])
    writer.record_invocation({"params": config["params"]}, {})
    for group in planned.groups:
        starts = group.starts - ((group.instance.name, group.setting.s) == unfinished)
        chunk = Chunk(group, found.missing_starts(group.key, starts))
        runs, traces, _ = execute([chunk], np.inf, writer.invocation)
        place, spent = runs.column_names.index("cpu_seconds"), seconds or 4.0**group.setting.s
        writer.add_runs(runs.set_column(place, "cpu_seconds", [[spent] * len(runs)]), traces)
    writer.save()
    return folder


@st.composite
def shops(draw, kinds=KINDS, max_jobs=6):
    objective, passes = draw(st.sampled_from(kinds))
    size = draw(st.integers(1, max_jobs)), draw(st.integers(1, 4))
    top = draw(st.sampled_from([100, 10, 3, 1]))
    return objective, *shop(objective, passes, *size, draw(st.integers(0, 2**32)), top)


# How to draw each further field that a shop may have.
SHOP_DATA = {
    "passes": lambda random, jobs, machines, top: 2,
    # As a list, so that it is not scaled with the times. One stage has more machines than jobs.
    "machines_per_stage": lambda random, jobs, machines, top: random.permutation(
        [2, 1, 3, 7, 2, 1, *[3] * machines][:machines]
    ).tolist(),
    "release_dates": lambda random, jobs, machines, top: random.integers(0, top * jobs, jobs),
    # Such set-ups break the triangle inequality.
    "setups": lambda random, jobs, machines, top: (
        random.integers(0, 2, (machines, jobs, jobs))
        * random.integers(0, 3 * top, (machines, jobs, jobs))
    ),
}


SHOPS = shop_kinds()
LINES = [kind for kind in SHOPS if "machines_per_stage" not in kind]
# Each kind of shop takes half a minute to compile. These have each feature alone, and each pair
# of features within a fullest mixture. Tests of the others are marked slow.
EVERYDAY_SHOPS = [
    kind
    for kind in SHOPS
    if "+" not in kind.removeprefix("ordinary+")
    or not any({*kind.split("+")} < {*other.split("+")} for other in SHOPS)
]


def example(kind, jobs, machines, seed, factor=1, factories=1):
    """A random instance of one of SHOPS. Every second one has many zeros and ties."""
    random, top, (name, *further) = np.random.default_rng(seed), [30, 4][seed % 2], kind.split("+")
    data = {field: SHOP_DATA[field](random, jobs, machines, top) for field in further}
    times = random.integers(0, top, (jobs, machines * data.get("passes", 1)))
    due, weights = random.integers(0, top * (jobs + machines), jobs), random.integers(0, 4, jobs)
    data = {k: v * factor if isinstance(v, np.ndarray) else v for k, v in data.items()}
    due = due // factories * min(factor, 2**30)
    return flowshop.Instance(times * factor, due, weights, shop=name, factories=factories, **data)
