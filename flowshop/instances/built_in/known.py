"""The benchmark instances that are recognised by fingerprint; docs/instances.md has the credits."""

import csv
import functools
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.instance import Instance, changed, description_of, numbers_of
from flowshop.problem.numbers import Numbers
from flowshop.problem.shops.base import ORDINARY
from flowshop.problem.shops.factories import variant_around


class Benchmark(NamedTuple):
    name: str
    jobs: int
    machines: int
    fingerprint: str
    best_known: int
    best_known_classic: int
    seed: int  # 0 where no generator is known
    flowtime: int  # the best-known total flow time, or 0
    variant: str  # of the shop, with the level of Ruiz's set-up times


@functools.cache
def collection(name: str) -> tuple[Benchmark, ...]:
    """The instances of one of the tables in `data`."""
    text = (resources.files("flowshop.instances.built_in") / "data" / f"{name}.csv").read_text()
    return tuple(
        Benchmark(
            row["name"],
            int(row["jobs"]),
            int(row["machines"]),
            row["fingerprint"],
            int(row["best_known"]),
            int(row.get("best_known_classic", row["best_known"])),
            int(row.get("seed", 0)),
            int(row.get("flowtime", 0)),
            row.get("variant", ORDINARY),
        )
        for row in csv.DictReader(text.splitlines())
    )


@functools.cache
def by_fingerprint() -> dict[str, Benchmark]:
    collections = map(collection, ("taillard", "vrf", "other_shops", "factories", "hybrid"))
    return {known.fingerprint: known for table in collections for known in table}


def benchmark_of(instance: Instance) -> Benchmark | None:
    return by_fingerprint().get(numbers_of(instance).shop_fingerprint)


def variant_of(instance: Instance) -> str:
    """The kind of its shop. Each of Ruiz's sets counts as one, since papers keep them apart."""
    shop = numbers_of(instance).shop
    if shop.factories > 1:
        return variant_around(variant_of(changed(instance, Numbers(shop.line))))
    known = benchmark_of(instance)
    level = description_of(instance).drawn.get("setups")
    variant = shop.variant.replace("setups", f"setups_{level}") if level else shop.variant
    return known.variant if known else variant


@functools.cache
def _sizes() -> set[tuple[int, ...]]:
    return {(known.jobs, known.machines) for known in by_fingerprint().values()}


def recognise(ticks: NDArray[np.int64], scale: int) -> Benchmark | None:
    """The benchmark with these jobs x machines times, if there is one."""
    if scale == 1 and ticks.shape in _sizes():
        return by_fingerprint().get(Instance(ticks).fingerprint)
    return None
