"""Write an HTML page, tables and figures from stored results."""

import argparse
from pathlib import Path

from flowshop.cli.reading import add_best_known


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="results folders to merge")
    parser.add_argument("--output", "-o", type=Path, help="default: report/ in the first DIR")
    add_best_known(parser)


def execute(options: argparse.Namespace) -> int:
    from flowshop.report.bundle import write_report
    from flowshop.report.study import load_study
    from flowshop.store.reading import results_folder

    study = load_study(*options.folders, best_known=options.best_known)
    print(write_report(study, options.output or results_folder(options.folders[0]) / "report"))
    return 0
