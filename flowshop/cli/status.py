"""Show the runs that are done, failed and missing, and whether a sweep is running."""

import argparse

from flowshop.text import printable

_REASONS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a results folder")


def execute(options: argparse.Namespace) -> int:
    from flowshop.report.tables.status import activity, status_table
    from flowshop.store.reading import load_failures
    from flowshop.terminal import print_table

    table = status_table(options.folder)
    rows = [(name, *(f"{n:,}" for n in counts)) for name, *counts in table.itertuples(index=False)]
    print_table(list(table.columns), rows, left=1)
    print()
    for reason, count in (
        load_failures(options.folder).reason.value_counts()[:_REASONS_SHOWN].items()
    ):
        print(printable(f"{count:,} failed: {reason}"))
    print(printable(activity(options.folder)))
    return 0
