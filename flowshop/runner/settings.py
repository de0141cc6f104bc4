"""A setting is an algorithm with all its options: what summaries may average over."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flowshop.problem.instance import Instance
from flowshop.search.cost import expected_seconds

BUILT_IN = ("s_opt", "adaptive", "neh", "ig")


def _text(value: object) -> str:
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
    options: dict[str, Any]  # by column name; only those that apply and are set

    @cached_property
    def name(self) -> str:
        """Stored, and part of each run_id: its spelling must never change."""
        options = (f"{column}={_text(value)}" for column, value in self.options.items())
        return " ".join([self.algorithm, *options])

    @property
    def s(self) -> int:
        return int(self.options.get("s", 0))

    @property
    def is_deterministic(self) -> bool:
        """Whether every start would give the same run."""
        from_neh = self.options.get("init") == "neh" and self.algorithm in ("s_opt", "adaptive")
        return self.algorithm == "neh" or from_neh

    def budget(self, instance: Instance) -> float | None:
        """CPU seconds for one run: the tighter of `time_limit` and `time_factor`."""
        limits = [self.options["time_limit"]] if "time_limit" in self.options else []
        if "time_factor" in self.options:
            limits.append(self.options["time_factor"] * instance.ticks.size / 1000)
        return min(limits, default=None)

    def expected_seconds(self, instance: Instance) -> float:
        budget, size = self.budget(instance), (instance.jobs, instance.machines)
        if self.algorithm == "s_opt":
            seconds = expected_seconds(*size, self.s, self.options["pruning"])
        elif self.algorithm == "neh":
            seconds = expected_seconds(*size, 1)
        elif "ig_iterations" in self.options:
            seconds = expected_seconds(*size, 1) * (1 + self.options["ig_iterations"] / 3)
        else:
            seconds = budget or 1.0  # nothing is known of a user's algorithm until it has run
        return min(seconds, budget or seconds)
