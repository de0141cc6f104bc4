"""A full insertion scan (every job to every position): vector lanes against scalar code."""

import numpy as np

import flowshop
from experiments.benchmarks.scalar import search_sets
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop.kernel.lanes.vectors import LANES, empty_lanes
from flowshop.kernel.makespan.scan import full_scan
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search


def measure(name: str) -> tuple[str, ...]:
    instance = flowshop.load_instance(name)
    times, order = instance.times, np.random.default_rng(0).permutation(instance.jobs)
    local, singles = new_local_search(problem_of(instance)), np.arange(instance.jobs)[:, None]
    makespan = local.go_to(order)
    least = empty_lanes((-(-instance.jobs // LANES),), local.scan.prices.dtype)
    scalar, vector = least_times(
        lambda: search_sets(times, order, singles),
        lambda: full_scan(local.sequence, local.scan, least),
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
