"""The options that say how instance files are read."""

import argparse
from typing import Any

from flowshop.instances.layout import DECIMALS, FORMATS, ORIENTATIONS


def add_best_known(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--best-known", metavar="SOURCE", help="best_known, best_known_classic or a CSV file"
    )


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading files")
    group.add_argument("--format", choices=FORMATS, default="auto")
    group.add_argument("--orientation", choices=ORIENTATIONS, default="auto")
    group.add_argument("--sheet", help="a workbook's sheet, by name or by number from 1")
    group.add_argument(
        "--columns",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="A,B,...",
        help="the columns that hold times, by heading or by number from 1",
    )
    group.add_argument("--decimal", choices=DECIMALS, default="auto")
    add_best_known(parser)


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    names = ("format", "orientation", "sheet", "columns", "decimal", "best_known")
    return {name: getattr(options, name) for name in names}
