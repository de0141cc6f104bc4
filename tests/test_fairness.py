"""No setting gets a better clock, machine or hour, and nothing is mixed in silence."""

import itertools
import shlex
import subprocess
import sys
import threading
import time
from pathlib import Path

import numba
import numpy as np
import pytest
import yaml
from helpers import ROOT, cli, store, stored_rows

import flowshop
from flowshop import report
from flowshop.planning.composition import compose
from flowshop.planning.expansion import given
from flowshop.planning.planned_sweep import plan_sweep
from flowshop.report.equal_time import expected_best
from flowshop.report.notices import notices
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.dealing.rounds import turns
from flowshop.search.registry import all_options
from flowshop.search.stopwatch import Stopwatch
from flowshop.store.survey import Survey

BURN = "import time\nwhile time.process_time() < 0.3: pass\n"


def dealt(*overrides, workers=1):
    """Each worker's runs, in the order in which it would do them."""
    backlog = Backlog(plan_sweep(compose(overrides)).groups, Survey(), None)
    done = [[] for _ in range(workers)]
    for worker in itertools.cycle(range(workers)):
        if not backlog.waiting:
            return done
        batch = backlog.take(0.75, workers, worker)
        begun = [0] * len(batch)
        for place, end in turns(batch):
            group, starts, _ = batch[place]
            done[worker] += [(group.setting.name, k) for k in starts[begun[place] : end]]
            begun[place] = end


@pytest.mark.parametrize("limit", [0.006, 0.1, 5])
def test_settings_take_turns_in_random_order(limit):
    options = ("algorithms=ig", "ig.removed=[1,2,3]", f"time_limit={limit}", "starts=60")
    (runs,) = dealt("instances.select=ta021", *options)
    assert len(set(runs)) == len(runs) == 180
    assert [start for _, start in runs] == sorted(start for _, start in runs)
    assert len({name for name, _ in runs[::3]}) == 3


def test_very_short_runs_take_turns_of_some_milliseconds():
    (runs,) = dealt("instances.select=ta001", "s=1", "strategy=[first,best]", "starts=5000")
    assert 50 < max(len(list(same)) for _, same in itertools.groupby(n for n, _ in runs)) < 720


def test_a_round_of_long_runs_stays_on_one_worker_until_another_is_idle():
    options = ("instances.select=ta021", "algorithms=ig", "ig.removed=[1,2]", "time_limit=60")
    first, second = dealt(*options, "starts=6", workers=2)
    assert not {start for _, start in first} & {start for _, start in second}
    assert list(map(len, dealt(*options, "starts=1", workers=2))) == [1, 1]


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
first, second, third = (numba.njit(lambda n: n + 1) for _ in range(3))
def in_turn(instance, start, seed, time_limit):
    end = time.process_time() + time_limit
    while time.process_time() < end:
        for step in (first, second, third):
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
    assert len(sys.modules["mylab"].calls) == 8 + 1 + 1
    said = notices(report.load_study("out"))
    assert any("mylab:anew may have lost part of its budget in 3 runs" in text for text in said)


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


def test_restarts_are_interpolated():
    values = np.array([5, 3, 9, 3, 7, 12, 4.5])
    two, three = expected_best(values, 2), expected_best(values, 3)
    assert expected_best(values, 2.25) == pytest.approx(0.75 * two + 0.25 * three)


def test_comparisons_state_both_costs_and_flag_overruns(no_figures):
    shared = ("instances.select=20x20", "starts=2")
    store("out", *shared, "algorithms=ig", "time_factor=0.002", seconds=0.0008)
    store("out", *shared, "algorithms=multistart", "s=1", "time_factor=[0.002,0.05]", seconds=0.02)
    table = report.significance_table("out").set_index(["setting", "rival"])
    cheap, over, dear = table.index[1][0], *table.index[0][::-1]
    assert (cheap, dear) == ("ig time_factor=0.002", "multistart s=1 time_factor=0.05")
    found = table.loc[cheap, dear]
    assert (found.cpu_seconds, found.rival_cpu_seconds) == pytest.approx((0.0008, 0.02))
    assert (found.costs, found.overruns) == ("unequal: 0.04 times the rival's", 0)
    assert (table.costs[dear, over], table.overruns[dear, over]) == ("equal", 20)
    for make in (report.class_table, report.instance_table, report.coverage_table):
        assert make("out").groupby("setting").overruns.sum()[lambda n: n > 0].to_dict() == {
            over: 20
        }
    assert f"Overrun: {over} went over its budget in 20 of 20" in cli("report", "out").stderr


def test_the_advice_for_too_few_starts_works_when_followed(no_figures):
    instances = [flowshop.Instance(np.arange(60).reshape(12, 5) ** k % 97) for k in (2, 3)]
    store("my out", "s=[1,2]", "starts=2", "time_factor=50", "seed=4", select=instances)
    (short,) = report.equal_time_table("my out").itertuples()
    tests = report.significance_table("my out")
    assert tests.note[0] == f"no test: {short.note}" == "no test: too few s = 1 starts: needs 4"
    assert short.command in cli("report", "my out").stderr
    store("my out", *shlex.split(short.command)[2:])
    assert report.equal_time_table("my out").note.tolist() == [""]


def test_numbers_sort_as_numbers():
    store("out", "instances.select=ta001", "algorithms=ig", "ig.iterations=[10,9,100]", "starts=1")
    labels = report.class_table("out").setting.tolist()
    assert labels == ["ig iterations=9", "ig iterations=10", "ig iterations=100"]


def test_other_code_cpus_and_best_known_values_are_pointed_out(shared_ray, no_figures, monkeypatch):
    with monkeypatch.context() as other:
        other.setattr("flowshop.runner.worker.rows.build", lambda: "abc")
        other.setattr("flowshop.runner.worker.rows.cpu_model", lambda: "Z80")
        store("out", "instances.select=ta051", "s=1", "starts=1")
    command = ("instances.select=ta051", "s=1", "starts=2", "best_known=best_known_classic")
    said = cli("run", *command, "output=out").stderr
    assert f"holds runs of flowshop {flowshop.__version__} (build abc)" in said
    assert "against best_known, and the new ones against best_known_classic" in said
    code, cpus, sources = notices(report.load_study("out"))
    assert "build abc (1 runs)" in code and "Z80" in cpus and "best_known_classic" in sources
    assert "Z80" in report.write_report("out", "report").read_text()


@pytest.mark.parametrize("unused", ["ig.removed=4", "strategy=best algorithms=neh"])
def test_an_option_that_no_algorithm_takes_is_reported(unused):
    done = cli("run", *unused.split(), "dry_run=true")
    assert done.returncode == 0
    assert f"warning: {unused.split()[0]} has no effect on" in done.stderr


def test_the_config_lists_each_option_with_its_default():
    config = yaml.safe_load((ROOT / "conf/config.yaml").read_text())
    for key, option in all_options().items():
        assert key.partition(".")[0] in config
        assert given(config, option) == option.default
