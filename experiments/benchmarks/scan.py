"""The scan of level 1, as the descent does it at a 1-optimal order, against scalar code."""

import numpy as np

import flowshop
from experiments.benchmarks.scalar import search_sets
from experiments.measuring import duration, least_times, print_machine, print_table
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search

BATCH = 50


def measure(name: str) -> tuple[str, ...]:
    instance = flowshop.load_instance(name)
    found, singles = flowshop.search(instance, 1), np.arange(instance.jobs)[:, None]
    times, order = instance.times, np.array(found.order)
    search_each = new_local_search(problem_of(instance)).batch_search(1, "first", True)
    starts = np.tile(order, (BATCH, 1))  # as in a sweep, so that Python's share is small
    scalar, vector = least_times(
        lambda: search_sets(times, order, singles), lambda: search_each(starts, None, 0), rounds=10
    )
    assert search_sets(times, order, singles).min() == found.makespan
    assert search_each(starts, None, 0)[1][0].evaluated == instance.jobs * (instance.jobs - 1)
    size = f"{instance.jobs}x{instance.machines}"
    return size, duration(scalar), duration(vector / BATCH), f"{BATCH * scalar / vector:.1f}"


if __name__ == "__main__":
    print_machine()
    names = ("ta021", "ta051", "ta061", "ta081", "ta101", "ta111")
    print_table(["size", "scalar", "flowshop", "ratio"], map(measure, names))
