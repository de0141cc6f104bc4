"""A proof on Ray, as users ask for it."""

import os

from flowshop.config.plan import Group
from flowshop.config.sweep import checked_address, checked_output, checked_workers
from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import Instance, changed, check_instance
from flowshop.problem.objectives import MAKESPAN, objective_of
from flowshop.problem.problem import problem_of
from flowshop.runner.proving import AskedProof, carry_out
from flowshop.search.algorithms.s_opt import S
from flowshop.search.registry import PROVE
from flowshop.search.result import Result
from flowshop.search.setting import Setting
from flowshop.search.stages import provable
from flowshop.store.survey import check_format, check_writable


def prove(
    instance: Instance,
    output: str | os.PathLike[str],
    *,
    s: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    address: str | None = None,
    workers: int | None = None,
    objective: str = MAKESPAN,
) -> Result:
    """Put all of Ray's workers on one instance, and store the result as a row in `output`.

    Without `s` it proves the least makespan by branch and bound. With `s` it descends to the very
    order of `search`. The same call goes on from the checkpoint in `output`. `time_limit` is in
    seconds on the wall clock, over all those calls together.
    """
    if objective_of(objective).is_users:
        raise InputError("prove serves the built-in objectives: for a cost of yours, use threads")
    used = problem_of(check_instance(instance), objective).objective.numbers_used(instance)
    problem = problem_of(changed(instance, used), objective)
    if s is None and not provable.has_tree(problem):
        advice = "give s, or use optimum" if provable.is_provable(problem) else "give s"
        raise InputError(
            "branch and bound is for the makespan of ordinary shops with one pass and at most "
            f"{provable.MOST_JOBS:,} jobs, not the {problem.objective.title} of {instance!r}: "
            f"{advice}"
        )
    options = {
        "objective": None if objective == MAKESPAN else objective,
        "s": checks.optional(S.check)("s", s),
        "time_limit": checks.optional(checks.positive_number)("time_limit", time_limit),
    }
    setting = Setting(
        PROVE.name, {key: value for key, value in options.items() if value is not None}
    )
    group = Group(problem, setting, checks.whole_number("seed", seed, 0), 1)
    folder = checked_output(os.fspath(output) if isinstance(output, os.PathLike) else output)
    check_format(folder)
    check_writable(folder)
    return carry_out(AskedProof(group, folder, checked_address(address), checked_workers(workers)))
