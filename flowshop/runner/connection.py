"""Starting an embedded Ray or joining a cluster, and leaving nothing behind."""

import logging
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from flowshop.errors import InputError
from flowshop.planning.config import host_and_port
from flowshop.runner.cpus import granted_cpus
from flowshop.runner.private_ray import ray_environment, start_privately
from flowshop.runner.provenance import PACKAGE

_LONGEST_TEMP_ROOT = 30  # Ray's socket paths must end within 107 bytes
_CONNECT_SECONDS, _JOIN_SECONDS = 4, 20
_TOKEN_ADVICE = (
    "Copy the head node's ~/.ray/auth_token to this machine, or set RAY_AUTH_TOKEN or "
    "RAY_AUTH_TOKEN_PATH"
)
_ADDRESS_ADVICE = (
    "Check that the cluster is up and that this machine is one of its nodes, or leave out "
    "'address' to run here alone"
)
_TRIAL_JOIN = """
import os, sys, ray
try:
    ray.init(address=sys.argv[1], logging_level="ERROR")
except Exception as error:
    print(type(error).__name__, error, flush=True)
    os._exit(1)
os._exit(0)
"""


def _descendants(roots: list[psutil.Process]) -> list[psutil.Process]:
    found = list(roots)
    for root in roots:
        with suppress(psutil.Error):
            found += root.children(recursive=True)
    return found


@contextmanager
def _embedded(workers: int | None) -> Iterator[None]:
    import ray

    root = tempfile.gettempdir()
    root = root if len(os.fsencode(root)) <= _LONGEST_TEMP_ROOT else "/tmp"
    before, started = psutil.Process().children(), None
    with tempfile.TemporaryDirectory(prefix="fs", dir=root, ignore_cleanup_errors=True) as folder:
        try:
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
            ray.shutdown()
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


def _check_cluster(address: str) -> None:
    """Join in a process that can be killed: `ray.init` may retry for many minutes."""
    problem = f"cannot join the Ray cluster at {address}"
    try:
        if target := host_and_port(address):
            socket.create_connection(target, _CONNECT_SECONDS).close()
        command = [sys.executable, "-c", _TRIAL_JOIN, address]
        trial = subprocess.run(command, capture_output=True, text=True, timeout=_JOIN_SECONDS)
    except subprocess.TimeoutExpired as error:
        advice = f"{_ADDRESS_ADVICE}. If it is up, its token may differ. {_TOKEN_ADVICE}"
        raise InputError(f"{problem}: no answer in {_JOIN_SECONDS} s. {advice}") from error
    except (OSError, UnicodeError) as error:
        raise InputError(f"{problem}: {error}. {_ADDRESS_ADVICE}") from error
    if trial.returncode:
        said = " ".join((trial.stdout or trial.stderr[-400:]).split())
        if "token" in said.lower():
            raise InputError(f"{problem}: its token is missing or wrong. {_TOKEN_ADVICE}")
        raise InputError(f"{problem}: {said:.400}. {_ADDRESS_ADVICE}")


@contextmanager
def _joined(address: str) -> Iterator[None]:
    import ray

    _check_cluster(address)
    try:
        shipped = {"py_modules": [str(PACKAGE)], "excludes": ["__pycache__"]}
        ray.init(address=address, runtime_env=shipped, logging_level=logging.ERROR)
        yield
    finally:
        ray.shutdown()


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
