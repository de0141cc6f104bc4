"""Solve one instance, without Ray."""

import argparse
import csv
import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flowshop.cli.instances import describe
from flowshop.cli.reading import add_reading_options, reading_options
from flowshop.errors import InputError
from flowshop.instances.catalogue import load_instance
from flowshop.problem.checks import permutation, positive_number
from flowshop.problem.instance import Instance
from flowshop.problem.schedule import timetable
from flowshop.search.registry import built_in
from flowshop.search.result import Result
from flowshop.text import plain_number, printable, spreadsheet_safe

_DEFAULT_SECONDS = 3.0
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE|NAME", help="such as plan.xlsx, ta051 or FILE#NAME")
    parser.add_argument(
        "--algorithm",
        choices=built_in(),
        help="default: s_opt if --s is given, else auto: iterated greedy, then as high a proof "
        f"as the time allows ({_DEFAULT_SECONDS:g} s in all)",
    )
    parser.add_argument("--s", type=int, help="end at an s-optimal order")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="of CPU time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--start",
        metavar="ORDER",
        help="random, neh, file (the jobs as listed), or job labels or indices from 0 with commas",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--schedule", type=Path, metavar="CSV", help="write each operation's times")
    parser.add_argument("--gantt", type=Path, metavar="PICTURE", help="draw a PNG, SVG or PDF")
    add_reading_options(parser)


def _start(instance: Instance, text: str | None) -> list[int] | None:
    if text in (None, "random"):
        return None
    assert text is not None
    if text == "file":
        return list(range(instance.jobs))
    if text in built_in() and built_in()[text].builds_start:
        return built_in()[text].call(instance).order
    jobs = {label: job for job, label in enumerate(instance.job_labels)}
    names = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    if not set(names) <= jobs.keys():
        names = (
            re.findall(r"[^,\s\[\]]+", text)
            if len(names) != instance.jobs or "[" in text
            else names
        )
    names = [name.strip() for name in names]
    if len(jobs) < instance.jobs or not set(names) <= jobs.keys():
        jobs = {str(job): job for job in range(instance.jobs)}
    if unknown := [name for name in names if name not in jobs]:
        culprit = next((name for name in unknown if name not in instance.job_labels), unknown[0])
        raise InputError(f"--start: {culprit!r} is not the unique label or the index of a job")
    return permutation([jobs[name] for name in names], instance.jobs).tolist()


def _check_targets(options: argparse.Namespace) -> None:
    if options.gantt and options.gantt.suffix.lower() not in _PICTURE_SUFFIXES:
        raise InputError(f"--gantt {options.gantt} must end in .png, .svg or .pdf")
    taken = {
        os.path.realpath(source)
        for source in (options.source, options.source.rpartition("#")[0], options.best_known or "")
    }
    for path in filter(None, (options.gantt, options.schedule)):
        if (
            os.path.isdir(path)
            or not os.path.isdir(path.parent)
            or not os.access(path.parent, os.W_OK)
        ):
            raise InputError(f"cannot write {path}: it needs a file name in a writable folder")
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or an output, and would be overwritten")
        taken.add(os.path.realpath(path))


def _solve(instance: Instance, name: str, options: argparse.Namespace) -> Result:
    algorithm, limit = built_in()[name], options.time_limit
    if limit is not None:
        positive_number("--time-limit", limit)
    elif algorithm.needs_limit:
        limit = _DEFAULT_SECONDS
    given = {"s": options.s, "start": _start(instance, options.start), "time_limit": limit}
    given = {keyword: value for keyword, value in given.items() if value is not None}
    for keyword in given.keys() - algorithm.keywords - {"time_limit"}:
        takers = ", ".join(a.name for a in built_in().values() if keyword in a.keywords)
        raise InputError(f"--{keyword} applies to {takers}, not to {name}")
    return algorithm.call(instance, seed=options.seed, **given)


def _write_schedule(path: Path, instance: Instance, order: list[int]) -> None:
    starts, ends = timetable(instance, order)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["position", "job", "machine", "start", "end"])
        for position, job in enumerate(order):
            for machine, name in enumerate(instance.machine_labels):
                labels = map(spreadsheet_safe, (instance.job_labels[job], name))
                times = (instance.to_units(t[position, machine]) for t in (starts, ends))
                writer.writerow([position + 1, *labels, *map(plain_number, times)])


def _draw(path: Path, instance: Instance, order: list[int]) -> None:
    from flowshop.report.gantt import gantt_chart
    from flowshop.report.style import save_figure

    save_figure(gantt_chart(instance, order), path)


def _percent_above(value: float, bound: float | None) -> float | None:
    return 100 * (value - bound) / bound if bound else None


def _answer(instance: Instance, algorithm: str, result: Result) -> dict[str, Any]:
    return describe(instance) | {
        "algorithm": algorithm,
        "order": result.order,
        "labels": [instance.job_labels[job] for job in result.order],
        "makespan": result.makespan,
        "rpd": _percent_above(result.makespan, instance.best_known),
        "gap_to_lower_bound": _percent_above(result.makespan, instance.lower_bound),
        "certified_s": result.certified_s,
        "optimal": result.optimal,
        "status": result.status,
        "cpu_seconds": result.cpu_seconds,
    }


def _print_answer(answer: dict[str, Any]) -> None:
    def bound(value: float | None, gap: float | None) -> str:
        return plain_number(value) + ("" if gap is None else f" (the makespan is {gap:+.2f} %)")

    s = answer["certified_s"]
    proved = (
        f"{s}-optimal: no moving of {s} job{'s' * (s > 1)} shortens it" if s else "nothing (s = 0)"
    )
    lines = {
        "instance": "{instance}: {jobs} jobs x {machines} machines".format(**answer),
        "read as": "; ".join(answer["notes"]),
        "order": ", ".join(answer["labels"]),
        "makespan": plain_number(answer["makespan"]),
        "best known": answer["best_known"] and bound(answer["best_known"], answer["rpd"]),
        "lower bound": bound(answer["lower_bound"], answer["gap_to_lower_bound"]),
        "proved": "optimal, so s-optimal for every s" if answer["optimal"] else proved,
        "search": "{algorithm}, {cpu_seconds:.2f} CPU seconds, status {status}".format(**answer),
        "NEW RECORD": (answer["rpd"] or 0) < 0
        and "this beats the best-known value: keep the order",
    }
    for name, text in lines.items():
        if text:
            print(f"{name:<12} {printable(text)}")


def execute(options: argparse.Namespace) -> int:
    _check_targets(options)
    instance = load_instance(options.source, **reading_options(options))
    algorithm = options.algorithm or ("auto" if options.s is None else "s_opt")
    result = _solve(instance, algorithm, options)
    answer = _answer(instance, algorithm, result)
    if options.json:
        print(json.dumps(answer))
    else:
        _print_answer(answer)
    writers: dict[Path | None, Callable[[Path, Instance, list[int]], None]]
    writers = {options.schedule: _write_schedule, options.gantt: _draw}
    for path, write in writers.items():
        try:
            if path:
                write(path, instance, result.order)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
    return 0
