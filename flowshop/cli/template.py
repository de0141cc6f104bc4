"""Write a small example workbook for `solve`, to fill in with your own orders."""

import argparse
import shlex
from pathlib import Path

from flowshop.errors import InputError
from flowshop.instances.plans.template import SHEETS
from flowshop.schedules.workbook import workbook
from flowshop.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.xlsx", help="it must not exist yet")


def execute(options: argparse.Namespace) -> int:
    if (path := options.file).suffix.lower() != ".xlsx":
        raise InputError(f"the template is a workbook, so {path} must end in .xlsx")
    content = workbook(SHEETS, heading_row=1)
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    print(
        printable(
            f"fill it in, and run: flowshop solve {shlex.quote(str(path))} --objective tardiness"
        )
    )
    return 0
