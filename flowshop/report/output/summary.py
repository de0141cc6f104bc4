"""The table that ends a sweep."""

import sys

from flowshop.report.output import formats
from flowshop.report.output.notices import notices, records
from flowshop.report.study.study import Study
from flowshop.report.tables.summaries import ALL, baseline_table, class_means, overall_name
from flowshop.terminal import print_table
from flowshop.text import printable

_RECORDS_SHOWN = 3
_COLUMNS = [
    *("size", "setting", "runs", "mean_rpd", "best_rpd"),
    *("above_bound", "gain", "proved", "cpu_seconds", "overruns"),
]


def print_summary(study: Study) -> None:
    table, objective = class_means(study), study._objective
    if len(table):
        gains = baseline_table(study)[["size", "setting", "gain"]]
        table = table.merge(gains, how="left", on=["size", "setting"])
        shown = formats.without_blanks(table[_COLUMNS])
        sheet = formats.sheet_of(shown)
        print_table(sheet.headings, sheet.rows, left=2)
        meanings = {
            "mean_rpd": f"mean, best: {objective.deviation}",
            "above_bound": "LB: lower bound",
            "gain": "gain: over s=1",
            "cpu_seconds": "CPU: of one run",
        }
        print("\n" + "; ".join(text for column, text in meanings.items() if column in shown))
        if (overall := overall_name(study)) != ALL and overall in set(table["size"]):
            print(f"{overall}: the instances on which every setting has runs")
    fallback = list(table["size"][table.against != "best known"].unique())
    if fallback and not objective.is_often_zero:
        print(f"without a best-known value, the best found is used in: {', '.join(fallback)}")
    beaten = records(study)
    if len(beaten) > _RECORDS_SHOWN:
        beaten = [f"{len(beaten)} instances: `flowshop report` lists their values and orders"]
    for notice in [*notices(study), *(f"NEW RECORD on {record}" for record in beaten)]:
        print(printable(notice))
    sys.stdout.flush()  # so that a log has it before what stderr says next
