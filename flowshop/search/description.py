"""How an algorithm describes itself to configs, sweeps, the store, reports and `solve`."""

import inspect
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.problem import checks
from flowshop.problem.instance import Instance
from flowshop.problem.objectives import MAKESPAN, check_objective
from flowshop.problem.problem import Problem
from flowshop.search.result import Result

Options = Mapping[str, Any]  # by column
Orders = NDArray[np.int64]  # one in each row
# (a start in each row, their seeds, the time limit of each) -> a result for each
Runner = Callable[[Orders, list[int], float | None], Iterable[Result]]

RANDOM = "random"


@dataclass(frozen=True)
class Option:
    """A config key. Its column is `ig_removed` for `ig.removed`, and its keyword `removed`."""

    key: str
    kind: type
    default: Any
    check: Callable[[str, Any], Any]
    unnamed: tuple[Any, ...] = (None,)  # the values that a setting's name leaves out
    ends_runs: bool = False  # whether a run that has it needs no other limit

    @property
    def column(self) -> str:
        return self.key.replace(".", "_")


def _text(name: str, value: object) -> str:
    return str(value)


_limit = checks.optional(checks.positive_number)
OBJECTIVE = Option("objective", str, MAKESPAN, check_objective, unnamed=(MAKESPAN,))
INIT = Option("init", str, RANDOM, _text)  # `config.expansion` knows what it may name
BUDGET = (
    Option("time_limit", float, None, _limit, ends_runs=True),
    Option("time_factor", float, None, _limit, ends_runs=True),
)


@dataclass(frozen=True)
class Algorithm:
    name: str
    # Takes the instance and, by keyword, any of start, seed, time_limit and its options.
    function: Callable[..., Result]
    options: tuple[Option, ...]  # in the order in which a setting's name gives them
    rank: int  # its place in tables
    draws_random_numbers: bool = False  # other than its start
    pairs_its_starts: bool = True  # with those of other settings; if not, it takes the root seed
    as_start: Options | None = None  # its keywords where `init` names it, if it may
    needs_limit: bool = False
    default_limit: Options = field(default_factory=dict)
    # The values of those options whose defaults depend on the problem. A setting names them.
    filled_in: Callable[[Problem, Options], Options] = lambda problem, options: {}
    # The CPU time of a run without a time limit, to within a factor of a few.
    expected_seconds: Callable[[Problem, Options], float] = lambda problem, options: math.inf
    # Its stages. A setting whose stages begin another's can never be the better of the two.
    stages: Callable[[Options], tuple[Hashable, ...]] | None = None
    # Raises InputError for an objective, a shop or an option that it cannot serve.
    check: Callable[[Problem, Options], object] = lambda problem, options: None
    # What to tell a user before a run without a time limit.
    caution: Callable[[Problem, Options], str | None] = lambda problem, options: None
    # For runs too short to be called one by one: (problem, **options) -> a runner.
    batched: Callable[..., Runner] | None = None
    # The orders of `initial_value`: (problem, the starts given, the orders returned) -> those.
    begins_at: Callable[[Problem, Orders, Orders], Orders] = lambda problem, given, final: given
    raises_bounds: bool = False  # whether it can prove more than the instance's lower bound
    label: str | None = None  # in tables, if not its name

    @cached_property
    def keywords(self) -> frozenset[str]:
        return frozenset(inspect.signature(self.function).parameters)

    def keyword_of(self, column: str) -> str:
        keys = {option.column: option.key for option in self.options}
        return keys[column].rpartition(".")[2] if column in keys else column.removeprefix("params_")

    def call(self, instance: Instance, **offered: Any) -> Result:
        """Call the function with those of the keywords that it takes."""
        return self.function(instance, **{k: v for k, v in offered.items() if k in self.keywords})

    def runner(self, problem: Problem, options: Options) -> Runner:
        """`options` are by keyword here."""
        if self.batched:
            return self.batched(problem, **options)
        call = partial(self.call, problem.instance, objective=problem.objective.name, **options)
        return lambda starts, seeds, time_limit: (
            call(start=problem.shop.as_given(start), seed=seed, time_limit=time_limit)
            for start, seed in zip(starts, seeds, strict=True)
        )
