"""What produced a set of results, and whether two machines run the same software."""

import functools
import hashlib
import platform
import re
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from flowshop._version import VERSION
from flowshop.errors import InputError

PACKAGE = Path(__file__).parents[1]


def _installed(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


@functools.cache
def software() -> dict[str, str]:
    """All that a run executes; the driver and every actor must agree on it."""
    digest = hashlib.sha256()
    for source in sorted(PACKAGE.rglob("*.py")):
        if source.parent.name != "conf":
            digest.update(source.read_bytes())
    libraries = {name: _installed(name) for name in ("numpy", "numba", "pyarrow", "ray")}
    return {"flowshop": VERSION, "flowshop_code": digest.hexdigest()[:16], **libraries}


def check_software(worker: dict[str, Any]) -> None:
    theirs = worker["software"]
    differences = [
        f"{name} {theirs.get(name)} there and {version} here"
        for name, version in software().items()
        if theirs.get(name) != version
    ]
    if differences:
        raise InputError(
            f"the worker on {worker['host']} runs other software: {'; '.join(differences)}. "
            "Install the same versions on every node"
        )


def build() -> str:
    """A hash of flowshop's sources, which tells apart two states of one version."""
    return software()["flowshop_code"]


@functools.cache
def cpu_model(cpuinfo: Path = Path("/proc/cpuinfo")) -> str:
    if match := cpuinfo.exists() and re.search(r"model name\s*:\s*(.*)", cpuinfo.read_text()):
        return match[1]
    if platform.system() == "Darwin":
        with suppress(OSError, subprocess.CalledProcessError):
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
    from llvmlite import binding  # Linux gives only the numbers of an Arm CPU, which LLVM can name

    return f"{platform.machine()} {binding.get_host_cpu_name()}"


def _git_commit() -> str | None:
    if (PACKAGE.parent / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        try:
            answer = subprocess.run(
                command, cwd=PACKAGE, capture_output=True, text=True, check=True
            )
        except (OSError, subprocess.CalledProcessError):
            return None
        return answer.stdout.strip()
    try:
        origin = metadata.distribution("flowshop").read_text("direct_url.json") or ""
    except metadata.PackageNotFoundError:
        return None
    match = re.search(r'"commit_id":\s*"(\w+)"', origin)
    return match[1] if match else None


def provenance() -> dict[str, Any]:
    versions = software() | {name: _installed(name) for name in ("pandas", "hydra-core")}
    return {
        "versions": {"python": platform.python_version(), **versions},
        "git_commit": _git_commit(),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": cpu_model(),
    }
