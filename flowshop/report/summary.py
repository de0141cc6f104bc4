"""The table that ends a sweep."""

from flowshop.report import formats
from flowshop.report.study import Study
from flowshop.report.tables import ALL, baseline_table, class_means
from flowshop.terminal import print_table
from flowshop.text import printable

_COLUMNS = [
    *("size", "setting", "runs", "mean_rpd", "best_rpd"),
    *("above_bound", "gain", "proved", "cpu_seconds"),
]


def print_summary(study: Study) -> None:
    table = class_means(study)
    if len(table):
        gains = baseline_table(study)[["size", "setting", "gain"]]
        table = table.merge(gains, how="left", on=["size", "setting"])
        shown = table[_COLUMNS]
        print_table(formats.headings(shown), formats.text_rows(shown), left=2)
        print("\nmean, best: above best known; LB: lower bound; gain: over s=1; CPU: of one run")
        overall = table.instances[table["size"] == ALL]
        if len(overall) and overall.iloc[0] < len(study._instances):
            print(f"{ALL}: only the {overall.iloc[0]} instances that every setting has finished")
    if fallback := list(table["size"][table.against != "best known"].unique()):
        print(f"without a best-known value, the best found is used in: {', '.join(fallback)}")
    if left_out := len(study._instances) - study._compared.fingerprint.nunique():
        print(f"{left_out} of the instances are left out, since not every setting finished them")
    for record in study._records():
        print(printable(f"NEW RECORD on {record}"))
