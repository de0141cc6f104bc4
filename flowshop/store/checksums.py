"""A checksum over a whole Parquet file, whose own cover only the bodies of its pages.

It stands between the data and the footer, where readers do not look. In the metadata, a damaged
footer could hide it, and a program that rewrites the file would carry a stale one along.
"""

import hashlib

_MARK = b"flowshop.sha256:"
_DIGEST_BYTES = 32
_ENDING_BYTES = 8  # a Parquet file ends with the length of its footer, and "PAR1"


def _digest(before: bytes | memoryview, after: bytes | memoryview) -> bytes:
    digest = hashlib.sha256(before)
    digest.update(after)
    return digest.digest()


def with_checksum(content: bytes) -> bytes:
    footer = len(content) - _ENDING_BYTES - int.from_bytes(content[-8:-4], "little")
    data, ending = content[:footer] + _MARK, content[footer:]
    return data + _digest(data, ending) + ending


def has_checksum(content: bytes) -> bool:
    """Files from earlier releases have none."""
    return _MARK in content


def is_intact(content: bytes) -> bool:
    """As far as a checksum tells."""
    if not has_checksum(content):
        return True
    start, view = content.rindex(_MARK) + len(_MARK), memoryview(content)
    end = start + _DIGEST_BYTES
    return view[start:end] == _digest(view[:start], view[end:])
