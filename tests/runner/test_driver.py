"""The command as a process of its own, with its embedded Ray, and signals."""

import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
from helpers import COMMAND, ROOT, cli, in_subprocess, stored_rows, survivors, wait_until

from flowshop.runner.cluster.private_ray import TRACED_VERSIONS, start_privately

pytestmark = pytest.mark.slow

ENDLESS = ("run", "instances.select=ta051", "s=2", "starts=100000", "output=my results")


@pytest.fixture
def sweep():
    """A driver that has stored some runs, and all its processes."""
    with open("log", "w") as log:
        driver = subprocess.Popen([*COMMAND, *ENDLESS], stderr=log, start_new_session=True)
    family = [psutil.Process(driver.pid)]
    try:
        wait_until(lambda: 0 in list(stored_rows("my results").get("start", [])))
        family += family[0].children(recursive=True)
        yield driver, family[1:]
    finally:
        for process in survivors(family):
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_finished_runs_and_leaves_no_process(sweep, number):
    driver, family = sweep
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if number == signal.SIGINT else os.kill)(driver.pid, number)
    assert driver.wait(60) == 130
    assert survivors(family) == []
    log = Path("log").read_text()
    assert f"{len(stored_rows('my results')):,} of 100,000 runs" in log
    assert "to resume: flowshop run instances.select=ta051 s=2 starts=100000 'output=my" in log


def test_a_live_sweep_is_private_and_holds_its_folder_and_a_killed_one_does_not(sweep, no_ray):
    driver, family = sweep
    sockets = [s for p in [psutil.Process(driver.pid), *family] for s in p.net_connections()]
    hosts = {end.ip for s in sockets for end in (s.laddr, s.raddr) if end}
    assert hosts and hosts <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}
    assert not [p for p in family if any("dashboard/dashboard.py" in a for a in p.cmdline()[:3])]
    busy = [p for p in family if "Searcher" in p.cmdline()[0] or p.name() == "raylet"]
    assert len(busy) > 1
    second = cli(*ENDLESS)
    assert second.returncode == 2
    assert f"a sweep is running: process {driver.pid}" in cli("status", "my results").stdout
    assert f"another sweep (process {driver.pid}" in second.stderr
    driver.kill()
    driver.wait()
    assert "no sweep is running: the last one" in cli("status", "my results").stdout
    assert stored_rows("my results").run_id.is_unique
    first_missing = min(set(range(100_000)) - set(stored_rows("my results").start))
    assert cli(*ENDLESS, f"starts={first_missing}").returncode == 0
    wait_until(lambda: not survivors(busy))


def test_the_death_of_the_head_is_explained(sweep):
    driver, family = sweep
    next(process for process in family if process.name() == "gcs_server").kill()
    assert driver.wait(50) == 1
    log = Path("log").read_text()
    assert f"{len(stored_rows('my results')):,} of 100,000 runs" in log
    assert "has died or cannot be reached" in log and "to resume: flowshop run" in log
    assert survivors(family) == []


def test_multirun_starts_ray_once_and_says_what_it_ignores():
    command = ("run", "-m", "seed=0,1", "instances.select=ta001", "s=1", "output=out", "workers=2")
    environment = os.environ | {"RAY_ADDRESS": "127.0.0.1:9", "SLURM_CPUS_PER_TASK": "1"}
    done = in_subprocess(*command, env=environment)
    assert "RAY_ADDRESS=127.0.0.1:9 is not used" in done.stderr
    assert "workers=2 exceeds the CPUs granted (1)" in done.stderr
    assert done.stdout.startswith("size")
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("starting Ray") == 1
    assert stored_rows("out").groupby("root_seed").seed.nunique().to_dict() == {0: 10, 1: 10}
    assert [path.name for path in Path().iterdir()] == ["out"]


def test_ray_still_starts_its_helper_through_the_function_that_we_replace():
    import inspect

    from ray._private import node, services

    assert callable(services.start_api_server)
    assert "services.start_api_server(" in inspect.getsource(node.Node.start_api_server)


def test_no_node_starts_outside_the_loopback_settings():
    with pytest.raises(RuntimeError, match="loopback"):
        start_privately(lambda **_: pytest.fail("the guard let a start through"))


def test_a_version_that_was_not_traced_is_not_started(monkeypatch):
    monkeypatch.setattr("ray.__version__", "2.99.0")
    monkeypatch.setattr("ray.init", lambda **_: pytest.fail("the guard let a start through"))
    done = cli("run")
    assert done.returncode == 2 and f"pip install ray=={TRACED_VERSIONS[-1]}" in done.stderr


def test_a_plain_install_gets_a_traced_version():
    major, minor, patch = TRACED_VERSIONS[-1].split(".")
    assert f',<{major}.{minor}.{int(patch) + 1}"' in (ROOT / "pyproject.toml").read_text()
