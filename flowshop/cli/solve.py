"""Solve one instance, without Ray."""

import argparse
import csv
import json
import os
import re
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.cli.answer import answer_for, comparison, print_answer
from flowshop.cli.reading import add_reading_options, reading_options
from flowshop.errors import InputError, InputWarning
from flowshop.instances.catalogue import load_instance
from flowshop.instances.orders import read_order
from flowshop.problem.checks import permutation, positive_number
from flowshop.problem.instance import Instance, shop_of
from flowshop.problem.problem import problem_of
from flowshop.schedules.files import draw, write_schedule
from flowshop.search.algorithms.auto import DEFAULT_SECONDS
from flowshop.search.registry import built_in
from flowshop.search.result import Result, order_in
from flowshop.search.stages.ahead import compiled_ahead

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_OTHER_TABLE_SUFFIXES = (".xls", ".xlsm", ".ods", ".json", ".parquet", ".tsv", ".html")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE|NAME", help="such as plan.xlsx, ta051 or FILE#NAME")
    parser.add_argument(
        "--algorithm",
        choices=built_in(),
        help="default: s_opt if --s is given, else auto: the best order and proof that "
        f"{DEFAULT_SECONDS:g} s allow",
    )
    parser.add_argument("--s", type=int, help="end at an s-optimal order")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="of CPU time")
    parser.add_argument(
        "--threads",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="N|all",
        help="the time limit holds for each of them; default: 1",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--start",
        metavar="ORDER",
        help="random, neh, beam, ig, file (the jobs as listed), or a list of labels or indices; "
        "| parts factories",
    )
    parser.add_argument(
        "--compare",
        action="store_true",
        help="with the jobs in the order in which the file lists them",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--schedule", type=Path, metavar="CSV|XLSX", help="write each operation's times"
    )
    parser.add_argument("--gantt", type=Path, metavar="PICTURE", help="draw a PNG, SVG or PDF")
    add_reading_options(parser)


def _start(instance: Instance, text: str | None, objective: str) -> Any:
    shop = shop_of(instance)
    if text in (None, "random"):
        return None
    assert text is not None
    if text == "file":
        return shop.as_given(shop.solution_from(np.arange(instance.jobs)))
    if text in built_in() and (keywords := built_in()[text].as_start) is not None:
        return order_in(built_in()[text].call(instance, objective=objective, **keywords))
    jobs = {label: job for job, label in enumerate(instance.job_labels)}
    names = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    for words in ([name.strip() for name in names], re.findall(r"[^,\s\[\]]+", text)):
        if len(jobs) == instance.jobs and set(words) <= jobs.keys():  # labels go before indices
            return permutation([jobs[name] for name in words], instance.jobs).tolist()
    try:
        return shop.as_given(np.array(read_order(text, instance, "--start")))
    except InputError as error:
        unknown = [name for name in names if name not in jobs] if set(names) & jobs.keys() else []
        fault = f"{unknown[0]!r} is not the label of a job" if unknown else error
        raise InputError(f"--start: {fault}") from error


def _check_targets(options: argparse.Namespace) -> None:
    if options.gantt and options.gantt.suffix.lower() not in _PICTURE_SUFFIXES:
        raise InputError(f"--gantt {options.gantt} must end in .png, .svg or .pdf")
    if options.schedule and options.schedule.suffix.lower() in _OTHER_TABLE_SUFFIXES:
        message = f"--schedule {options.schedule} is written as CSV: a workbook ends in .xlsx"
        warnings.warn(message, InputWarning, 2)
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
        limit = DEFAULT_SECONDS
    given = {
        "s": options.s,
        "start": _start(instance, options.start, options.objective),
        "time_limit": limit,
        "threads": options.threads,
    }
    given = {keyword: value for keyword, value in given.items() if value is not None}
    for keyword in given.keys() - algorithm.keywords - {"time_limit"}:
        takers = ", ".join(a.name for a in built_in().values() if keyword in a.keywords)
        raise InputError(f"--{keyword} applies to {takers}, not to {name}")
    problem = problem_of(instance, options.objective)
    with compiled_ahead(problem, limit or DEFAULT_SECONDS) if name == "auto" else nullcontext():
        return algorithm.call(instance, seed=options.seed, objective=options.objective, **given)


def execute(options: argparse.Namespace) -> int:
    _check_targets(options)
    instance = load_instance(options.source, **reading_options(options))
    algorithm = options.algorithm or ("auto" if options.s is None else "s_opt")
    problem = problem_of(instance, options.objective)
    if problem.objective.is_users and (options.schedule or options.gantt):
        raise InputError(f"only the code of {options.objective} knows the timetable of an order")
    result = _solve(instance, algorithm, options)
    answer = answer_for(problem, algorithm, result)
    answer |= comparison(problem, result) if options.compare else {}
    if options.json:
        print(json.dumps(answer))
    else:
        print_answer(problem, answer)
    for path, write in ((options.schedule, write_schedule), (options.gantt, draw)):
        try:
            if path:
                write(path, problem, order_in(result))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
    return 0
