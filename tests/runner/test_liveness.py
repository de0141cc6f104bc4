"""No wait is silent or endless, and no healthy run is ended."""

import os
import re
import signal
import threading
from collections import Counter
from pathlib import Path
from unittest import mock

import pytest
from helpers import cli, stored_rows, survivors, wait_until
from psutil import Process, pid_exists

import flowshop
from flowshop.config.composition import compose
from flowshop.config.planned_sweep import plan_sweep
from flowshop.runner.dealing import progress
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.dealing.forecast import Forecast, Situation, Work
from flowshop.runner.pool import watchers
from flowshop.runner.pool.liveness import Vitals
from flowshop.runner.pool.worker_handle import WorkerHandle
from flowshop.runner.worker.execution import Progress
from flowshop.runner.worker.position import Position, Pulse
from flowshop.runner.worker.rounds import Chunk
from flowshop.store.survey import Survey

pytestmark = pytest.mark.slow

IN_A_RUN = Position(1, 0, 0)


def after(seconds, share, position=IN_A_RUN, runnable=False, frozen=False):
    vitals = Vitals()
    for second in range(seconds + 1):
        vitals.pass_time(1)
        vitals.hear(Pulse(position, share * second, runnable, frozen))
    return vitals


@pytest.mark.parametrize(
    ("vitals", "limit", "said"),
    [
        (after(200, 1 / 6), 8, None),  # six workers on a CPU
        (after(2000, 0.01, runnable=True), 8, None),
        (after(40, 16), 8, None),  # threads that watch the wall clock
        (after(5000, 1), None, None),
        (after(100, 1, IN_A_RUN._replace(compiling=True)), 0.01, None),
        (after(43, 1), 8, "far past its time limit"),
        (after(11, 0.01), 0.01, "used no CPU for 11 s"),
        (after(599, 0), None, None),
        (after(601, 0), None, "raise 'patience'"),
        (after(61, 0, frozen=True), 1000, "stood still"),
        (after(61, 0, Position()), None, "stood still"),
    ],
)
def test_the_rule(vitals, limit, said):
    verdict = vitals.verdict(limit, patience=600)
    assert said in verdict.reason if said else verdict is None


def test_work_is_overdue_long_before_its_worker_is_ended():
    assert after(11, 0, frozen=True).trouble == "is frozen"
    assert after(11, 0, Position()).trouble == "has stalled"
    unheard = after(3, 1)
    assert unheard.trouble is None
    unheard.pass_time(21)
    assert (unheard.trouble, unheard.verdict(1, 600)) == ("does not answer", None)


def crashing(failed_before=()):
    """A sweep in which `ig` kills every worker."""
    planned = plan_sweep(compose(["algorithms=[s_opt,ig]", "s=1", "time_limit=0.01", "starts=20"]))
    failures, done, restarts = [], Counter(), 0
    backlog = Backlog(planned.groups, Survey(), failures.append, lambda _: None, failed_before)
    while backlog.waiting:
        batch = backlog.take(0.75, 2)
        if bad := next((c for c in batch if c.group.setting.algorithm == "ig"), None):
            backlog.lose(batch, "boom", (bad.group, int(bad.starts[0])))
            restarts += 1
        else:
            backlog.settle(batch, [Progress(len(chunk.starts), 0.01) for chunk in batch])
            done.update((c.group.key, start) for c in batch for start in c.starts)
    assert len(done) == done.total() == len(failures) + backlog.given_up == 1000
    assert not backlog.forecast.left.any()
    return {failure["run_id"] for failure in failures}, restarts


def test_a_setting_is_given_up_and_the_next_command_gets_further():
    failed, restarts = crashing()
    assert (len(failed), restarts) == (7, 9)
    assert len(crashing(failed)[0] - failed) == 7


def test_progress_is_measured_in_expected_work():
    planned = plan_sweep(compose(["instances.select=[ta001,ta111]", "algorithms=ig", "starts=2"]))
    forecast, (small, large) = Forecast(planned.groups, Survey()), planned.groups
    forecast.note(small, 2, 0.3)
    done, left, longest = forecast.work([([Chunk(large, [0])], 5.0)])
    assert (done, left, longest) == pytest.approx((5.3, 25, 15), abs=0.01)


@pytest.mark.parametrize(("left", "outlook"), [(2, "about 2 s left"), (0, "time left unknown")])
def test_runs_that_outlast_their_forecast_are_not_called_done(left, outlook, monkeypatch, capsys):
    monkeypatch.setattr("flowshop.terminal._SECONDS_BETWEEN_LINES", 0)
    progress.SweepProgress(0, 1).show(Situation(Work(8, left, left), 1, ""))
    assert capsys.readouterr().err.endswith(f"{outlook}\n")


@pytest.fixture
def impatient(shared_ray, monkeypatch):
    monkeypatch.setattr("flowshop.runner.pool.liveness.GRACE_SECONDS", 2)
    monkeypatch.setattr("flowshop.runner.dealing.retries.ATTEMPTS", 1)


