"""Whether a cluster can be joined, found out in a process that can be killed."""

import os
import re
import socket
import subprocess
import sys

from flowshop.config.sweep import RAY_JOB, host_and_port
from flowshop.errors import InputError
from flowshop.runner.cluster.private_ray import authentication

AUTH_OFF = {"RAY_AUTH_MODE": "disabled"}
_CONNECT_SECONDS, _JOIN_SECONDS = 4, 20
_TOKEN_ADVICE = (
    "Copy the head node's ~/.ray/auth_token to this machine, or set RAY_AUTH_TOKEN or "
    "RAY_AUTH_TOKEN_PATH"
)
_WRONG_TOKEN = f"its token is missing or wrong. {_TOKEN_ADVICE}"
_ADDRESS_ADVICE = (
    "Check that the cluster is up and that this machine is one of its nodes, or leave out "
    "'address' to run here alone"
)
_JOIN = """
import os, sys, ray
try:
    ray.init(address=sys.argv[1], logging_level="ERROR")
except Exception as error:
    print(type(error).__name__, error, flush=True)
    os._exit(1)
os._exit(0)
"""


def _complaint(address: str, settings: dict[str, str]) -> str | None:
    """`ray.init` itself may retry for many minutes."""
    command = [sys.executable, "-c", _JOIN, address]
    environment = {name: value for name, value in os.environ.items() if name != RAY_JOB} | settings
    try:
        attempt = subprocess.run(
            command, capture_output=True, text=True, timeout=_JOIN_SECONDS, env=environment
        )
    except subprocess.TimeoutExpired:
        return (
            f"no answer in {_JOIN_SECONDS} s. {_ADDRESS_ADVICE}. If it is up, its token may "
            f"differ. {_TOKEN_ADVICE}"
        )
    if not attempt.returncode:
        return None
    lines = [line for line in attempt.stdout.splitlines() if not line.startswith("[")]  # Ray's log
    said = " ".join((" ".join(lines) or attempt.stderr[-400:]).split())
    if theirs := re.search(r"Version mismatch.*?Ray: (\S+) Python: (\d+\.\d+\S*)", said):
        return (
            f"it runs Ray {theirs[1]} on Python {theirs[2]}, and so must this process. With that "
            f"Python, run `pip install ray=={theirs[1]}`"
        )
    return _WRONG_TOKEN if "token" in said.lower() else f"{said:.400}. {_ADDRESS_ADVICE}"


def settings_to_join(address: str) -> dict[str, str]:
    """The environment variables with which joining works; if there are none, the reason."""
    try:
        if target := host_and_port(address):
            socket.create_connection(target, _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        complaint: str | None = f"{error}. {_ADDRESS_ADVICE}"
    else:
        complaint = _complaint(address, authentication())
    if complaint == _WRONG_TOKEN and not _complaint(address, AUTH_OFF):
        if os.environ.get("RAY_AUTH_MODE") != "token":
            return AUTH_OFF
        complaint = "its authentication is off, and RAY_AUTH_MODE=token here insists on it"
    if complaint:
        raise InputError(f"cannot join the Ray cluster at {address}: {complaint}")
    return authentication()
