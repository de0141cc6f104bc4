"""Write an HTML page, tables and figures from stored results."""

import argparse
import re
from pathlib import Path

from flowshop.cli.reading import add_best_known
from flowshop.text import say

_ADVICE_SHOWN = 5


def numbers(text: str) -> list[float]:
    return list(map(float, text.split(",")))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="results folders to merge")
    parser.add_argument("--output", "-o", type=Path, help="default: report/ in the first DIR")
    add_best_known(parser)
    parser.add_argument("--objective", help="default: each one that has runs")
    parser.add_argument("--shop", help="such as blocking or setups_50; default: each one")
    parser.add_argument("--baseline", metavar="SETTING", help="default: s=1")
    parser.add_argument("--only", action="append", metavar="A,B", help="settings or algorithms")
    parser.add_argument("--rename", action="append", default=[], metavar="OLD=NEW")
    parser.add_argument("--by", metavar="A,B", help="the classes, such as jobs,factories")
    parser.add_argument("--deviation", metavar="percent|index", help="default: by the objective")
    parser.add_argument(
        "--time-factors",
        type=numbers,
        default=[],
        metavar="A,B",
        help="also give the table of mean deviations at these smaller budgets",
    )


def execute(options: argparse.Namespace) -> int:
    from flowshop.report.output.bundle import write_report
    from flowshop.report.output.notices import notices
    from flowshop.report.statistics.equal_time import equal_time_table
    from flowshop.report.study.classes import checked_by
    from flowshop.report.study.loading import full_name, full_shop, load_study, studies_in
    from flowshop.store.reading import results_folder

    output = options.output or results_folder(options.folders[0]) / "report"
    stored = studies_in(options.folders, checked_by(options.by))
    wanted = (
        full_shop(options.shop, stored),
        options.objective and full_name(options.objective, sorted({name for _, name in stored})),
    )
    chosen = [
        study for study in stored if all(w in (None, o) for w, o in zip(wanted, study, strict=True))
    ]
    keys = "best_known", "baseline", "only", "rename", "by", "deviation"
    choices = {key: vars(options)[key] for key in keys}
    if not chosen:  # this names the fault
        load_study(*options.folders, shop=wanted[0], objective=wanted[1], by=options.by)
    for shop, objective in chosen:
        study = load_study(*options.folders, objective=objective, shop=shop, **choices)
        folder = output / shop if len({study[0] for study in chosen}) > 1 else output
        folder = (
            folder / re.sub(r"[^\w.@-]", "-", objective)
            if len({study[1] for study in chosen}) > 1
            else folder
        )
        print(write_report(study, folder, options.time_factors))
        for notice in notices(study):
            say(notice)
        advice = equal_time_table(study).query("command != ''")
        for row in advice[:_ADVICE_SHOWN].itertuples():
            say(f"{row.setting} at {row.size}: {row.note}. To add them: {row.command}")
        if len(advice) > _ADVICE_SHOWN:
            say(f"the page has such advice for {len(advice) - _ADVICE_SHOWN} more comparisons")
    return 0
