"""Proving s-optimality: `is_s_optimal` against the unpruned scalar search.

The baseline takes out every set of s jobs, tries every gap for all but the last, and uses
Taillard's acceleration for the last. Its work is the same for each set, so it is timed on a
sample of the sets.
"""

import math
from functools import partial

import numpy as np

import flowshop
from experiments.benchmarks.scalar import search_sets
from experiments.measuring import duration, least_times, print_machine, print_table

CASES = [
    *((2, size) for size in ("100x20", "200x20", "100x5", "random_200x5_1-10")),
    *((3, size) for size in ("50x20", "50x5")),
]
SAMPLED_SETS = 12


def time_both(instance: flowshop.Instance, order: list[int], s: int) -> tuple[float, float]:
    generator = np.random.default_rng(0)
    sets = np.sort([generator.permutation(instance.jobs)[:s] for _ in range(SAMPLED_SETS)])
    baseline = partial(search_sets, instance.times, np.array(order), sets)
    proof = partial(flowshop.is_s_optimal, instance, order, s)
    assert proof() and set(baseline()) == {flowshop.makespan(instance, order)}
    sample, ours = least_times(baseline, proof, rounds=3)
    return sample * math.comb(instance.jobs, s) / SAMPLED_SETS, ours


def measure(s: int, selector: str) -> tuple[object, ...]:
    instances = flowshop.load_instances(selector)
    optima = [(instance, flowshop.search(instance, s)) for instance in instances]
    # An order at the lower bound needs no search, which would flatter the ratio.
    pairs = [time_both(i, found.order, s) for i, found in optima if found.makespan > i.lower_bound]
    scalar, ours = np.transpose(pairs)
    size = f"{instances[0].jobs}x{instances[0].machines}"
    ratios = f"{scalar.sum() / ours.sum():.0f}", f"{(scalar / ours).min():.0f}"
    return size, s, len(pairs), duration(scalar.mean()), duration(ours.mean()), *ratios


if __name__ == "__main__":
    print_machine()
    headings = ["size", "s", "instances", "scalar", "flowshop", "ratio", "least ratio"]
    print_table(headings, (measure(*case) for case in CASES))
