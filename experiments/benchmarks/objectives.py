"""Proofs beyond the makespan: `is_s_optimal` against plain scalar searches.

The baselines' work is the same for each set of jobs, so they are timed on a sample of the sets.
"""

import math
from functools import partial

import numpy as np

import flowshop
from experiments.benchmarks.scalar import search_pairs_of_passes, search_sums
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop.problem.problem import problem_of

CASES = [
    *(
        (o, s, size, 1)
        for o in ("flowtime", "tardiness")
        for s, size in [(1, "100x20"), (2, "50x20")]
    ),
    ("makespan", 2, "random_30x15_1-10", 3),
]
SAMPLED_SETS = 12


def time_both(instance: flowshop.Instance, objective: str, s: int) -> list[float]:
    found = flowshop.search(instance, s, objective=objective)
    problem, generator = problem_of(instance, objective), np.random.default_rng(0)
    sets = np.sort([generator.permutation(instance.jobs)[:s] for _ in range(SAMPLED_SETS)])
    if problem.costs:
        baseline = partial(search_sums, (problem.ticks, *problem.costs))
    else:
        baseline = partial(search_pairs_of_passes, np.array(np.hsplit(problem.ticks, 3)))
    baseline = partial(baseline, np.array(found.order), sets)
    proof = partial(flowshop.is_s_optimal, instance, found.order, s, objective)
    assert proof() and baseline() == found.value > problem.floor
    sample, ours = least_times(baseline, proof, rounds=5)
    return [sample * math.comb(instance.jobs, s) / SAMPLED_SETS, ours]


def measure(objective: str, s: int, selector: str, passes: int) -> tuple[object, ...]:
    instances = flowshop.load_instances(selector, due_dates=(0.4, 0.6), passes=passes)
    scalar, ours = np.transpose([time_both(instance, objective, s) for instance in instances])
    size = f"{instances[0].jobs}x{instances[0].machines}" + f", {passes} passes" * (passes > 1)
    ratios = f"{scalar.sum() / ours.sum():.0f}", f"{(scalar / ours).min():.0f}"
    return objective, size, s, duration(scalar.mean()), duration(ours.mean()), *ratios


if __name__ == "__main__":
    print_machine()
    headings = ["objective", "size", "s", "scalar", "flowshop", "ratio", "least ratio"]
    print_table(headings, (measure(*case) for case in CASES))
