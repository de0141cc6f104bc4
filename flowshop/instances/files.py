"""Opening a file as a grid, by its content and never by its name."""

from pathlib import Path

from flowshop.errors import InputError
from flowshop.instances.grid import (
    Grid,
)
from flowshop.instances.text_files import read_text
from flowshop.instances.workbooks import read_workbook

MAX_FILE_BYTES = 32 * 2**20


def read_grid(path: Path, sheet: str | int | None = None) -> Grid:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(str(path), content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file: save it as xlsx or CSV")
    return read_text(str(path), content)
