"""A user's algorithms that go wrong on request."""

import os
import signal
import subprocess
import time
from pathlib import Path


def by_instance(instance, start, seed, time_limit, cured):
    if not Path(cured).exists():
        if instance.name == "ta002":
            raise ZeroDivisionError("no luck")
        if instance.name == "ta003":
            return [0] * instance.jobs
        if instance.name == "ta004":
            os.kill(os.getpid(), signal.SIGKILL)
        if instance.name == "ta005":
            time.sleep(600)
    return start[::-1]


def slowly(instance, start, seed, time_limit, notes):
    """Leaves a file named after its process, and dawdles until told to hurry."""
    Path(notes, f"worker-{os.getpid()}").touch()
    if not Path(notes, "hurry").exists():
        time.sleep(0.1)
    return start[::-1]


def hang(instance, start, seed, time_limit):
    time.sleep(600)


def crash(instance, start, seed, time_limit):
    os.kill(os.getpid(), signal.SIGKILL)


def spin_in_a_child(instance, start, seed, time_limit, notes):
    """It uses no CPU itself, and never ends."""
    subprocess.run(["sh", "-c", 'echo $$ > "$0/child"; while :; do :; done', notes])


def crash_beside_a_fork(instance, start, seed, time_limit, notes):
    if child := os.fork():
        Path(notes, "fork").write_text(str(child))
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(600)


def interrupt(instance, start, seed, time_limit):
    raise KeyboardInterrupt
