"""Workers that wait between sweeps, within `start_ray`, so that their code stays compiled."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

Files = dict[str, bytes]  # of the users' code, by their paths


class Waiting(NamedTuple):
    actor: Any
    files: Files  # that it may have imported


_waiting: list[Waiting] | None = None


def _end(workers: list[Waiting]) -> None:
    import ray

    for worker in workers if ray.is_initialized() else ():
        ray.kill(worker.actor)


@contextmanager
def kept() -> Iterator[None]:
    global _waiting
    if _waiting is not None:
        yield
        return
    _waiting = []
    try:
        yield
    finally:
        left, _waiting = _waiting, None
        _end(left)


def put(actor: Any, files: Files) -> bool:
    """Whether it is kept."""
    if _waiting is not None:
        _waiting.append(Waiting(actor, files))
    return _waiting is not None


def take(files: Files) -> Waiting | None:
    """Those that have another version of one of the files are ended, which frees their CPUs."""
    while _waiting:
        worker = _waiting.pop()
        if all(worker.files.get(path, content) == content for path, content in files.items()):
            return Waiting(worker.actor, worker.files | files)
        _end([worker])
    return None
