"""Compiled kernels on disk, in a folder that any number of machines can share without locks."""

import atexit
import fcntl
import functools
import glob
import hashlib
import os
import pickle
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba

_STALE_SECONDS = 14 * 86_400
LONGEST_WAIT_SECONDS = 60


def _drop_stale_versions(root: Path) -> None:
    for folder in root.glob("*/" + 16 * "[0-9a-f]"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(folder)
                folder.parent.rmdir()  # if it is empty: earlier releases made one for each host


def _usable_folder(kind: str, digest: str) -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache) / "flowshop"
    folder = root / kind / digest[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.NamedTemporaryFile(dir=folder).close()  # which also marks it as in use
        _drop_stale_versions(root)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix=f"flowshop-{kind}-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@functools.cache
def _kernel_digest() -> str:
    """Numba's own key covers one file, so it would miss a change to a callee in another."""
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


@functools.cache
def cache_folder() -> Path:
    return _usable_folder("kernels", _kernel_digest())


def folder_for_users_code(version: str) -> Path:
    """Its compiled code may contain our kernels, so their version counts too."""
    digest = hashlib.sha256(f"{_kernel_digest()} {version}".encode())
    return _usable_folder("algorithms", digest.hexdigest())


def _path(stem: Path, key: Any) -> Path:
    return stem.with_name(f"{stem.name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}")


@contextmanager
def turn_to_compile(name: str, signature: tuple[Any, ...]) -> Iterator[None]:
    """Spares the workers of a node from all compiling the same. Nothing else depends on it."""
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    path = _path(cache_folder() / f"{name}.lock", signature)
    with ExitStack() as held:
        with suppress(OSError):
            lock = held.enter_context(path.open("a"))
            while time.monotonic() < deadline:
                with suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.01)
        yield


class Files:
    """One file for each key, which holds the types and the CPU's features, written in one step.

    Numba's numbered files and their index would need a lock.
    """

    def __init__(self, stem: Path, dumps: Callable[[Any], bytes]) -> None:
        self._stem, self._dumps = stem, dumps

    def flush(self) -> None:
        for path in self._stem.parent.glob(f"{glob.escape(self._stem.name)}.*"):
            path.unlink(missing_ok=True)

    def load(self, key: Any) -> Any:
        with suppress(OSError):
            content = _path(self._stem, key).read_bytes()
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                stored_key, data = pickle.loads(content[32:])
                return data if stored_key == key else None
        return None

    def save(self, key: Any, data: Any) -> None:
        content = self._dumps((key, data))
        draft = self._stem.with_name(f".{secrets.token_hex(8)}")
        with suppress(OSError):  # the next process compiles again
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(_path(self._stem, key))
