"""Appending rows to a folder of Parquet parts."""

from pathlib import Path

import pyarrow as pa

from flowshop.store.files import write_table
from flowshop.store.schema import concatenated, conformed

_FULL_ROWS = 40_000
_FULL_BYTES = 24 * 2**20  # in memory; a quarter of that or less on disk
_ROWS_WORTH_A_PART = 5_000


class PartWriter:
    """Rewrites its newest part until that is full, unless rows arrive fast.

    Merging many small parts afterwards would show readers some rows twice, or not at all.
    """

    def __init__(
        self, folder: Path, invocation: str, lease: Path | None, columns: pa.Schema
    ) -> None:
        self.columns = columns
        self._folder, self._invocation, self._lease = folder, invocation, lease
        self._number = 0
        self._tables: list[pa.Table] = []
        self._rows = self._bytes = 0
        self._unsaved_rows = 0

    def add(self, table: pa.Table) -> None:
        if table.num_rows:
            self._tables.append(table)
            self._rows += table.num_rows
            self._bytes += table.get_total_buffer_size()
            self._unsaved_rows += table.num_rows

    @property
    def is_full(self) -> bool:
        return self._rows >= _FULL_ROWS or self._bytes >= _FULL_BYTES

    def save(self) -> None:
        if not self._unsaved_rows:
            return
        table = conformed(concatenated(self._tables), self.columns)
        name = f"part-{self._invocation}-{self._number:05}.parquet"
        write_table(self._folder / name, table, self._lease)
        arriving_fast = self._unsaved_rows >= _ROWS_WORTH_A_PART
        self._tables, self._unsaved_rows = [table], 0
        if self.is_full or arriving_fast:
            self._number += 1
            self._tables, self._rows, self._bytes = [], 0, 0
