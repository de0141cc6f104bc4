"""Add the schedules of sweeps that beat their best-known value to a CSV file, and sum it up."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import flowshop
from experiments.measuring import print_table
from flowshop.instances.built_in.known import by_fingerprint
from flowshop.problem.shops.factories import cut


def add_records(folder: Path, file: Path) -> None:
    runs = flowshop.load_results(folder).query("objective == 'makespan'")
    # The stored best-known values are those of the day of the run.
    today = {fingerprint: known.best_known for fingerprint, known in by_fingerprint().items()}
    runs = runs.assign(best_known=runs.fingerprint.map(today)).query("value < best_known")
    cuts = map(cut, runs.order, runs.factory_sizes)
    orders = [" | ".join(" ".join(map(str, order)) for order in each) for each in cuts]
    found = runs.assign(order=orders)[["instance", "best_known", "makespan", "order"]]
    table = pd.concat([pd.read_csv(file) if file.exists() else None, found])
    table = table.sort_values("makespan", kind="stable").drop_duplicates("instance")
    table.sort_values("instance").to_csv(file, index=False, float_format="%.0f")


def by_shop(file: Path) -> Iterator[list[object]]:
    records = pd.read_csv(file, index_col="instance")
    shops = {known.name: known.variant for known in by_fingerprint().values()}
    for shop, below in (100 - 100 * records.makespan / records.best_known).groupby(shops):
        yield [shop, len(below), f"{below.mean():.2f}", f"{below.max():.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("file", type=Path)
    options = parser.parse_args()
    for folder in options.folders:
        add_records(folder, options.file)
    print_table(["shop", "records", "mean % below", "at most"], by_shop(options.file))
