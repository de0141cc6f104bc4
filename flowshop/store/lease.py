"""One writer for a results folder, also where locks are missing or local to each node.

The writer owns the folder `.owner/TOKEN` and shows signs of life in it. Each file is renamed
into place from there, so a writer whose lease has been taken over can store nothing more.
"""

import fcntl
import json
import os
import secrets
import shutil
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

from flowshop.errors import FolderInUseError, InputError
from flowshop.text import say

BEAT_SECONDS, STALE_SECONDS = 1.0, 15.0
_OWNER, _CARD = ".owner", "card.json"


def _process_space() -> str:
    """Equal for two processes only if they know each other by the same ids."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return socket.gethostname()


class Owner(NamedTuple):
    host: str = "an unknown host"
    pid: int = 0
    space: str = ""
    born: float = 0.0
    beat: float = 0.0  # by its own clock

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}"

    @property
    def is_alive(self) -> bool | None:
        """None if that cannot be seen from here."""
        if self.space != _process_space():
            return None
        try:
            process = psutil.Process(self.pid)
            is_same = abs(process.create_time() - self.born) < STALE_SECONDS
            return is_same and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False


def _ourselves() -> Owner:
    born = psutil.Process().create_time()
    return Owner(socket.gethostname(), os.getpid(), _process_space(), born, time.time())


def _read_card(lease: Path) -> Owner:
    try:
        return Owner(**json.loads((lease / _CARD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return Owner()


def _write_card(lease: Path) -> None:
    with suppress(OSError):  # on a full disk, the first real write gives the message
        (lease / "next").write_text(json.dumps(_ourselves()._asdict()))
        (lease / "next").replace(lease / _CARD)


def owner_of(folder: Path) -> Owner | None:
    """The last to take the folder, unless it has let go."""
    return next(map(_read_card, (folder / _OWNER).glob("*")), None)


def _refusal(folder: Path, owner: object) -> InputError:
    return FolderInUseError(
        f"another sweep ({owner}) is writing to {folder}: wait for it, or choose another output"
    )


def _evict(folder: Path, lease: Path) -> None:
    owner = _read_card(lease)
    if owner.is_alive is not False:
        began, has_said = time.monotonic(), False
        while time.monotonic() - began < STALE_SECONDS and _read_card(lease) == owner:
            if not has_said and time.monotonic() - began > 2 * BEAT_SECONDS:
                has_said = True
                say(
                    f"waiting {STALE_SECONDS:.0f} s to see whether {owner} still writes to {folder}"
                )
            time.sleep(BEAT_SECONDS / 4)
    if lease.exists() and _read_card(lease) != owner:
        raise _refusal(folder, owner)
    with suppress(FileNotFoundError):
        shutil.rmtree(lease.rename(folder / f"{_OWNER}-{lease.name}"), ignore_errors=True)


def _acquire(folder: Path) -> Path:
    token = secrets.token_hex(8)
    offer = folder / f"{_OWNER}-{token}"
    try:
        (offer / token).mkdir(parents=True)
        _write_card(offer / token)
        for lease in (folder / _OWNER).glob("*"):
            _evict(folder, lease)
        offer.rename(folder / _OWNER)  # in one step, and only if there is no other lease
    except OSError:
        if rival := owner_of(folder):
            raise _refusal(folder, rival) from None
        raise
    finally:
        shutil.rmtree(offer, ignore_errors=True)
    return folder / _OWNER / token


def _try_system_lock(file: IO[str]) -> bool:
    """False if another holds it. Where it works, it keeps out earlier releases, with no lease."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def locked(folder: Path) -> Iterator[Path]:
    """Gives the lease. That of a dead or silent writer is taken over, so none is left to remove."""
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = held.enter_context((folder / ".lock").open("a"))
            if not (_try_system_lock(lock) or owner_of(folder)):
                raise _refusal(folder, "of an earlier release")
            lease = _acquire(folder)
        except OSError as error:
            raise InputError(f"cannot write the output {folder}: {error.strerror}") from error
        released = threading.Event()

        def beat() -> None:
            while not released.wait(BEAT_SECONDS):
                _write_card(lease)
                _try_system_lock(lock)  # a silent owner may have had it until now

        heart = threading.Thread(target=beat, daemon=True)
        heart.start()
        try:
            yield lease
        finally:
            released.set()
            heart.join()
            shutil.rmtree(lease, ignore_errors=True)
            with suppress(OSError):  # it is another's by now
                lease.parent.rmdir()
