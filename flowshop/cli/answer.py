"""What `solve` and `prove` print."""

import math
import re
from typing import Any

import numpy as np

from flowshop.cli.instances import describe
from flowshop.problem.calendar import ROUND_THE_CLOCK, date_text, unit_name
from flowshop.problem.instance import description_of
from flowshop.problem.problem import Problem
from flowshop.problem.schedule import lateness, timetable
from flowshop.search.result import Result, order_in, solution_in
from flowshop.text import plain_number, printable

_LONG_LINE = 200


def _percent_above(value: float, bound: float | None) -> float | None:
    return 100 * (value - bound) / abs(bound) if bound else None


def _late_jobs(problem: Problem, order: Any) -> list[str] | None:
    """The timetable of a user's objective may be quite another."""
    if problem.objective.is_users:
        return None
    missed = lateness(problem.instance, timetable(problem.instance, order))
    labels = problem.instance.job_labels
    return [labels[job] for job, (_, by) in missed.items() if by] if missed else None


def comparison(problem: Problem, result: Result) -> dict[str, Any]:
    """With the jobs in the order of the file. Factories get equal shares of that."""
    solution = problem.shop.solution_from(np.arange(problem.instance.jobs))
    order, value = problem.shop.as_given(solution), problem.value(solution)
    gain = problem.to_units(value - problem.value(solution_in(result)))
    if problem.objective.is_users:  # whose values are ranks
        gain = problem.to_units(value) - result.value
    listed = {
        "value": problem.to_units(value),
        "late_jobs": _late_jobs(problem, order),
        "gain": gain,
    }
    return {"as_listed": listed}


def answer_for(problem: Problem, algorithm: str, result: Result) -> dict[str, Any]:
    instance, is_a_flow_shop = problem.instance, not problem.objective.is_users
    facts = describe(problem)
    labels = instance.job_labels
    calendar = description_of(instance).calendar
    dates = (
        [date_text(calendar.date(time, True)) for time in (0, result.makespan)] if calendar else []
    )
    return facts | {
        "machine_labels": instance.machine_labels,
        "left_out": [
            note.removesuffix(" left out").rstrip(",")
            for note in instance.notes
            if note.endswith("left out") and not re.search(", and( is)? left out$", note)
        ],
        **dict(zip(("origin", "end"), dates, strict=False)),
        "algorithm": algorithm,
        "order": result.order,
        "factory_orders": result.factory_orders,
        "labels": [labels[job] for job in result.order],
        "value": result.value,
        "makespan": result.makespan if is_a_flow_shop else None,
        "late_jobs": _late_jobs(problem, order_in(result)),
        "rpd": _percent_above(result.value, problem.best_known),
        "gap_to_lower_bound": _percent_above(result.value, facts["lower_bound"]),
        "proved_bound": result.proved_bound if math.isfinite(result.proved_bound) else None,
        "certified_s": result.certified_s,
        "optimal": result.optimal,
        "status": result.status,
        "cpu_seconds": result.cpu_seconds,
    }


def _compared(title: str, value: float, late_jobs: list[str] | None, gain: float) -> str:
    late = "" if late_jobs is None else f", {len(late_jobs)} late jobs"
    share = f" ({100 * abs(gain / value):.1f} %)" if value else ""
    change = f"{'gains' if gain >= 0 else 'loses'} {plain_number(abs(gain))}{share}"
    return f"{title} {plain_number(value)}{late}; the new plan {change}"


def print_answer(problem: Problem, answer: dict[str, Any]) -> None:
    def bound(value: float) -> str:
        gap = _percent_above(answer["value"], value)
        return plain_number(value) + ("" if gap is None else f" (the {title} is {gap:+.2f} %)")

    s = answer["certified_s"]
    title = problem.objective.title
    late, orders, labels = (
        answer["late_jobs"],
        answer["factory_orders"],
        problem.instance.job_labels,
    )
    level = f"{s}-optimal: no moving of {s} {'jobs' if s > 1 else 'job'} improves it"
    proved = level if s else "no level (s = 0)"
    gap = _percent_above(answer["value"], answer["proved_bound"])
    within = "" if gap is None else f"; at most {gap:.2f} % above the optimum"
    if s and not (problem.shop.best_order_is_optimal or problem.objective.is_users):
        is_best = s >= problem.shop.jobs - 1
        proved = "the best of all orders" if is_best else level
        proved += ", but a schedule that no order gives may be better"
    left_out = ", ".join(answer["left_out"])
    optimal = f"optimal without {left_out}" if left_out else "optimal, so s-optimal for every s"
    calendar = description_of(problem.instance).calendar
    has_pauses = calendar is not None and calendar.working_time != ROUND_THE_CLOCK
    in_working_time = f" (in working {unit_name(calendar.unit)})" if calendar and has_pauses else ""
    within += f"; all without {left_out}" if left_out else ""
    lines = {
        "instance": f"{answer['instance']}: {problem.shop.size}",
        "read as": list(answer["notes"])
        if len(notes := "; ".join(answer["notes"])) > _LONG_LINE
        else notes,
        "machines": problem.instance.notes and ", ".join(answer["machine_labels"]),
        **{
            f"factory {number}" if len(orders) > 1 else "order": ", ".join(
                labels[job] for job in order
            )
            or "none"
            for number, order in enumerate(orders, 1)
        },
        answer["objective"]: plain_number(answer["value"]) + in_working_time,
        "makespan": answer["makespan"] is not None
        and plain_number(answer["makespan"]) + in_working_time,
        "ends": answer["makespan"] is not None and answer.get("end"),
        "late jobs": late is not None and (f"{len(late)}: {', '.join(late)}" if late else "none"),
        "as listed": "as_listed" in answer and _compared(title, **answer["as_listed"]),
        "best known": answer["best_known"] is not None and bound(answer["best_known"]),
        "lower bound": answer["proved_bound"] is not None and bound(answer["proved_bound"]),
        "proved": optimal if answer["optimal"] else proved + within,
        "search": "{algorithm}, {cpu_seconds:.2f} CPU seconds, status {status}".format(**answer),
        "NEW RECORD": (answer["rpd"] or 0) < 0
        and "this beats the best-known value: keep the order",
    }
    for name, text in lines.items():
        for number, line in enumerate(text if isinstance(text, list) else filter(None, [text])):
            print(f"{'' if number else name:<12} {printable(str(line))}")
