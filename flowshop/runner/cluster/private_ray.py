"""Every use of a private part of Ray, above all for starting nodes that contact nothing.

A stock start listens on the LAN address, and its dashboard helper queries the cloud metadata
addresses even when the dashboard and usage statistics are off.
"""

import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar
from unittest import mock

from flowshop.errors import InputError

Started = TypeVar("Started")

# Each was read, and then traced to stay on loopback; docs/contributing.md says how.
# Before 2.54, Ray binds to all addresses.
TRACED_VERSIONS = ("2.54.1", "2.55.1", "2.56.1", "2.57.1", "2.58.2", "2.59.0", "2.60.1", "2.61.0")
OBJECT_STORE_BYTES = 100 * 2**20  # results are small, and so is /dev/shm in containers
# Under `uv run`, Ray would upload the working folder and rebuild the environment.
_QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
_CLUSTER_SWITCH = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"  # off, it selects loopback on Linux too
_LOOPBACK = {_CLUSTER_SWITCH: "0"}


@contextmanager
def ray_environment(loopback: bool) -> Iterator[None]:
    """Settings for as long as Ray is in use. Child processes read them from the environment."""
    switch = os.environ.get(_CLUSTER_SWITCH, "1" if sys.platform == "linux" else "0")
    users_choice = switch.lower() in ("1", "true")
    logging.getLogger("ray.widgets.util").setLevel(logging.WARNING)  # it asks for ipywidgets
    warnings.filterwarnings("ignore", "IProgress not found")  # and so does tqdm, which it imports
    warnings.filterwarnings("ignore", "Tip: In future versions of Ray")  # on GPUs; we use none
    with mock.patch.dict(os.environ, _QUIET | (_LOOPBACK if loopback else {})):
        from ray._private import ray_constants

        # Ray reads these once, and may have been imported under other settings.
        ray_constants.ENABLE_RAY_CLUSTER = users_choice and not loopback
        ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False
        try:
            yield
        finally:
            ray_constants.ENABLE_RAY_CLUSTER = users_choice


def check_version() -> None:
    import ray

    if ray.__version__ not in TRACED_VERSIONS:
        raise InputError(
            f"flowshop does not start Ray {ray.__version__} itself, since that version was not "
            "checked to contact nothing outside. Join a cluster with an address, or run "
            f"`pip install ray=={TRACED_VERSIONS[-1]}`; {', '.join(TRACED_VERSIONS[:-1])} serve too"
        )


def start_privately(start: Callable[..., Started], **options: Any) -> Started:
    """Call `ray.init` or `Cluster.add_node`, within `ray_environment(loopback=True)`.

    If Ray moves the private function that is replaced here, this raises before any start.
    """
    from ray._private import ray_constants, services

    if ray_constants.ENABLE_RAY_CLUSTER or not _LOOPBACK.items() <= os.environ.items():
        raise RuntimeError("Ray nodes may only be started within ray_environment(loopback=True)")
    check_version()
    options["resources"] = {"TPU": 0}  # on finding one, Ray would ask the cloud for its type
    with mock.patch.object(services, "start_api_server", return_value=(None, None)):
        return start(include_dashboard=False, object_store_memory=OBJECT_STORE_BYTES, **options)


def authentication() -> dict[str, str]:
    """Tokens, unless the user has chosen otherwise. They are Ray's default only from 2.61 on."""
    return {"RAY_AUTH_MODE": os.environ.get("RAY_AUTH_MODE") or "token"}


@contextmanager
def settings_in_force(variables: dict[str, str]) -> Iterator[None]:
    """Set environment variables, and make Ray read them again: it does so only on import."""
    from ray._raylet import Config  # type: ignore[attr-defined]

    try:
        with mock.patch.dict(os.environ, variables):
            Config.initialize("")
            yield
    finally:
        Config.initialize("")


def session_folder() -> Path:
    """Where Ray keeps the temporary files of this node."""
    from ray._private import worker

    return Path(worker.global_worker.node.get_session_dir_path())
