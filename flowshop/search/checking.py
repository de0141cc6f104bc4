"""The check on every answer. It reads the shop's timetable, which shares no code with a kernel."""

from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from flowshop._version import VERSION
from flowshop.errors import InputError, InternalError
from flowshop.problem.problem import Problem


class Recomputed(NamedTuple):
    """Of one order, in ticks."""

    is_permutation: bool
    makespan: int
    value: int


def recomputed(problem: Problem, orders: ArrayLike) -> list[Recomputed]:
    """Of the order in each row. Many at once cost little more than one."""
    rows, everyone = np.asarray(orders, np.int64), problem.shop.sorted_solution
    if rows.shape[1] != len(everyone):
        return [Recomputed(False, 0, 0)] * len(rows)
    are_whole = (np.sort(rows) == everyone).all(axis=1).tolist()
    if not all(are_whole):
        rows = np.where(np.array(are_whole)[:, None], rows, everyone)
    makespans, values = problem.makespans_and_values(rows)
    return list(map(Recomputed, are_whole, makespans.tolist(), values.tolist()))


def fail(fault: str) -> NoReturn:
    raise InternalError(
        f"{fault}. This is a fault in flowshop {VERSION}, and the result is withheld. Please "
        "report it in the project's issue tracker, with this message, the call and the instance"
    )


def check_answer(
    problem: Problem, order: list[int], value: int, bound: int, truth: Recomputed | None = None
) -> Recomputed:
    """`value` and `bound` are a search's claims. `truth` is the order's, if it is at hand."""
    truth = truth or recomputed(problem, [order])[0]
    if truth.is_permutation and bound <= value == truth.value:
        return truth
    answer = f"the order {order!s:.300} of {problem.instance!r}"
    if not truth.is_permutation:
        fail(f"{answer} is no permutation of the jobs")
    title, claimed, real = problem.objective.title, *map(problem.to_units, (value, truth.value))
    if value == truth.value:
        fail(f"{answer} has the {title} {real}, below the proved bound {problem.to_units(bound)}")
    if problem.objective.is_users:
        raise InputError(
            f"the {title} gave {claimed} and then {real} for {answer}: it must depend on the "
            "instance and the order alone"
        )
    fail(f"{answer} has the {title} {real}, but the search gave {claimed}")
