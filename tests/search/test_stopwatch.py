"""A user's function is charged its own CPU time, and gets all of its budget."""

import subprocess
import sys
import threading
import time
from pathlib import Path

import numba
import numpy as np
import pytest
from helpers import cli, in_subprocess, store, stored_rows

import flowshop
from flowshop import report
from flowshop.report.output.notices import notices
from flowshop.search.own_code.stopwatch import Stopwatch

BURN = "import time\nwhile time.process_time() < 0.3: pass\n"


def test_the_stopwatch_counts_children_that_ended_or_live_on():
    with Stopwatch() as watch:
        subprocess.run([sys.executable, "-c", BURN])
    assert watch.seconds >= 0.3
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    script = f"{BURN}print(flush=True); input()"
    with Stopwatch() as watch:
        server = subprocess.Popen([sys.executable, "-c", script], **pipes)
        server.stdout.readline()
    server.communicate(b"\n")
    assert watch.seconds >= 0.27  # a live process is read in clock ticks


def test_the_stopwatch_counts_threads_and_not_compilation():
    def burn():
        while time.thread_time() < 0.2:
            pass

    began = time.process_time()
    with Stopwatch() as watch:
        numba.njit(lambda n: np.arange(n).sum())(3)
        thread = threading.Thread(target=burn)
        thread.start()
        thread.join()
    assert watch.compiling > 0
    assert 0.2 <= watch.seconds <= time.process_time() - began - watch.compiling


WATCHFUL = """
import time, numba
steps = [numba.njit(lambda n: n + 1) for _ in range(12)]
def in_turn(instance, start, seed, time_limit):
    end = time.process_time() + time_limit
    while time.process_time() < end:
        for step in steps:
            if time.process_time() < end:
                step(1)
    return start
calls = []
def anew(instance, start, seed, time_limit):
    calls.append(numba.njit(lambda n: n + 1)(1))
    return start
"""


def test_a_run_gets_its_budget_or_is_flagged():
    Path("mylab.py").write_text(WATCHFUL)
    algorithms = "algorithms=[mylab:in_turn,mylab:anew]"
    store("out", "instances=ta001", algorithms, "time_limit=0.005", "starts=3")
    statuses = stored_rows("out").groupby("algorithm").status.agg(set).to_dict()
    assert statuses == {"mylab:in_turn": {"time_limit"}, "mylab:anew": {"compiling"}}
    assert len(sys.modules["mylab"].calls) == 4 + 1 + 1
    said = notices(report.load_study("out"))
    assert any("mylab:anew may have lost part of its budget in 3 runs" in text for text in said)


@pytest.mark.slow
def test_a_users_first_run_imports_nothing_of_ours():
    Path("mylab.py").write_text(
        "import sys, flowshop\n"
        "def busy(instance, start, seed, time_limit):\n"
        "    before = set(sys.modules)\n"
        "    flowshop.note_best(flowshop.solve(instance, 0.01).order)\n"
        "    flowshop.jit.kernels(instance)\n"
        "    assert not [name for name in set(sys.modules) - before if 'flowshop' in name]\n"
        "    return start\n"
    )
    done = in_subprocess("run", "instances=ta021", "algorithms=mylab:busy", "starts=1", "workers=1")
    assert done.returncode == 0, done.stderr


def test_a_users_cache_hits_until_one_of_their_files_changes(shared_ray):
    Path("mylab.py").write_text(
        f"import numba, mylab_callee  # {time.time_ns()}: in no cache yet\n"
        "@numba.njit(cache=True)\n"
        "def shift():\n"
        "    return mylab_callee.by()\n"
        "def turn(instance, start, seed, time_limit):\n"
        "    by = shift() + 10 * len(shift.stats.cache_hits)\n"
        "    return [*range(by, 20), *range(by)]\n"
    )
    firsts = []
    for number, by in enumerate((1, 1, 2)):
        Path("mylab_callee.py").write_text(f"import numba\nby = numba.njit(lambda: {by})\n")
        runs = flowshop.run(instances="ta001", algorithms="mylab:turn", starts=1, output=number)
        firsts.append(runs.order[0][0])
    assert firsts == [1, 11, 2]


def test_declared_files_travel_and_enter_the_hash(shared_ray):
    Path("mylab.py").write_text(
        "import pathlib, subprocess, flowshop\n"
        "@flowshop.with_files('bin/*')\n"
        "def outside(instance, start, seed, time_limit):\n"
        "    program = pathlib.Path(__file__).parent / 'bin/solver'\n"
        f"    assert not program.is_relative_to({str(Path.cwd())!r})\n"
        "    return list(map(int, subprocess.check_output(program).split()))\n"
    )
    command = ("run", "instances.select=ta001", "algorithms=mylab:outside", "starts=1")
    assert "there is no file" in cli(*command).stderr
    Path("bin").mkdir()
    Path("bin/solver").write_text("#!/bin/sh\nseq 19 -1 0")
    Path("bin/solver").chmod(0o755)
    assert cli(*command).returncode == 0
    assert stored_rows("results/demo").order[0].tolist() == list(range(19, -1, -1))
    Path("bin/solver").write_text("#!/bin/sh\nseq 0 19")
    assert cli(*command, "dry_run=true").stdout.split()[-3:] == ["1", "0", "1"]
