"""Making the handle through which users' compiled code calls the kernels."""

import numpy as np

from flowshop.kernel.compiling.workspace import address_of
from flowshop.kernel.loops.handle import ARGUMENT, LEAST_NOTED, MADE, NOTE, Kernels
from flowshop.kernel.loops.orders import HIGHEST
from flowshop.kernel.loops.reinsertion import new_values
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, Given
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search
from flowshop.search.recording import note_best
from flowshop.search.run_clock import clock


def kernels(instance: Instance, objective: Given = MAKESPAN) -> Kernels:
    """A handle on the kernels of this instance and objective, for one thread."""
    problem = problem_of(instance, objective)
    local, values = new_local_search(problem), new_values(instance.jobs)
    given, marks, state = *np.zeros((2, instance.jobs), np.int64), np.zeros(5, np.int64)
    local.start(None)

    def serve(request: int) -> int:
        argument = int(state[ARGUMENT])
        if request == NOTE:
            note_best(given, argument)
            return 0
        plan = local.kept(argument, lambda: local.plan_levels(argument, "first", True))
        return local.search_once(plan, given, problem.floor)[0]

    steps = local.step(*local.evaluating, given), local.step(*local.pricing, given, 0, values)
    handle = Kernels(
        *steps,
        *local.descent_steps("first", True),
        given=given,
        reached=local.order,
        values=values,
        marks=marks,
        state=state,
        clock=clock.fields,
        python=address_of(serve),
        scale=0 if local.has_ranks else problem.scale,
        floor=problem.floor,
        takes_partial_orders=problem.takes_partial_orders,
    )
    state[LEAST_NOTED], state[MADE] = HIGHEST, clock.now()
    return handle
