"""What macOS and Arm lack is taken away here. Neither is really run."""

import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import psutil
import pytest

from flowshop.runner import provenance
from flowshop.runner.pool.liveness import Vitals
from flowshop.runner.worker import actors
from flowshop.runner.worker.position import PositionFile
from flowshop.search.own_code.stopwatch import Stopwatch

pytestmark = pytest.mark.slow


def test_children_are_timed_without_waitid(monkeypatch):
    monkeypatch.delattr(os, "waitid")
    spin = "import time\nwhile time.process_time() < 0.2: pass\nprint(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with Stopwatch() as watch, subprocess.Popen([sys.executable, "-c", spin], **pipes) as child:
        child.stdout.readline()
        while_it_lives = watch.read()
        child.communicate(b"\n")
    assert 0.15 < while_it_lives <= watch.seconds


def test_a_sleeping_hang_is_seen_where_every_process_is_said_to_run(monkeypatch):
    monkeypatch.setattr(psutil, "MACOS", True)
    monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
    monkeypatch.setattr(actors, "_position_file_of", lambda _: Path("position"))
    PositionFile(Path("position")).show(chunk=0, start=0)
    watcher, vitals = actors.Watcher(), Vitals()
    with subprocess.Popen(["sleep", "60"]) as sleeper:
        for _ in range(2):
            vitals.pass_time(20)
            vitals.hear(watcher.look([sleeper.pid])[0])
        sleeper.kill()
    assert "used no CPU" in vitals.verdict(1, 600).reason


@pytest.mark.parametrize(
    ("system", "named"), [("Linux", "aarch64 neoverse-n1"), ("Darwin", "Apple M2")]
)
def test_an_arm_cpu_has_a_name(system, named, monkeypatch):
    Path("cpuinfo").write_text("processor\t: 0\nCPU implementer\t: 0x41\nCPU part\t: 0xd0c\n")
    platform = mock.Mock(system=lambda: system, machine=lambda: "aarch64")
    monkeypatch.setattr(provenance, "platform", platform)
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: "Apple M2\n")
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "neoverse-n1")
    assert provenance.cpu_model.__wrapped__(Path("cpuinfo")) == named
