"""Sweeps on real Ray actors."""

import json
import os
import shutil
import signal
import socket
import threading
from pathlib import Path

import naive
import numpy as np
import pandas as pd
import pytest
from helpers import cli, outcome, random_times, stored_rows, wait_until

import flowshop
from flowshop import SweepError
from flowshop.problem.randomness import random_order

pytestmark = pytest.mark.usefixtures("shared_ray")
SWEEP = ("instances.select=[ta001,ta021]", "algorithms=[s_opt,neh,ig]", "ig.iterations=20")


@pytest.fixture(scope="module")
def finished(shared_ray, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep") / "out"
    done = cli("run", *SWEEP, "s=[1,2]", "starts=3", f"output={folder}")
    assert done.returncode == 0, done.stderr
    return folder, done


@pytest.fixture
def copy(finished):
    return shutil.copytree(finished[0], Path("out"))


def test_rows_are_what_the_functions_give(finished):
    runs = stored_rows(finished[0])
    assert runs.groupby("algorithm").size().to_dict() == {"s_opt": 12, "ig": 6, "neh": 2}
    assert runs.run_id.is_unique
    for row in runs.itertuples():
        instance = flowshop.load_instance(row.instance)
        if row.algorithm == "s_opt":
            direct = flowshop.search(instance, row.s, row.seed)
        elif row.algorithm == "ig":
            direct = flowshop.iterated_greedy(instance, row.seed, iterations=20)
        else:
            direct = flowshop.neh(instance)
        assert (row.order.tolist(), row.certified_s) == (direct.order, direct.certified_s)
        assert row.makespan == naive.makespan(instance.times.tolist(), row.order)
        assert row.rpd == pytest.approx(100 * (row.makespan / instance.best_known - 1))


def test_starts_are_paired_and_distinct(finished):
    runs = stored_rows(finished[0]).query("algorithm != 'neh'")
    pairs = runs.groupby(["instance", "start"])[["seed", "initial_makespan"]].nunique()
    assert (pairs == 1).all(axis=None)
    assert runs.seed.nunique() == 6


def test_the_table_is_on_stdout_and_the_log_on_stderr(finished):
    folder, done = finished
    line = next(line for line in done.stdout.splitlines() if line.split()[:2] == ["20x20", "s=2"])
    mean = stored_rows(folder).query("instance == 'ta021' and s == 2").rpd.mean()
    assert line.split()[2:4] == ["3", f"{mean:.2f}"]
    assert "20 of 20 runs" in done.stderr
    assert "runs after" not in done.stdout


def test_traces_and_provenance_are_kept(finished):
    folder = finished[0]
    greedy = stored_rows(folder).query("algorithm == 'ig'").set_index("run_id").makespan
    assert flowshop.load_traces(folder).groupby("run_id").makespan.min().to_dict() == dict(greedy)
    (provenance,) = (json.loads(p.read_text()) for p in folder.glob("invocations/*.json"))
    assert provenance["versions"]["numpy"] == np.__version__
    assert list(provenance["workers"]) == [socket.gethostname()]
    assert "iterations: 20" in next(folder.glob("invocations/*.yaml")).read_text()


def test_a_finished_sweep_in_any_order_needs_no_ray(copy, no_ray):
    reordered = ("instances.select=[ta021,ta001]", "algorithms=[ig,s_opt]", "ig.iterations=20")
    done = cli("run", *reordered, "s=[2,1]", "starts=2", "output=out")
    assert done.returncode == 0
    assert "runs: 12, already done: 12" in done.stderr


def test_extending_runs_only_what_is_missing_and_equals_a_fresh_sweep(copy):
    wider = (*SWEEP, "s=[3,1,2]", "starts=4")
    plan = cli("run", *wider, "output=out", "dry_run=true").stdout
    assert plan.split()[-4:] == ["all", "34", "20", "14"]
    before = stored_rows("out")
    assert len(flowshop.run(*wider, output="out")) == 34
    kept = stored_rows("out").set_index("run_id").loc[before.run_id]
    assert kept.cpu_seconds.tolist() == before.cpu_seconds.tolist()
    flowshop.run(*wider, output="fresh", workers=1)
    pd.testing.assert_frame_equal(outcome("out"), outcome("fresh"))


def test_a_damaged_part_is_set_aside_and_redone(copy, finished):
    (part,) = Path("out/runs").glob("part-*")
    broken = bytearray(part.read_bytes())
    broken[60:70] = bytes(10)
    part.write_bytes(broken)
    done = cli("run", *SWEEP, "s=[1,2]", "starts=3", "output=out")
    assert f"{part} is damaged" in done.stderr
    assert [path.read_bytes() for path in Path("out/damaged").iterdir()] == [broken]
    pd.testing.assert_frame_equal(outcome("out"), outcome(finished[0]))
    assert len(flowshop.load_traces("out")) == len(flowshop.load_traces(finished[0]))


def test_an_edited_file_and_changed_options_are_other_runs(capsys):
    times = np.array(random_times(9, 4)) + 0.5
    np.savetxt("shop, ü=1.csv", times, "%.1f", ",", header="M1,M2,M3,M4", comments="")
    options = {"instances": "shop, ü=1.csv", "s": 2, "starts": 2, "output": "out"}
    first = flowshop.run(**options)
    assert first.makespan[0] == naive.makespan(times.tolist(), first.order[0])
    assert first.rpd.isna().all()
    np.savetxt("shop, ü=1.csv", times * 2, "%.1f", ",", header="M1,M2,M3,M4", comments="")
    capsys.readouterr()
    swept = flowshop.run(**options, init=["random", "neh"], strategy=["first", "best"])
    assert len(swept) == 2 * 2 + 2
    assert capsys.readouterr().out.count("s=2 init=") == 4
    assert stored_rows("out").groupby("instance").size().tolist() == [2, 6]


def test_a_module_in_the_working_folder_is_an_algorithm():
    Path("mylab").mkdir()
    Path("mylab_helper.py").write_text("from numpy import roll")
    source = Path("mylab/rotate.py")
    source.write_text(
        "from mylab_helper import roll\n"
        "def solve(instance, start, seed, time_limit, by=1): return roll(start, by)"
    )
    command = ("algorithms=[s_opt,mylab.rotate:solve]", "s=1", "+params.by=[2,3]", "starts=2")
    runs = flowshop.run(*command, instances="ta001", output="out")
    own = runs[runs.params_by.notna()]
    assert len(own) == 4
    for row in own.itertuples():
        assert (
            row.order.tolist() == np.roll(random_order(20, row.seed), int(row.params_by)).tolist()
        )
        assert row.makespan == flowshop.makespan(flowshop.load_instance("ta001"), row.order)
    assert "params_by" in stored_rows("out")
    source.write_text(source.read_text() + " # edited")
    assert cli(
        "run", *command, "instances.select=ta001", "output=out", "dry_run=true"
    ).stdout.split()[-3:] == ["6", "2", "4"]


@pytest.mark.slow
def test_only_the_runs_that_go_wrong_fail_and_they_are_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr("flowshop.runner.pool.liveness.GRACE_SECONDS", 2)
    monkeypatch.setattr("flowshop.runner.dealing.retries.ATTEMPTS", 2)
    command = (
        *("instances.select=ta001-ta006", "algorithms=misbehaving:by_instance", "starts=1"),
        *("time_limit=0.01", f"+params.cured='{tmp_path}/cured'", "output=out"),
    )
    done = cli("run", *command)
    assert done.returncode == 1
    assert sorted(stored_rows("out").instance) == ["ta001", "ta006"]
    reasons = flowshop.load_failures("out").set_index("instance").reason
    assert "ZeroDivisionError: no luck (misbehaving.py" in reasons["ta002"]
    assert "job 0 is repeated" in reasons["ta003"]
    assert "killed its worker" in reasons["ta004"]
    assert "hung" in reasons["ta005"]
    Path("cured").touch()
    assert cli("run", *command).returncode == 0
    assert len(stored_rows("out")) == 6
    assert flowshop.load_failures("out").empty


def test_a_killed_actor_loses_nothing(tmp_path):
    def kill_one():
        note = wait_until(lambda: next(tmp_path.glob("worker-*"), None))
        os.kill(int(note.name.split("-")[1]), signal.SIGKILL)
        (tmp_path / "hurry").touch()

    killer = threading.Thread(target=kill_one)
    killer.start()
    command = ("algorithms=misbehaving:slowly", f"+params.notes='{tmp_path}'", "starts=40")
    done = cli("run", "instances.select=ta001", *command, "output=out")
    killer.join()
    assert done.returncode == 0
    assert "lost a worker" in done.stderr
    assert sorted(stored_rows("out").start) == list(range(40))


def test_a_full_disk_leaves_the_folder_readable(copy, monkeypatch):
    def full_once_runs_arrive(descriptor):
        if any(Path("out").rglob(".part-*")):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_once_runs_arrive)
    with pytest.raises(SweepError, match=r"No space left on device.*same command resumes"):
        flowshop.run(instances="ta002", s=1, output="out")
    assert len(stored_rows("out")) == 20
    assert not list(Path("out/runs").glob(".*"))
