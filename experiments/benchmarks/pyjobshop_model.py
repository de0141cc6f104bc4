"""A shop as PyJobShop's model, solved by OR-Tools on one core. It runs in PyJobShop's environment.

It reads the times, the factories, the machines per stage and the seconds as JSON, and prints the
makespan.
"""

import json
import sys
from itertools import pairwise

from pyjobshop import Model


def makespan(times: list[list[int]], factories: int, counts: list[int], seconds: float) -> float:
    model = Model()
    stages = [[model.add_machine() for _ in range(count * factories)] for count in counts]
    for row in times:
        job = model.add_job()
        tasks = [model.add_task(job) for _ in row]
        modes = [
            [model.add_mode(task, machine, time) for machine in stage]
            for task, stage, time in zip(tasks, stages, row, strict=True)
        ]
        for earlier, later in pairwise(tasks):
            model.add_end_before_start(earlier, later)
        for earlier, later in pairwise(modes if factories > 1 else []):
            for one, other in zip(earlier, later, strict=True):
                model.add_mode_dependency(one, [other])
    for earlier, later in pairwise(stages if factories > 1 else []):
        for one, other in zip(earlier, later, strict=True):
            model.add_same_sequence(one, other)
    return model.solve(time_limit=seconds, display=False, num_workers=1).objective


if __name__ == "__main__":
    print(makespan(*json.load(sys.stdin)))
