"""Atomic writes and checked reads of single files."""

import os
import secrets
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from flowshop.errors import InputError, SweepError
from flowshop.store import migration
from flowshop.store.checksums import has_checksum, is_intact, with_checksum
from flowshop.store.schema import FORMAT_VERSION, VERSION_KEY

TEMPORARY_SUFFIX = ".unfinished"
# Sorts first, and holds no rows: Parquet readers take a folder's columns from its first file.
COLUMNS_FILE = "0-columns.parquet"


class DamagedFileError(InputError):
    """A file of a results folder cannot be read."""


def write_bytes(path: Path, content: bytes, lease: Path | None = None) -> None:
    """Readers see the old file or the new one, even if the process or the disk gives out."""
    # In the lease, where no reader of the folder trips over it, and an evicted writer fails.
    hidden = (lease or path.parent) / f".{path.name}.{secrets.token_hex(3)}{TEMPORARY_SUFFIX}"
    try:
        with hidden.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        hidden.replace(path)
    except OSError as error:
        is_evicted = lease and lease.parents[1].exists() and not lease.exists()
        cause = "another sweep has taken the folder over" if is_evicted else error.strerror
        raise SweepError(
            f"cannot write {path}: {cause}. What was stored before is intact, and the same "
            "command resumes"
        ) from error
    finally:
        hidden.unlink(missing_ok=True)


def write_table(path: Path, table: pa.Table, lease: Path | None = None) -> None:
    buffer = pa.BufferOutputStream()
    unique = ("run_id", "seed", "cpu_seconds", "order")  # a dictionary would only grow these
    repeating = [name for name in table.column_names if name not in unique]
    pq.write_table(
        table,
        buffer,
        compression="zstd",
        use_dictionary=[*repeating, "order.list.element"],
        write_page_checksum=True,
    )
    write_bytes(path, with_checksum(buffer.getvalue().to_pybytes()), lease)


def _version(path: Path, schema: pa.Schema) -> int:
    version = (schema.metadata or {}).get(VERSION_KEY, b"")
    if not version.isdigit():
        raise InputError(f"{path} was not written by flowshop: move it, or choose another folder")
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path} has the newer format version {int(version)}, and this flowshop knows "
            f"version {FORMAT_VERSION}: upgrade flowshop. Nothing was changed"
        )
    return int(version)


def column_names(path: Path) -> list[str]:
    try:
        return list(pq.read_schema(path).names)
    except (pa.ArrowException, OSError) as error:
        raise DamagedFileError(f"{path} is damaged ({str(error).strip():.80})") from error


def is_as_written_today(path: Path, columns: pa.Schema) -> bool:
    schema = pq.read_schema(path)
    is_current = _version(path, schema) == FORMAT_VERSION and schema.equals(columns)
    return is_current and has_checksum(path.read_bytes())


def read_table(
    path: Path, columns: Sequence[str] | None = None, categories: Sequence[str] = ()
) -> pa.Table:
    """Those of `columns` that the file has, in today's format; `categories` as dictionaries."""
    try:
        content = path.read_bytes()  # at once, since a running sweep may replace it at any moment
        if not is_intact(content):
            raise DamagedFileError(f"{path} is damaged (its checksum does not match)")
        schema = pq.read_schema(pa.BufferReader(content))
        outdated = (version := _version(path, schema)) < FORMAT_VERSION
        file = pq.ParquetFile(
            pa.BufferReader(content),
            read_dictionary=[name for name in categories if name in schema.names],
            page_checksum_verification=True,
        )
        needed = {*(columns or ()), *(migration.SOURCES if outdated else ())}
        wanted = None if columns is None else [c for c in schema.names if c in needed]
        table = file.read(wanted, use_threads=False)
        table = migration.upgraded(table, path, version) if outdated else table
        for index, field in enumerate(table.schema):
            if field.name in categories and field.type == pa.string():
                table = table.set_column(index, field.name, table[index].dictionary_encode())
        return (
            table
            if columns is None
            else table.select([c for c in columns if c in table.schema.names])
        )
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"cannot read {path}: permission denied") from error
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise DamagedFileError(f"{path} is damaged ({str(error).strip():.80})") from error


def parts(folder: Path) -> list[Path]:
    return sorted(p for p in folder.glob("*.parquet") if not p.name.startswith((".", "_")))
