"""Join results folders into one that resumes, without doubling a run."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="they are left as they are")
    parser.add_argument("--output", "-o", required=True, type=Path, metavar="DIR")


def execute(options: argparse.Namespace) -> int:
    from flowshop.store.merging import merge

    added, doubles = merge(options.folders, options.output.expanduser())
    print(f"added {added:,} runs; {doubles:,} more were there already, and the first is kept")
    return 0
