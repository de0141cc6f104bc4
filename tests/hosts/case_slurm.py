"""docs/sweep.sbatch on a Slurm of two nodes."""

import os
from pathlib import Path

import pytest
from helpers import ROOT, stored_rows, wait_until
from network import assert_undisturbed, hurry, sweep, wait_for_work

CONFIG = """
ClusterName=test
SlurmctldHost=host1
SlurmUser=root
AuthInfo=cred_expire=10
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SlurmdTimeout=30
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
NodeName=host[1-2] CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture
def nodes(new_host):
    Path("slurm.conf").write_text(CONFIG.format(folder=Path.cwd()))
    Path("munge.key").write_bytes(os.urandom(128))
    hosts = [new_host(1), new_host(2)]
    for host in hosts:
        host.environment["SLURM_CONF"] = str(Path("slurm.conf").absolute())
        host.run("mkdir", "/run/munge")
        files = (f"--key-file={Path('munge.key').absolute()}", "--seed-file=/run/munge/seed")
        host.start("munged", "--force", "--foreground", *files)
        wait_until(lambda host=host: "socket" in host.run("ls", "/run/munge"))
    hosts[0].start("slurmctld", "-D")
    for host in hosts:
        host.start("slurmd", "-D")
    wait_until(lambda: hosts[0].run("sinfo", "-h", "-o", "%D %t").split() == ["2", "idle"])
    return hosts


def submit(head, *options):
    script = ROOT / "docs/sweep.sbatch"
    head.run("sbatch", "--output=job.log", *options, script, *sweep(), "output=out")


def state(head):
    return head.run("squeue", "-h", "--states=all", "-o", "%T").strip()


def assert_tidy(*hosts):
    for host in hosts:
        wait_until(lambda host=host: not host.processes("ray", "bin/flowshop", "srun"), 20)
        assert "ray" not in host.run("ls", "/tmp")


def assert_completed(head, *others):
    hurry()
    ended = ("COMPLETED", "FAILED", "TIMEOUT", "NODE_FAIL")
    wait_until(lambda: state(head) in ended, 240)
    assert state(head) == "COMPLETED", Path("job.log").read_text()
    assert_tidy(head, *others)
    assert_undisturbed()


def test_one_submission_goes_through_the_time_limit(nodes):
    submit(nodes[0], "--cpus-per-task=2", "--time=2", "--signal=B:USR1@45")
    wait_for_work(*nodes)
    wait_until(lambda: state(nodes[0]) == "PENDING", 150)
    assert 0 < len(stored_rows("out")) < 6000
    assert_tidy(*nodes)
    (hint,) = [line for line in Path("job.log").read_text().splitlines() if "to resume" in line]
    assert "sbatch" in hint and "address" not in hint
    assert_completed(*nodes)


def test_one_cpu_a_node_and_a_node_lost(nodes):
    submit(nodes[0], "--cpus-per-task=1")
    wait_for_work(*nodes)
    nodes[1].end()
    assert_completed(nodes[0])
    assert "worker on host2" in Path("job.log").read_text()


def test_a_proof_in_a_job_array_is_requeued_and_goes_on(nodes):
    head, script = nodes[0], ROOT / "docs/sweep.sbatch"
    options = ("--output=job.log", "--cpus-per-task=1", "--array=3")
    job = head.run("sbatch", "--parsable", *options, script, "prove", "ta021", "--output=out")
    wait_for_work(*nodes)
    head.run("scancel", "--batch", "--signal=USR1", job.strip())
    wait_until(lambda: state(head) in ("COMPLETED", "FAILED"), 400)
    log = Path("job.log").read_text()
    assert f"requeueing job {job.strip()}_3" in log and "going on from the checkpoint" in log, log
    assert stored_rows("out").proved_bound.tolist() == [2297]
    assert_tidy(*nodes)
