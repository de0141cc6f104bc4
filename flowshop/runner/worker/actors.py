"""The classes that Ray runs: a searcher on each CPU, and a watcher where searchers are slow."""

import gc
import os
import socket
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import ray

from flowshop.errors import InputWarning
from flowshop.runner.cluster.private_ray import session_folder
from flowshop.runner.provenance import cpu_model, software
from flowshop.runner.worker.position import (
    NOWHERE,
    PositionFile,
    Pulse,
    count_memory_kills,
    read_position,
    write_news,
)

# It is given a function that shows the worker's position, and a folder of the worker's own.
Task = Callable[[Callable[..., None], Path], Any]


def _node_folder() -> Path:
    """In Ray's own folder, since a killed actor cannot tidy up."""
    return session_folder() / "flowshop" / ray.get_runtime_context().get_node_id()[:8]


def _folder_of(pid: int) -> Path:
    return _node_folder() / str(pid)


def _position_file_of(pid: int) -> Path:
    return _folder_of(pid) / ".position"


class Searcher:
    """Imports its libraries late, so that a missing one is reported and not merely fatal."""

    def __init__(self) -> None:
        self._folder = _folder_of(os.getpid())
        self._position = PositionFile(_position_file_of(os.getpid()))
        self._is_set_up = False

    def describe(self) -> dict[str, Any]:
        self._position.show(memory_kills=count_memory_kills())
        place = {"host": socket.gethostname(), "node": ray.get_runtime_context().get_node_id()}
        return place | {"pid": os.getpid(), "cpu": cpu_model(), "software": software()}

    def prepare(self, task: Task) -> None:
        """Load all code now, so that the first runs do not wait for it."""
        from flowshop.search.own_code.stopwatch import CompilerListener

        if self._is_set_up:  # for an earlier sweep
            return self.run(task)
        sys.stdout = sys.stderr  # Ray forwards prints, and the driver's stdout is for tables
        warnings.simplefilter("ignore", InputWarning)  # the driver has given them already
        CompilerListener(lambda busy: self._position.show(compiling=busy)).listen()
        self._is_set_up = True
        self.run(task)
        gc.freeze()  # or each full collection walks through all of Numba and Ray
        gc.set_threshold(50_000)  # a batch holds that many results, none of them garbage

    def run(self, task: Task) -> Any:
        self._position.show(memory_kills=count_memory_kills())
        try:
            return task(self._position.show, self._folder)
        finally:
            self._position.show(chunk=NOWHERE)


def _is_alive(processes: list[psutil.Process]) -> bool:
    with suppress(psutil.Error):
        return any(
            member.is_running() and member.status() != psutil.STATUS_ZOMBIE for member in processes
        )
    return False


def _holders_of(file: Path) -> list[psutil.Process]:
    """The forks of a dead searcher have no parent to be found by, but keep its files open."""
    return [
        process
        for process in psutil.process_iter(["open_files"])
        if any(opened.path == os.path.realpath(file) for opened in process.info["open_files"] or ())
    ]


class Watcher:
    """A process of its own, since a searcher that holds the GIL cannot speak for itself."""

    def __init__(self) -> None:
        # By searcher, as last seen. psutil knows when an id has been reused.
        self._seen: dict[int, list[psutil.Process]] = {}

    def _families(self, pids: list[int]) -> dict[int, list[psutil.Process]]:
        children, families = defaultdict(list), {pid: list[psutil.Process]() for pid in pids}
        for process in psutil.process_iter(["ppid"]):
            children[process.info["ppid"]].append(process)
            if process.pid in families:
                families[process.pid].append(process)
        for family in families.values():
            for process in family:
                family += children.pop(process.pid, ())
        for pid, family in families.items():
            self._seen[pid] = family if _is_alive(family[:1]) else self._seen.get(pid, [])
        return families

    def look(self, pids: list[int]) -> list[Pulse]:
        pulses, kills = [], count_memory_kills()
        for pid, family in self._families(pids).items():
            seconds, states = 0.0, []
            for process in family:
                with suppress(psutil.Error):
                    seconds += sum(process.cpu_times()[:4])
                    states.append(process.status())
            position = read_position(_position_file_of(pid))
            frozen = states[:1] in ([psutil.STATUS_STOPPED], [psutil.STATUS_TRACING_STOP])
            # On macOS every process is said to be running, so only its CPU time tells.
            runnable = psutil.STATUS_RUNNING in states and not psutil.MACOS
            fate = kills > position.memory_kills, not _is_alive(family[:1])
            pulses.append(Pulse(position, seconds, runnable, frozen, *fate))
        return pulses

    def tell(self, news: str) -> None:
        write_news(_node_folder(), news)

    def end(self, pid: int) -> None:
        """A searcher and the programs that it has started, which Ray would leave running."""
        family = self._seen.pop(pid, [])
        if not _is_alive(family[:1]):
            family += _holders_of(_position_file_of(pid))
        for process in list(family):
            with suppress(psutil.Error):
                family += process.children(recursive=True)
        for process in family[::-1]:
            with suppress(psutil.Error):
                process.kill()
