"""Starting an embedded Ray or joining a cluster, and leaving nothing behind."""

import atexit
import logging
import os
import socket
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

from flowshop.config.sweep import RAY_JOB, host_and_port, submitted_environment
from flowshop.cpus import granted_cpus
from flowshop.errors import InputWarning, SweepError
from flowshop.runner.cluster.join_check import AUTH_OFF, settings_to_join
from flowshop.runner.cluster.private_ray import (
    authentication,
    check_version,
    ray_environment,
    settings_in_force,
    start_privately,
)
from flowshop.runner.provenance import PACKAGE
from flowshop.text import say

_LONGEST_TEMP_ROOT = 30  # Ray's socket paths must end within 107 bytes
_SHUTDOWN_SECONDS = 5


def _descendants(roots: list[psutil.Process]) -> list[psutil.Process]:
    found = list(roots)
    for root in roots:
        with suppress(psutil.Error):
            found += root.children(recursive=True)
    return found


def head_address() -> str:
    import ray

    return str(ray.get_runtime_context().gcs_address)


def is_listening(address: str) -> bool:
    """False only if that is certain."""
    try:
        socket.create_connection(host_and_port(address) or ("", 0), 1).close()
    except OSError as error:
        return not isinstance(error, ConnectionRefusedError)
    return True


def _shut_down() -> None:
    """Without its head, Ray would take a minute over it."""
    import ray

    closer = threading.Thread(target=ray.shutdown, daemon=True)
    closer.start()
    closer.join(_SHUTDOWN_SECONDS)
    if closer.is_alive():
        atexit.unregister(ray.shutdown)


def _caution(workers: int | None) -> None:
    if address := os.environ.get("RAY_ADDRESS"):
        message = f"RAY_ADDRESS={address} is not used: give address=auto to join that cluster"
        warnings.warn(message, InputWarning, 2)
    if (workers or 0) > granted_cpus():
        message = f"workers={workers} exceeds the CPUs granted ({granted_cpus()}): they will share"
        warnings.warn(message, InputWarning, 2)


@contextmanager
def _start_explained(what: str) -> Iterator[None]:
    """Ray raises a plain exception if a start takes over 30 s."""
    try:
        yield
    except Exception as error:
        cause = " ".join(str(error).split())
        raise SweepError(
            f"cannot {what}: {cause:.400} On a busy machine, another try may succeed"
        ) from error


@contextmanager
def _embedded(workers: int | None) -> Iterator[None]:
    import ray

    check_version()
    _caution(workers)
    say("starting Ray")
    os.environ.pop(RAY_JOB, None)  # `ray_environment` brings it back
    root = tempfile.gettempdir()
    root = root if len(os.fsencode(root)) <= _LONGEST_TEMP_ROOT else "/tmp"
    before, started = psutil.Process().children(), None
    with (
        tempfile.TemporaryDirectory(prefix="fs", dir=root, ignore_cleanup_errors=True) as folder,
        settings_in_force(authentication()),
    ):
        try:
            with _start_explained("start Ray"):
                start_privately(
                    ray.init,
                    address="local",
                    num_cpus=workers or granted_cpus(),
                    num_gpus=0,
                    logging_level=logging.ERROR,
                    _temp_dir=folder,
                )
            started = [child for child in psutil.Process().children() if child not in before]
            yield
        finally:
            if started is None:  # interrupted while starting
                started = [child for child in psutil.Process().children() if child not in before]
            processes = _descendants(started)
            _shut_down()
            for process in processes:
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(processes, timeout=0.5)


def _is_loopback_only(address: str) -> bool:
    """Ray would turn 127.0.0.1 into the LAN address, where such a cluster does not listen."""
    host, port = host_and_port(address) or ("", 0)
    if host in ("127.0.0.1", "localhost"):
        with suppress(psutil.Error):
            listening = [c.laddr for c in psutil.net_connections("tcp") if c.status == "LISTEN"]
            hosts = [local.ip for local in listening if local and local.port == port]
            return all(ip.endswith("127.0.0.1") or ip == "::1" for ip in hosts)
    return False


def _runtime_environment() -> dict[str, Any]:
    """A submitted job's files are uploaded already, and its `excludes` would cut up our package."""
    theirs = submitted_environment().get("py_modules") or ()
    return {"py_modules": [*theirs, str(PACKAGE)], "excludes": ["__pycache__"]}


@contextmanager
def _joined(address: str) -> Iterator[None]:
    import ray

    say(f"joining the Ray cluster at {address}")
    if (settings := settings_to_join(address)) == AUTH_OFF:
        say("its authentication is off: whoever reaches it can run code on it")
    with settings_in_force(settings | {"RAY_OVERRIDE_JOB_RUNTIME_ENV": "1"}):
        try:
            with _start_explained(f"join the Ray cluster at {address}"):
                ray.init(address, runtime_env=_runtime_environment(), logging_level=logging.ERROR)
            yield
        finally:
            _shut_down()


@contextmanager
def ray_session(address: str | None, workers: int | None) -> Iterator[None]:
    """A Ray that the caller has already started is used as it is, and left running."""
    with ray_environment(loopback=address is None or _is_loopback_only(address)):
        import ray

        if ray.is_initialized():
            yield
        else:
            with _joined(address) if address else _embedded(workers):
                yield
