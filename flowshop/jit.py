"""flowshop's kernels, for functions that Numba compiles; docs/own-code.md has an example.

Make a handle with `kernels` in Python, and pass it to your `@njit` function, which calls the rest.
Orders are arrays of integers. Values are floats, in the instance's unit.
"""

import numpy as np

from flowshop.kernel.compiling.workspace import address_of
from flowshop.kernel.loops.handle import (
    ARGUMENT,
    LEAST_NOTED,
    LENGTH,
    MADE,
    NOTE,
    Kernels,
    block_insertion_values,
    descend,
    evaluate,
    insertion_values,
    note_best,
    seconds,
)
from flowshop.kernel.loops.orders import HIGHEST
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import problem_of
from flowshop.search.own_code import recording
from flowshop.search.own_code.kernels import BoundKernels
from flowshop.search.own_code.stopwatch import thread_clock

__all__ = [
    "block_insertion_values",
    "descend",
    "evaluate",
    "insertion_values",
    "kernels",
    "note_best",
    "seconds",
]


def kernels(instance: Instance, objective: Given = MAKESPAN) -> Kernels:
    """A handle on the kernels of this instance and objective, for one thread.

    With several factories they are those of one line, and take the jobs of any one factory.
    """
    problem = problem_of(instance, objective).line
    bound = BoundKernels(problem)
    local = bound.local
    given, marks, state = *np.zeros((2, instance.jobs), np.int64), np.zeros(6, np.int64)

    def serve(request: int) -> int:
        argument = int(state[ARGUMENT])
        if request == NOTE:
            recording.note_best(given, argument)
            return 0
        return bound.search(given[: state[LENGTH]], argument)

    handle = Kernels(
        bound.evaluating,
        bound.pricing,
        *local.descent_steps("first", True),
        bound.descending_on_a_part,
        bound.pricing_blocks,
        given=given,
        reached=local.order,
        values=bound.values,
        marks=marks,
        state=state,
        clock=thread_clock.fields,
        python=address_of(serve),
        scale=0 if local.has_ranks else problem.scale,
        floor=problem.floor,
        takes_partial_orders=problem.takes_partial_orders,
        is_of_factories=instance.factories > 1,
    )
    state[LEAST_NOTED], state[MADE] = HIGHEST, thread_clock.now()
    return handle
