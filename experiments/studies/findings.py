"""The tables of docs/findings.md, from the results of `experiment=paper`."""

import argparse
from collections.abc import Iterator

import pandas as pd

import flowshop
from experiments.measuring import duration, print_table
from flowshop.report.tables.summaries import half_width

Rows = Iterator[list[object]]
HEURISTICS = ["neh", "ig_classic", "ig", "auto"]
# Each with a time factor.
OBJECTIVES = [("makespan", 0.05), ("makespan", 0.5), ("flowtime", 0.5), ("tardiness", 0.5)]
PARALLEL = [("factories_2", 0.5), ("factories_5", 0.5), ("hybrid_3", 0.5), ("hybrid_3", 5)]


def interval(values: pd.Series, form: str = "+z.2f") -> str:
    """The mean over instances, bold if its 95 % interval excludes 0."""
    if len(values := values.dropna()) < 2:
        return ""
    mean, half = values.mean(), half_width(values.std(), len(values))
    text = f"{mean:{form}} ± {half:{form.lstrip('+')}}"
    return f"**{text}**" if form.startswith("+") and abs(mean) > half else text


def by_class(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    sizes = table.groupby(level=["jobs", "machines"])
    return [*((f"{n}x{m}", own) for (n, m), own in sizes), ("all", table)]


def means(runs: pd.DataFrame, value: str, columns: list[str]) -> pd.DataFrame:
    return runs.pivot_table(value, ["jobs", "machines", "instance"], columns)


def equal_time(runs: pd.DataFrame, trait: str, columns: list[tuple[str, float, int]]) -> None:
    """By how many % the best of many searches is lower than that at s = 1.

    A column has a value of the trait, a time factor and an s.
    """
    values = means(runs.query("algorithm == 'multistart'"), "value", [trait, "time_factor", "s"])
    rows = (
        [size, *(interval(100 - 100 * own[*case, s] / own[*case, 1]) for *case, s in columns)]
        for size, own in by_class(values)
    )
    print_table(["size", *("{}, {} ms, s = {}".format(*column) for column in columns)], rows)


def cut_short(runs: pd.DataFrame) -> Rows:
    """With 50 jobs: the % of runs whose budget ended before their first search did."""
    own = runs.query("algorithm == 'multistart' and objective == 'makespan' and jobs == 50")
    own = own.assign(short=100 * (own.certified_s < own.s))
    for case, shares in own.pivot_table("short", ["variant", "time_factor"], "s").iterrows():
        yield [*case, *(f"{shares[s]:.0f}".replace("nan", "") for s in (2, 3))]


def with_their_optima(runs: pd.DataFrame) -> pd.DataFrame:
    """The single searches on the instances that `exact` has proved."""
    proved = runs.query("algorithm == 'exact' and value == proved_bound")
    single = runs.query("algorithm == 's_opt' and init == 'random'")
    return single.join(proved.set_index("instance").value.rename("optimum"), "instance", "inner")


def optimal_shares(runs: pd.DataFrame) -> Rows:
    single = with_their_optima(runs)
    hits = single.assign(hit=100.0 * (single.value == single.optimum))
    for size, own in by_class(means(hits, "hit", ["s"])):
        yield [size, len(own), *(interval(own[s], ".0f") for s in own)]


def by_shop(runs: pd.DataFrame) -> Rows:
    """With 20 and 50 jobs: the gain over s = 1 of one search, and of restarts in equal time."""
    own = runs.query("objective == 'makespan' and jobs <= 50 and init == 'random'")
    for shop, rows in own.groupby("variant", sort=False):
        single = means(rows.query("algorithm == 's_opt'"), "value", ["s"])
        equal = means(
            rows.query("algorithm == 'multistart' and time_factor == 0.5"), "value", ["s"]
        )
        gains = (100 - 100 * table[s] / table[1] for table in (single, equal) for s in (2, 3))
        yield [shop, len(equal), *map(interval, gains)]


def above_the_optimum(runs: pd.DataFrame, groups: list[str]) -> Rows:
    single = with_their_optima(runs)
    above = single.assign(above=100 * (single.value / single.optimum - 1))
    for size, own in means(above, "above", ["s"]).groupby(level=groups):
        yield ["x".join(map(str, size)), len(own), *(interval(own[s], ".2f") for s in own)]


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


def heuristics(runs: pd.DataFrame) -> Rows:
    """Mean % above `best_known`, and in brackets above `best_known_classic`."""
    own = runs.query("algorithm in @HEURISTICS")
    classic = flowshop.load_instances("taillard", best_known="best_known_classic")
    own = own.assign(
        classic=100 * (own.value / own.instance.map({i.name: i.best_known for i in classic}) - 1)
    )
    tables = (
        by_class(means(own, name, ["algorithm"])) for name in ("rpd", "classic", "cpu_seconds")
    )
    for (size, new), (_, old), (_, times) in zip(*tables, strict=True):
        cells = ((new[a].mean(), old[a].mean(), duration(times[a].mean())) for a in HEURISTICS)
        yield [size, *("{:.2f} ({:z.2f}) in {}".format(*cell) for cell in cells)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    folder = parser.parse_args().folder
    everything, levels = flowshop.load_results(folder), [f"s = {s}" for s in range(1, 5)]
    names = everything.instance.str.replace(r"_?ta\d{3}_?|~.*", "", regex=True)
    everything["variant"] = names.replace("", "ordinary")
    gains = (f"{way}, s = {s}" for way in ("one search", "equal time") for s in (2, 3))
    print_table(["shop", "instances", *gains], by_shop(everything))
    no_wait, stored = (everything[everything.variant == own] for own in ("no_wait", "ordinary"))
    print_table(["no-wait jobs", "proved", *levels], above_the_optimum(no_wait, ["jobs"]))
    print_table(["size", "proved", *levels], above_the_optimum(stored, ["jobs", "machines"]))
    print_table(["size", *levels], single_searches(stored))
    equal_time(stored, "objective", [(*case, s) for case in OBJECTIVES for s in (2, 3)])
    parallel = everything[everything.variant.isin(dict(PARALLEL))]
    equal_time(parallel, "variant", [(*case, 2) for case in PARALLEL])
    print_table(["cut short %", "time factor", *levels[1:3]], cut_short(everything))
    print_table(["size", "proved", *levels], optimal_shares(stored))
    headings = ["start", "jobs", "shortened", "gain %", "the start", "s = 2"]
    print_table(headings, polishing(stored, flowshop.load_traces(folder)))
    print_table(["size", *HEURISTICS], heuristics(stored))
