"""A head without CPUs and worker nodes, all on loopback, with authentication on."""

import json
import os
import secrets
import socket
import subprocess
from pathlib import Path
from unittest import mock

import pandas as pd
import psutil
import pytest
from helpers import COMMAND, ROOT, cli, in_subprocess, outcome, stored_rows, wait_until

from flowshop import InputError
from flowshop.config.sweep import RAY_JOB
from flowshop.runner.cluster.private_ray import ray_environment, settings_in_force, start_privately
from flowshop.runner.driver import Driver
from flowshop.runner.provenance import check_software, software

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    with ray_environment(loopback=True), settings_in_force(token):
        from ray._raylet import AuthenticationTokenLoader
        from ray.cluster_utils import Cluster

        AuthenticationTokenLoader.instance().reset_cache()
        nodes = Cluster(initialize_head=False)  # starts nothing
        try:
            for cpus in (0, 1, 1):
                start_privately(nodes.add_node, num_cpus=cpus)
            yield nodes
        finally:
            nodes.shutdown()
    AuthenticationTokenLoader.instance().reset_cache()


def raylets_at_work(notes):
    workers = [int(note.name.split("-")[1]) for note in notes.glob("worker-*")]
    return {psutil.Process(pid).ppid() for pid in workers if psutil.pid_exists(pid)}


def raylet(node):
    return node.all_processes["raylet"][0].process.pid


def test_a_sweep_spreads_survives_a_lost_node_and_takes_up_a_new_one(cluster, tmp_path):
    # The instance file and the module are only in the driver's folder, which no worker is in.
    Path("shop.txt").write_text("4 2\n1 2\n3 4\n5 6\n7 1\n")
    Path("mylab.py").write_text((ROOT / "tests/misbehaving.py").read_text())
    command = (
        *("run", "instances.select=[shop.txt,ta021]", "algorithms=[s_opt,mylab:slowly]", "s=2"),
        *(f"+params.notes='{tmp_path}'", "starts=400", f"address={cluster.address}"),
    )
    first, second = cluster.worker_nodes
    with subprocess.Popen([*COMMAND, *command, "output=out"]) as driver:
        try:
            wait_until(lambda: raylets_at_work(tmp_path) == {raylet(first), raylet(second)})
            for note in tmp_path.glob("worker-*"):
                note.unlink()
            cluster.remove_node(first, allow_graceful=False)
            third = start_privately(cluster.add_node, num_cpus=1, wait=False)
            wait_until(lambda: raylet(third) in raylets_at_work(tmp_path))
            Path("hurry").touch()
            assert driver.wait(120) == 0
        finally:
            driver.kill()
    assert stored_rows("out").run_id.nunique() == len(stored_rows("out")) == 1600
    found = os.environ | {"RAY_ADDRESS": cluster.address}
    assert in_subprocess(*command, "address=auto", "output=undisturbed", env=found).returncode == 0
    pd.testing.assert_frame_equal(outcome("out"), outcome("undisturbed"))


def test_a_missing_token_is_explained(cluster, tmp_path):
    tokenless = {k: v for k, v in os.environ.items() if not k.startswith("RAY_AUTH")}
    done = in_subprocess(
        "run", f"address={cluster.address}", env=tokenless | {"HOME": str(tmp_path)}
    )
    assert done.returncode == 2
    assert "auth_token" in done.stderr
    assert not Path("results").exists()


def test_a_submitted_job_joins_its_cluster_with_its_own_environment(cluster):
    Path("mylab.py").write_text(
        "import os\ndef check(instance, start, *_): return start[:: int(os.environ['STEP'])]"
    )
    job = {"runtime_env": {"excludes": ["instances"], "env_vars": {"STEP": "-1"}}, "metadata": {}}
    submitted = {RAY_JOB: json.dumps(job), "RAY_ADDRESS": cluster.address}
    done = in_subprocess("run", "algorithms=mylab:check", "starts=1", env=os.environ | submitted)
    assert done.returncode == 0, done.stderr
    assert "joining the Ray cluster" in done.stderr and len(stored_rows("results/demo")) == 50


def test_a_submitted_job_may_not_write_into_the_folder_that_ray_deletes(monkeypatch, no_ray):
    monkeypatch.setenv(RAY_JOB, json.dumps({"runtime_env": {"working_dir": "gcs://a.zip"}}))
    for command in (["run"], ["prove", "ta001", "--output=out"]):
        assert "which Ray will delete" in cli(*command).stderr


def test_a_start_that_times_out_is_explained(monkeypatch):
    failing = mock.Mock(side_effect=Exception("The current node timed out during startup."))
    monkeypatch.setattr("flowshop.runner.cluster.connection.start_privately", failing)
    done = cli("run")
    assert done.returncode == 1 and "cannot start Ray: The current node timed out" in done.stderr


def test_a_multirun_has_the_cpus_for_its_most_workers(monkeypatch):
    monkeypatch.setattr("flowshop.runner.driver.granted_cpus", lambda: 8)
    with Driver([mock.Mock(sweep=mock.Mock(workers=own)) for own in (None, 1)]) as driver:
        assert driver._most_workers == 8


def test_an_unreachable_address_is_explained():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        done = cli("run", f"address=127.0.0.1:{reserved.getsockname()[1]}")
    assert done.returncode == 2
    assert "Check that the cluster is up" in done.stderr
    assert not Path("results").exists()


def test_a_worker_with_other_versions_is_refused():
    with pytest.raises(InputError, match=r"node7 runs other software: numba 0\.1 there"):
        check_software({"host": "node7", "software": software() | {"numba": "0.1"}})
