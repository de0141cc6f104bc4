"""What `solve` prints and writes."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.cli.instances import describe
from flowshop.problem.instance import numbers_of, shop_of
from flowshop.problem.problem import Problem
from flowshop.problem.schedule import timetable
from flowshop.problem.units import Exact
from flowshop.search.result import Result
from flowshop.text import plain_number, printable, spreadsheet_safe


def _lateness(problem: Problem, order: list[int]) -> dict[int, tuple[Any, Any]]:
    """By job: its due date, and by how much it misses that. Empty without due dates."""
    instance = problem.instance
    if (due_dates := numbers_of(instance).due_dates) is None:
        return {}
    due, ends = due_dates.fractions, timetable(instance, order)[1][:, -1]
    ended = zip(order, Exact(ends, instance.scale).fractions, strict=True)
    return {job: (float(due[job]), max(0.0, float(end - due[job]))) for job, end in ended}


def write_schedule(path: Path, problem: Problem, order: list[int]) -> None:
    instance, lateness = problem.instance, _lateness(problem, order)
    (starts, ends), is_reentrant = timetable(instance, order), instance.passes > 1
    times = {"start": starts, "end": ends}
    for name, span in shop_of(instance).further_spans(np.array(order)).items():
        times |= {f"{name}_start": span[0], f"{name}_end": span[1]}
    releases = [] if instance.release_dates is None else instance.release_dates.tolist()
    more = ["pass"] * is_reentrant + ["release_date"] * bool(releases)
    more += ["due_date", "tardiness"] * bool(lateness)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["position", "job", "machine", *times, *more])
        for position, job in enumerate(order):
            for column, name in enumerate(instance.machine_labels * instance.passes):
                labels = map(spreadsheet_safe, (instance.job_labels[job], name))
                numbers = [instance.to_units(own[position, column]) for own in times.values()]
                numbers += [column // instance.machines + 1] * is_reentrant
                numbers += [*releases[job : job + 1], *lateness.get(job, ())]
                writer.writerow([position + 1, *labels, *map(plain_number, numbers)])


def draw(path: Path, problem: Problem, order: list[int]) -> None:
    from flowshop.report.figures.gantt import gantt_chart
    from flowshop.report.figures.style import save_figure

    save_figure(gantt_chart(problem.instance, order, problem.objective.name), path)


def _percent_above(value: float, bound: float | None) -> float | None:
    return 100 * (value - bound) / abs(bound) if bound else None


def answer_for(problem: Problem, algorithm: str, result: Result) -> dict[str, Any]:
    facts, labels = describe(problem), problem.instance.job_labels
    is_a_flow_shop = not problem.objective.is_users  # or its timetable may be quite another
    lateness = _lateness(problem, result.order) if is_a_flow_shop else {}
    late = [labels[job] for job, (_, by) in lateness.items() if by]
    return facts | {
        "algorithm": algorithm,
        "order": result.order,
        "labels": [labels[job] for job in result.order],
        "value": result.value,
        "makespan": result.makespan if is_a_flow_shop else None,
        "late_jobs": late if lateness else None,
        "rpd": _percent_above(result.value, problem.best_known),
        "gap_to_lower_bound": _percent_above(result.value, facts["lower_bound"]),
        "proved_bound": result.proved_bound if math.isfinite(result.proved_bound) else None,
        "certified_s": result.certified_s,
        "optimal": result.optimal,
        "status": result.status,
        "cpu_seconds": result.cpu_seconds,
    }


def print_answer(problem: Problem, answer: dict[str, Any]) -> None:
    def bound(value: float) -> str:
        gap = _percent_above(answer["value"], value)
        return plain_number(value) + ("" if gap is None else f" (the {title} is {gap:+.2f} %)")

    s, title, late = (
        answer["certified_s"],
        problem.objective.title,
        answer["late_jobs"],
    )
    level = f"{s}-optimal: no moving of {s} job{'s' * (s > 1)} improves it"
    proved = level if s else "no level (s = 0)"
    gap = _percent_above(answer["value"], answer["proved_bound"])
    within = "" if gap is None else f"; at most {gap:.2f} % above the optimum"
    lines = {
        "instance": f"{answer['instance']}: {problem.shop.size}",
        "read as": "; ".join(answer["notes"]),
        "order": ", ".join(answer["labels"]),
        answer["objective"]: plain_number(answer["value"]),
        "makespan": answer["makespan"] is not None and plain_number(answer["makespan"]),
        "late jobs": late is not None and (f"{len(late)}: {', '.join(late)}" if late else "none"),
        "best known": answer["best_known"] is not None and bound(answer["best_known"]),
        "lower bound": answer["proved_bound"] is not None and bound(answer["proved_bound"]),
        "proved": "optimal, so s-optimal for every s" if answer["optimal"] else proved + within,
        "search": "{algorithm}, {cpu_seconds:.2f} CPU seconds, status {status}".format(**answer),
        "NEW RECORD": (answer["rpd"] or 0) < 0
        and "this beats the best-known value: keep the order",
    }
    for name, text in lines.items():
        if text:
            print(f"{name:<12} {printable(text)}")
