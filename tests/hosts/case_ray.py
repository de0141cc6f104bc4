"""A head and two workers on hosts of their own."""

import signal
from pathlib import Path

import pytest
from helpers import stored_rows, wait_until
from network import assert_undisturbed, hurry, ip, sweep, wait_for_work

ADDRESS = "address=host1:6379"


def start_node(host, cpus, *role):
    options = (f"--node-ip-address={host.address}", "--object-store-memory=100000000")
    role = role or ["--address=host1:6379"]
    log = Path(f"{host.name}.log")
    log.unlink(missing_ok=True)
    node = host.start("ray", "start", "--block", f"--num-cpus={cpus}", *options, *role)
    wait_until(lambda: node.poll() is not None or host.processes("raylet/raylet"))
    assert node.poll() is None, log.read_text()
    return host


def start_head(host, cpus=0):
    return start_node(host, cpus, "--head", "--port=6379", "--include-dashboard=false")


@pytest.fixture
def cluster(new_host):
    return start_head(new_host(1)), start_node(new_host(2), 1), start_node(new_host(3), 1)


def launch(host):
    return host.start("flowshop", "run", *sweep(), ADDRESS, "output=out", log="sweep.log")


def said(driver, status):
    assert driver.wait(200) == status, Path("sweep.log").read_text()
    return Path("sweep.log").read_text()


def assert_whole_and_tidy(*hosts):
    assert_undisturbed()
    for host in hosts:
        wait_until(lambda host=host: not host.processes("Searcher", "Watcher", "bin/flowshop"))


def test_a_partition(cluster):
    driver = launch(cluster[0])
    wait_for_work(*cluster[1:])
    ip(f"link set {cluster[2].link} down")
    hurry()
    assert "worker on host3" in said(driver, 0)
    ip(f"link set {cluster[2].link} up")  # only now can the node learn that its work has ended
    assert_whole_and_tidy(*cluster)


def test_a_worker_cut_off_from_the_driver_alone(cluster, new_host):
    desk = start_node(new_host(4), 0)
    driver = launch(desk)
    wait_for_work(*cluster[1:])
    desk.run("ip", "route", "add", "blackhole", cluster[2].address)
    hurry()
    assert "worker on host3" in said(driver, 0)
    assert_whole_and_tidy(*cluster, desk)


def test_a_frozen_worker(cluster):
    driver = launch(cluster[0])
    wait_for_work(*cluster[1:])
    wait_until(lambda: cluster[2].processes("Searcher.run"))[0].send_signal(signal.SIGSTOP)
    hurry()
    assert "waiting for a worker on host3 that is frozen" in said(driver, 0)
    assert_whole_and_tidy(*cluster)


def test_the_death_of_the_head(cluster, new_host):
    driver = launch(cluster[0])
    wait_until(lambda: len(stored_rows("out")), 200)
    cluster[0].processes("gcs_server")[0].kill()
    log = said(driver, 1)
    assert "has died or cannot be reached" in log and "to resume: flowshop run" in log
    for host in cluster:
        wait_until(lambda host=host: not host.processes("Searcher", "Watcher"))
        host.end()
    hurry()
    said(launch(head := start_head(new_host(1), cpus=1)), 0)
    assert_whole_and_tidy(head)


def test_a_version_mismatch_on_a_cluster_without_authentication(new_host):
    head, odd = new_host(1), new_host(2)
    Path("other/numba-0.1.dist-info").mkdir(parents=True)
    Path("other/numba-0.1.dist-info/METADATA").write_text("Name: numba\nVersion: 0.1\n")
    odd.environment["PYTHONPATH"] += f":{Path('other').absolute()}"
    for host in (head, odd):
        del host.environment["RAY_AUTH_TOKEN"]
        host.environment["RAY_AUTH_MODE"] = "disabled"
    start_head(head)
    start_node(odd, 1)
    del head.environment["RAY_AUTH_MODE"]
    log = said(launch(head), 2)
    assert "its authentication is off" in log and "token" not in log
    assert "the worker on host2 runs other software: numba 0.1 there" in log
    Path("other/numba-0.1.dist-info").rename("mended")
    hurry()
    said(launch(head), 0)
    assert_whole_and_tidy(head, odd)


def test_a_proof_through_a_lost_node_and_a_killed_driver(cluster):
    def launch_proof():
        command = ("flowshop", "prove", "ta021", "--output=out", f"--{ADDRESS}")
        return cluster[0].start(*command, log="sweep.log")

    driver = launch_proof()
    wait_for_work(*cluster[1:])
    cluster[2].end()
    wait_until(lambda: Path("out/checkpoint").exists())
    cluster[0].processes("bin/flowshop")[-1].kill()
    driver.wait()
    assert "going on from the checkpoint" in said(launch_proof(), 0)
    assert stored_rows("out")[["value", "proved_bound"]].to_numpy().tolist() == [[2297, 2297]]
