"""Hosts with their own addresses, processes and temporary folders, and one sweep for all cases."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import pandas as pd
import psutil
from helpers import ROOT, outcome, store, survivors, wait_until

PATCHED = Path(__file__).parent / "patched"
_BOOT = """
hostname $0
for folder in /tmp /run /dev/shm; do mount -t tmpfs own $folder; done
exec $1 -c 'import signal as s; s.signal(s.SIGCHLD, s.SIG_IGN); print(flush=True); s.pause()'
"""
_RAY_VERSION = "from importlib import metadata; print(metadata.version('ray'), end='')"


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


class Host:
    def __init__(self, number):
        assert not subprocess.check_output(["ip", "route"]), "start these with tests/hosts/run"
        self.name, self.link = f"host{number}", f"link{number}"
        self.address = f"{os.environ['FLOWSHOP_TEST_NETWORK']}.{number}"
        self.environment = {
            "PATH": f"{PATCHED}:{Path(sys.executable).parent}:{os.environ['PATH']}",
            "PYTHONPATH": ":".join(filter(None, [str(PATCHED), os.environ.get("PYTHONPATH")])),
            "HOME": "/tmp",
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": 64 * "7",
            "RAY_USAGE_STATS_ENABLED": "0",
        }
        unshare = ["unshare", "-n", "-u", "-m", "-p", "-f", "--mount-proc", "--kill-child"]
        self._outer = psutil.Popen(
            [*unshare, "sh", "-c", _BOOT, self.name, sys.executable], stdout=subprocess.PIPE
        )
        self._outer.stdout.readline()
        (self._first,) = self._outer.children()
        self._space, self._started = os.readlink(f"/proc/{self._first.pid}/ns/pid"), []
        ip(f"link add {self.link} type veth peer name eth0 netns {self._first.pid}")
        ip(f"link set {self.link} master bridge0 up")
        self.run("ip", "address", "add", f"{self.address}/24", "dev", "eth0")
        for device in ("lo", "eth0"):
            self.run("ip", "link", "set", device, "up")
        # A host has a /tmp of its own, which would hide a version of Ray that was put there.
        assert self.run(sys.executable, "-c", _RAY_VERSION) == metadata.version("ray")

    def _entering(self, command):
        inside = ["nsenter", "-t", self._first.pid, "-n", "-u", "-m", "-p", "env", "-C", Path.cwd()]
        return list(map(str, [*inside, *command]))

    def run(self, *command):
        return subprocess.check_output(self._entering(command), env=self.environment, text=True)

    def start(self, *command, log=None):
        with open(log or f"{self.name}.log", "a") as file:
            streams = {"stdout": file, "stderr": file}
            self._started.append(
                subprocess.Popen(self._entering(command), env=self.environment, **streams)
            )
        return self._started[-1]

    def processes(self, *words):
        """Those whose command has one of the words."""
        found = []
        for process in survivors(psutil.process_iter()):
            with suppress(OSError, psutil.Error):
                is_here = os.readlink(f"/proc/{process.pid}/ns/pid") == self._space
                if is_here and any(word in " ".join(process.cmdline()[:3]) for word in words):
                    found.append(process)
        return found

    def end(self):
        if self._outer.poll() is None:
            ip(f"link delete {self.link}")
            self._first.kill()
            for process in [*self._started, self._outer]:
                process.wait()


def sweep():
    """It dawdles until `hurry`."""
    shutil.copy(ROOT / "tests/misbehaving.py", "mylab.py")
    return [
        *("instances.select=ta021", "algorithms=[s_opt,mylab:slowly]", "s=2", "starts=3000"),
        f"+params.notes='{Path.cwd()}'",
    ]


def hurry():
    Path("hurry").touch()


def wait_for_work(*hosts):
    for host in hosts:
        wait_until(lambda host=host: host.processes("Searcher.run"), 200)


def assert_undisturbed():
    hurry()
    pd.testing.assert_frame_equal(outcome("out"), outcome(store("undisturbed", *sweep())))