def test_hangs_are_found_beside_runs_without_a_limit_and_leave_no_child(impatient, tmp_path):
    algorithms = "algorithms=[neh,misbehaving:hang,misbehaving:spin_in_a_child]"
    command = (algorithms, "time_limit=0.01", "starts=1", f"+params.notes='{tmp_path}'")
    children = []
    watcher = threading.Thread(
        target=lambda: children.append(
            Process(int(wait_until(lambda: Path("child").exists() and Path("child").read_text())))
        )
    )
    watcher.start()
    done = cli("run", "instances.select=ta001", *command, "output=out")
    watcher.join()
    assert (done.returncode, stored_rows("out").algorithm.tolist()) == (1, ["neh"])
    hang, spin = flowshop.load_failures("out").sort_values("setting").reason
    assert "used no CPU" in hang and "far past its time limit" in spin
    assert len(children) == 1 and not survivors(children)
    status = cli("status", "out").stdout
    assert ["all", "3", "1", "2", "0"] in map(str.split, status.splitlines())
    assert "1 failed: it hung" in status and status.endswith("no sweep is running\n")


def test_the_work_of_a_frozen_worker_goes_to_a_free_one(impatient, tmp_path):
    frozen = []

    def freeze_one():
        note = wait_until(lambda: next(tmp_path.glob("worker-*"), None))
        frozen.append(Process(int(note.name.split("-")[1])))
        os.kill(frozen[0].pid, signal.SIGSTOP)
        (tmp_path / "hurry").touch()

    freezer = threading.Thread(target=freeze_one)
    freezer.start()
    command = ("algorithms=misbehaving:slowly", f"+params.notes='{tmp_path}'", "starts=40")
    done = cli("run", "instances.select=ta001", *command, "output=out")
    freezer.join()
    assert done.returncode == 0
    assert "waiting for a worker on" in done.stderr
    assert sorted(stored_rows("out").start) == list(range(40))
    wait_until(lambda: not survivors(frozen), 20)


def test_a_crash_is_seen_while_a_fork_lives_and_an_interrupt_costs_no_worker(impatient, tmp_path):
    algorithms = "algorithms=[misbehaving:crash_beside_a_fork,misbehaving:interrupt]"
    command = (algorithms, "starts=1", f"+params.notes='{tmp_path}'", "output=out")
    done = cli("run", "instances.select=ta001", *command)
    crash, interrupt = flowshop.load_failures("out").sort_values("setting").reason
    assert "killed its worker" in crash and interrupt.startswith("KeyboardInterrupt")
    assert done.stderr.count("lost a worker") == 1
    fork = int(Path("fork").read_text())
    wait_until(lambda: not (pid_exists(fork) and survivors([Process(fork)])), 20)


def test_progress_never_falls_and_needs_something_to_go_by(monkeypatch, capsys):
    planned = plan_sweep(compose(["instances.select=ta001", "starts=2"]))
    assert Forecast(planned.groups, Survey()).work([([Chunk(planned.groups[0], [0])], 5)]).left == 0
    monkeypatch.setattr("flowshop.terminal._SECONDS_BETWEEN_LINES", 0)
    shown = progress.SweepProgress(0, 9)
    for done, left in ((6, 4), (7, 19), (26, 19)):
        shown.show(Situation(Work(done, left, 1), 1, ""))
    assert re.findall(r"(\d+) %", capsys.readouterr().err) == ["60", "62", "81"]


def test_progress_promises_no_end_while_it_compiles_or_is_overdue(monkeypatch, capsys):
    (group,) = plan_sweep(compose(["instances=ta001", "s=1", "starts=1", "time_limit=1"])).groups
    forecast = Forecast([group], Survey())
    assert forecast.work([([Chunk(group, [0])], 0)]).left > 0
    assert forecast.work([([Chunk(group, [0])], 60)])[:2] == (pytest.approx(0, abs=1), 0)
    monkeypatch.setattr("flowshop.terminal._SECONDS_BETWEEN_LINES", 0)
    progress.SweepProgress(0, 9).show(Situation(Work(99, 1, 1), 1, "compiling"))
    assert capsys.readouterr().err.endswith("time left unknown; compiling\n")


def test_a_watcher_leaves_a_node_without_busy_workers(monkeypatch):
    ray, clock = mock.Mock(), mock.Mock(return_value=0)
    monkeypatch.setattr(watchers, "ray", ray)
    monkeypatch.setattr(watchers, "time", mock.Mock(monotonic=clock))
    monkeypatch.setattr(watchers, "NodeAffinitySchedulingStrategy", mock.Mock())
    monkeypatch.setattr(watchers, "_RemoteWatcher", mock.Mock())
    own, busy = watchers.Watchers(), [WorkerHandle(None, None, node=n, batch=1) for n in "ab"]
    own.tell(busy, "news")
    clock.return_value = 60
    own.take_pulses(busy)
    assert not ray.kill.called
    own.take_pulses(busy[:1])
    assert ray.kill.call_count == 1
