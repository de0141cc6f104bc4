"""The options that say how instance files are read."""

import argparse
from typing import Any

from flowshop.instances.built_in.taillard import SETUP_LEVELS
from flowshop.instances.reading.dates import DATE_ORDERS
from flowshop.instances.reading.headings import ROLES
from flowshop.instances.reading.options import DECIMALS, FORMATS, ORIENTATIONS, READING_KEYS
from flowshop.problem.objectives import MAKESPAN, OBJECTIVES
from flowshop.problem.shops import shop_names
from flowshop.problem.shops.base import ORDINARY


def _numbers(text: str) -> list[float]:
    return [float(number) for number in text.strip("[]").split(",")]


def _counts(text: str) -> int | list[int]:
    counts = [int(number) for number in text.strip("[]").split(",")]
    return counts if len(counts) > 1 or "[" in text else counts[0]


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
    group.add_argument("--encoding", metavar="NAME", help="of a text file, such as cp1254")
    for name, what in (("due", "due dates"), ("weight", "weights")):
        group.add_argument(f"--{name}-column", metavar="COLUMN", help=f"the one that holds {what}")
    group.add_argument(
        "--roles",
        "--role",
        action="append",
        metavar="NAME=ROLE",
        help=f"of a column or sheet: {', '.join(ROLES)}",
    )
    group.add_argument(
        "--times-only", action="store_true", help="leave out all else, such as set-up times"
    )
    group.add_argument("--origin", metavar="DATE", help="of the plan; default: the first release")
    group.add_argument("--time-unit", metavar="s|min|h|d", help="of the times, if no heading says")
    group.add_argument("--date-order", choices=DATE_ORDERS, default="auto")
    group.add_argument("--passes", type=int, default=1, help="how often a job goes through")
    group.add_argument("--factories", type=int, help="equal lines, of which each job takes one")
    group.add_argument(
        "--machines-per-stage", type=_counts, metavar="K|K,K,...", help="in parallel"
    )
    group.add_argument("--shop", choices=shop_names(), default=ORDINARY)
    group.add_argument(
        "--setups", type=int, choices=SETUP_LEVELS, help="Ruiz's, or seeded ones like them"
    )
    group.add_argument(
        "--due-dates",
        type=_numbers,
        metavar="T,R",
        help="seeded due dates of this tightness and range, for instances that have none",
    )
    group.add_argument(
        "--release-dates", type=float, metavar="SHARE", help="seeded ones, up to this x the bound"
    )
    parser.add_argument(
        "--objective", default=MAKESPAN, help=f"{', '.join(OBJECTIVES)} or package.module:function"
    )
    add_best_known(parser)


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in (*READING_KEYS, "best_known", "objective")}
