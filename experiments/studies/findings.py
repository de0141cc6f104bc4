"""The tables of docs/findings.md, from the results of `experiment=paper`."""

import argparse
from collections.abc import Iterator

import pandas as pd

import flowshop
from experiments.measuring import duration, print_table
from flowshop import report
from flowshop.report.tables import half_width

Rows = Iterator[list[object]]


def interval(values: pd.Series, form: str = "+z.2f") -> str:
    """The mean over instances, bold if its 95 % interval excludes 0."""
    if (values := values.dropna()).empty:
        return ""
    mean, half = values.mean(), half_width(values.std(), len(values))
    text = f"{mean:{form}} ± {half:{form.lstrip('+')}}"
    return f"**{text}**" if form.startswith("+") and abs(mean) > half else text


def by_class(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    sizes = table.groupby(level=["jobs", "machines"])
    return [*((f"{n}x{m}", own) for (n, m), own in sizes), ("all", table)]


def means(runs: pd.DataFrame, value: str, columns: list[str]) -> pd.DataFrame:
    return runs.pivot_table(value, ["jobs", "machines", "instance"], columns)


def equal_time(runs: pd.DataFrame) -> Rows:
    """By how many % the best of many searches is lower than that at s = 1."""
    values = means(
        runs.query("algorithm == 'multistart'"), "value", ["objective", "time_factor", "s"]
    )
    columns = [("makespan", 0.05), ("makespan", 0.5), ("flowtime", 0.5), ("tardiness", 0.5)]
    for size, own in by_class(values):
        yield [
            size,
            *(interval(100 - 100 * own[*c, s] / own[*c, 1]) for c in columns for s in (2, 3)),
        ]


def optimal_shares(runs: pd.DataFrame) -> Rows:
    optima = (
        runs.query("algorithm == 'exact' and value == proved_bound").set_index("instance").value
    )
    single = runs.query("algorithm == 's_opt' and init == 'random' and instance in @optima.index")
    hits = single.assign(hit=100.0 * (single.value == single.instance.map(optima)))
    for size, own in by_class(means(hits, "hit", ["s"])):
        yield [size, len(own), *(interval(own[s], ".0f") for s in own)]


def polishing(runs: pd.DataFrame, traces: pd.DataFrame) -> Rows:
    own = runs.query("init in ['beam', 'ig']").set_index(["jobs", "machines", "instance"])
    own["before"] = own.run_id.map(traces.groupby("run_id").cpu_seconds.min())
    own["gain"] = 100 - 100 * own.value / own.initial_value
    for init in ("beam", "ig"):
        for jobs, group in own[own.init == init].groupby(level="jobs"):
            seconds = group.before.mean(), (group.cpu_seconds - group.before).mean()
            shortened = f"{(group.gain > 0).sum()} of {len(group)}"
            yield [init, jobs, shortened, interval(group.gain), *map(duration, seconds)]


def single_searches(runs: pd.DataFrame) -> Rows:
    own = runs.query("algorithm == 's_opt' and init == 'random'")
    # The stored rpd rests on the best-known values of the day of the run.
    best_known = {i.name: i.best_known for i in flowshop.load_instances("taillard")}
    own = own.assign(rpd=100 * (own.value / own.instance.map(best_known) - 1))
    rpd, seconds = (by_class(means(own, column, ["s"])) for column in ("rpd", "cpu_seconds"))
    for (size, deviations), (_, times) in zip(rpd[:-1], seconds, strict=False):
        cells = zip(deviations.mean(), times.mean(), strict=True)
        yield [size, *(f"{d:.2f} in {duration(t)}" if t > 0 else "" for d, t in cells)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    folder = parser.parse_args().folder
    stored, levels = flowshop.load_results(folder), [f"s = {s}" for s in range(1, 5)]
    print_table(["size", *levels], single_searches(stored))
    budgets = "0.05 ms", "0.5 ms", "flow time", "tardiness"
    print_table(["size", *(f"{b}, s = {s}" for b in budgets for s in (2, 3))], equal_time(stored))
    print_table(["size", "proved", *levels], optimal_shares(stored))
    headings = ["start", "jobs", "shortened", "gain %", "the start", "s = 2"]
    print_table(headings, polishing(stored, flowshop.load_traces(folder)))
    single = stored.query("algorithm == 's_opt' and init == 'random'")
    print(report.significance_table(single).dropna(subset="p").to_string())
