"""A setting is an algorithm with all its options: what summaries may average over."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN
from flowshop.problem.problem import Problem
from flowshop.search.description import BUDGET, INIT, OBJECTIVE, RANDOM, Algorithm, Runner
from flowshop.search.registry import built_in, describe
from flowshop.search.result import TIME_LIMIT, Result, solution_in

CODE = "code"  # the option that holds the hash of a user's files
_NO_KEYWORDS = (OBJECTIVE.column, INIT.column, CODE, *(option.column for option in BUDGET))
_SECONDS_OF_THE_UNKNOWN = 1.0


def option_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, str) and not value.isalnum():
        return repr(value)
    return str(value)


@dataclass(frozen=True)
class Setting:
    algorithm: str
    options: dict[str, Any]  # by column; only those that apply and are named

    @classmethod
    def named(cls, name: str) -> "Setting":
        """One that has no stored run yet, and so no option columns."""
        return cls(name.partition(" ")[0], {})

    @classmethod
    def of_columns(cls, cells: dict[str, Any]) -> "Setting":
        """From a stored row's algorithm and option columns, without those that are null."""
        algorithm, options = cells["algorithm"], dict(cells)
        known = describe(algorithm).options
        for column, blank in (("algorithm", algorithm), ("s", 0), ("objective", MAKESPAN)):
            if options.get(column) == blank:
                del options[column]
        parameters = sorted(column for column in options if column.startswith("params_"))
        in_order = [*(option.column for option in known), *parameters, *options]
        return cls(algorithm, {column: options[column] for column in in_order if column in options})

    @cached_property
    def name(self) -> str:
        """Stored, and part of each run_id: its spelling must never change."""
        options = (f"{column}={option_text(value)}" for column, value in self.options.items())
        return " ".join([self.algorithm, *options])

    @property
    def description(self) -> Algorithm:
        return describe(self.algorithm)

    @property
    def s(self) -> int:
        return int(self.options.get("s", 0))

    @property
    def objective(self) -> str:
        return str(self.options.get("objective", MAKESPAN))

    @property
    def init(self) -> str | None:
        return self.options.get(INIT.column)

    @property
    def is_deterministic(self) -> bool:
        """Whether every start would give the same run."""
        return not self.description.draws_random_numbers and self.init != RANDOM

    @property
    def stages(self) -> tuple[Hashable, ...]:
        stages = self.description.stages
        return stages(self.options) if stages else (self.name,)

    def budget(self, instance: Instance) -> float | None:
        """CPU seconds for one run: the tighter of `time_limit` and `time_factor`."""
        limits = [self.options["time_limit"]] if "time_limit" in self.options else []
        if "time_factor" in self.options:
            limits.append(self.options["time_factor"] * instance.ticks.size / 1000)
        return min(limits, default=None)

    def for_problem(self, problem: Problem) -> "Setting":
        filled = self.description.filled_in(problem, self.options)
        return (
            self.of_columns({"algorithm": self.algorithm, **self.options, **filled})
            if filled
            else self
        )

    def expected_seconds(self, problem: Problem) -> float:
        seconds = self.description.expected_seconds(problem, self.options)
        if init := built_in().get(self.init or ""):
            start_options = {
                f"{init.name}_{key}": value for key, value in (init.as_start or {}).items()
            }
            seconds += init.expected_seconds(problem, start_options)
        seconds = min(seconds, self.budget(problem.instance) or math.inf)
        return seconds if math.isfinite(seconds) else _SECONDS_OF_THE_UNKNOWN

    def check(self, problem: Problem) -> None:
        """Refuse what has no meaning for this problem."""
        self.description.check(problem, self.options)
        if self.init in built_in():
            describe(self.init).check(problem, {})

    def runner(self, problem: Problem) -> Runner:
        keyword_of = self.description.keyword_of
        keywords = {keyword_of(c): v for c, v in self.options.items() if c not in _NO_KEYWORDS}
        run = self.description.runner(problem, keywords)
        if self.init not in built_in():
            return run
        init = built_in()[self.init]
        init_keywords = init.as_start or {}

        def after_init(
            starts: NDArray[np.int64], seeds: list[int], time_limit: float | None
        ) -> Iterator[Result]:
            for seed in seeds:
                first = init.call(
                    problem.instance,
                    objective=self.objective,
                    time_limit=time_limit,
                    **init_keywords,
                )
                spent = first.cpu_seconds
                left = time_limit and max(0.0, time_limit - spent)
                for result in run(solution_in(first)[None], [seed], left):
                    trace = [(spent + t, k, v) for t, k, v in result.trace]
                    if trace and result.value <= first.value:
                        later = (point for point in trace if point[2] < first.value)
                        trace = [(spent, 0, first.value), *later]
                    yield replace(
                        result,
                        cpu_seconds=spent + result.cpu_seconds,
                        trace=trace,
                        status=TIME_LIMIT if first.status == TIME_LIMIT else result.status,
                    )

        return after_init
