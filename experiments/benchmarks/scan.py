"""A full insertion scan (every job to every position): vector lanes against scalar code."""

import numpy as np

import flowshop
from experiments.benchmarks.scalar import search_sets
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop.kernel.lanes.vectors import LANES, empty_lanes
from flowshop.kernel.makespan.scan import full_scan
from flowshop.problem.objectives import problem_of
from flowshop.search.walks import new_walk


def measure(name: str) -> tuple[str, ...]:
    instance = flowshop.load_instance(name)
    times, order = instance.times, np.random.default_rng(0).permutation(instance.jobs)
    walk, singles = new_walk(problem_of(instance)), np.arange(instance.jobs)[:, None]
    makespan = walk.go_to(order)
    least = empty_lanes((-(-instance.jobs // LANES),), walk.scan.prices.dtype)
    scalar, vector = least_times(
        lambda: search_sets(times, order, singles),
        lambda: full_scan(walk.sequence, walk.scan, least),
        rounds=60,
    )
    # The scalar code also prices each job where it stands.
    found = np.minimum(least.ravel()[: instance.jobs], makespan)
    assert np.array_equal(found, search_sets(times, order, singles))
    size = f"{instance.jobs}x{instance.machines}"
    return size, duration(scalar), duration(vector), f"{scalar / vector:.1f}"


if __name__ == "__main__":
    print_machine()
    names = ("ta021", "ta051", "ta061", "ta081", "ta101", "ta111")
    print_table(["size", "scalar", "flowshop", "ratio"], map(measure, names))
