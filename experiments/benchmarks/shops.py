"""The other shops at 100x20: proofs against the ordinary shop, and scans against scalar code."""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np

import flowshop
from experiments.benchmarks.scalar_shops import BASELINES, scalar_shop
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search

BATCH = 10  # searches in one call, as in a sweep, so that Python's share is small


def in_shop(name: str, variant: str) -> flowshop.Instance:
    if variant == "release_dates":  # uniform up to half the lower bound
        plain = flowshop.load_instance(name)
        releases = np.random.default_rng(0).integers(0, plain.lower_bound // 2, plain.jobs)
        return flowshop.Instance(plain.times, release_dates=releases)
    return flowshop.load_instance(
        name, **{"setups": 50} if variant == "setups" else {"shop": variant}
    )


def proof(instance: flowshop.Instance, s: int, objective: str = "makespan") -> Callable[[], bool]:
    found = flowshop.search(instance, s, objective=objective)
    assert not found.optimal  # which would need no search
    return partial(flowshop.is_s_optimal, instance, np.array(found.order), s, objective)


def scan_times(instance: flowshop.Instance, objective: str) -> list[float]:
    ours, shop = proof(instance, 1, objective), scalar_shop(instance)
    variant = (
        "setups"
        if instance.setups is not None
        else instance.shop.replace("ordinary", "release_dates")
    )
    scalar = partial(getattr(BASELINES[variant], objective), shop, order := ours.args[1])
    assert scalar() == flowshop.evaluate(instance, order, objective)
    batch = new_local_search(problem_of(instance, objective)).batch_search(1, "first", True)
    theirs, own = least_times(scalar, partial(batch, np.tile(order, (BATCH, 1)), None, 0), rounds=3)
    return [theirs, own / BATCH]


def proof_ratio(variant: str, names: list[str], objective: str) -> list[str]:
    shops = variant, "ordinary"
    rivals = [[proof(in_shop(name, shop), 2, objective) for shop in shops] for name in names]
    own, ordinary = np.mean([least_times(*pair, rounds=3) for pair in rivals], axis=0)
    return [duration(own), f"{own / ordinary:.2f}"]


def measure(variant: str, count: int) -> list[str]:
    large, small = ([f"ta{first + k:03}" for k in range(count)] for first in (81, 51))
    row = [
        variant,
        *proof_ratio(variant, large, "makespan"),
        *proof_ratio(variant, small, "flowtime"),
    ]
    for objective in ("makespan", "flowtime"):
        times = [scan_times(in_shop(name, variant), objective) for name in large[:3]]
        scalar, ours = np.mean(times, axis=0)
        row.append(f"{scalar / ours:.1f}")
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", default=list(BASELINES))
    parser.add_argument("--count", type=int, default=10, help="of the instances, for the proofs")
    options = parser.parse_args()
    print_machine()
    proofs = ["makespan proof", "of the ordinary", "flow time proof, 50x20", "of the ordinary"]
    headings = ["shop", *proofs, "makespan scan, ratio", "flow time scan, ratio"]
    print_table(headings, (measure(variant, options.count) for variant in options.shops))
