"""The checkpoint of an unfinished proof: a line with a checksum, and then JSON."""

import hashlib
import json
from pathlib import Path
from typing import Any

from flowshop.errors import InputError
from flowshop.store.files import write_bytes

FILE = "checkpoint"
# A change in what a subtree or the number of a set means needs a new version.
_VERSION = 1


def _checksum(text: bytes) -> bytes:
    return hashlib.sha256(text).hexdigest().encode()


class Checkpoint:
    """`identity` says which proof this is, and `title` says so to users."""

    def __init__(self, folder: Path, identity: dict[str, Any], title: str) -> None:
        self._path = folder / FILE
        self._heading = {"version": _VERSION, "identity": identity, "title": title}

    def read(self) -> dict[str, Any] | None:
        try:
            checksum, _, text = self._path.read_bytes().partition(b"\n")
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from error
        if checksum != _checksum(text):
            raise InputError(
                f"{self._path} is damaged, and a proof that went on from it might skip work: put "
                "back a copy, or remove it to begin again"
            )
        content = json.loads(text)
        if content["version"] > _VERSION:
            raise InputError(f"{self._path} was written by a newer flowshop: upgrade this one")
        if content["identity"] != self._heading["identity"]:
            raise InputError(
                f"{self._path} belongs to another proof ({content['title']}), and not to this one "
                f"({self._heading['title']}): finish that first, or choose another output"
            )
        return content["state"]

    def write(self, state: dict[str, Any], lease: Path | None = None) -> None:
        text = json.dumps(self._heading | {"state": state}, separators=(",", ":")).encode()
        write_bytes(self._path, _checksum(text) + b"\n" + text, lease)

    def remove(self) -> None:
        self._path.unlink(missing_ok=True)
