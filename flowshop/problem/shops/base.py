"""What every kind of shop says about itself."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import Flag, auto
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from flowshop.problem.checks import partial_order, permutation
from flowshop.problem.shops.tuning import Tuning
from flowshop.problem.timetable import Integers, Spans, Timetable
from flowshop.problem.units import Exact

ORDINARY = "ordinary"
# What a shop's further field holds, as its metadata. Durations are in ticks, like the times.
DURATIONS, COUNTS = {"is_duration": True}, {"is_duration": False}


class Acceleration(Flag):
    """What the kernels can do for a shop beyond pricing whole orders."""

    NONE = 0
    SCAN = auto()  # heads and tails price a move at once
    LEVEL_BOUND = auto()  # a bound discards most sets of removed jobs
    ANNEALING = auto()  # for a line, a scan whose step does not depend on the previous job
    LOCAL_MOVES = auto()  # a few jobs after a change, the timetable is only shifted
    TREE_NODE = auto()  # for branch and bound
    BEAM_GUIDE = auto()
    TOUR = auto()  # the value is the length of a tour through the shop's `distances`
    CRITICAL_PATHS = auto()  # a job ends after the longest path through the table of times


SCAN_AND_LEVELS = Acceleration.SCAN | Acceleration.LEVEL_BOUND


@dataclass(frozen=True, eq=False)
class Shop(ABC):
    """The times of the jobs, and the rule by which they pass the machines.

    A subclass adds its further data as fields, and one with a default of None is optional.
    `Instance` has a keyword for each. A shop claims nothing that it does not declare.
    """

    name: ClassVar[str]  # as `shop=` gives it
    tuning: ClassVar[Tuning] = Tuning()
    # Whether no schedule beats the best order. Only then is an (n - 1)-optimal order optimal.
    best_order_is_optimal: ClassVar[bool] = False
    has_parallel_machines: ClassVar[bool] = False  # then `resources` takes many orders at once too

    ticks: Integers  # [job, column]; a column is a visit to a machine
    scale: int  # the ticks in one of the user's units

    def __post_init__(self) -> None:
        """A subclass raises `InputError` here for data that do not fit."""
        for value in (self.ticks, *self.data.values()):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        values = [getattr(self, field.name) for field in fields(self)]
        while values[-1] is None:  # so that a new field changes no hash of a user's code
            values.pop()
        return type(self), tuple(values)

    @abstractmethod
    def ends(self, orders: Integers) -> Integers:
        """[..., position, column]: when each operation ends. The orders may be partial."""

    def completions(self, orders: Integers) -> Integers:
        """[..., position]: when each job leaves the shop."""
        return self.ends(orders)[..., -1]

    @abstractmethod
    def ceiling(self) -> int:
        """No order of some or all of the jobs takes longer. It decides the width of the lanes."""

    def solution_from(self, orders: Integers) -> Integers:
        """Along the last axis: a solution with the jobs in this order, as searches hold it."""
        return orders

    @cached_property
    def sorted_solution(self) -> Integers:
        """What sorting makes of any whole solution. It is a solution itself."""
        return np.sort(self.solution_from(np.arange(self.jobs)))

    def solution_of(self, given: Any, is_whole: bool = True) -> Integers:
        """The same from what a user gives, as a new array."""
        if isinstance(given, list) and len(given) == 1 and isinstance(given[0], list):
            (given,) = given  # as `Result.factory_orders` has it
        return (permutation if is_whole else partial_order)(given, self.jobs)

    def as_given(self, solution: Integers) -> Any:
        """The other way round."""
        return solution.copy()

    def timetable(self, order: Integers) -> Timetable:
        ends = self.ends(order)
        starts = ends - self.ticks[order]
        return Timetable(order, 0 * order, self.resources(order), starts, ends, self.spans(order))

    def resources(self, order: Integers) -> Integers:
        """See `Timetable`."""
        return np.tile(np.arange(self.ticks.shape[1]) % self.machines, (len(order), 1))

    def resource_labels(self, machine_labels: Sequence[str]) -> list[str]:
        return list(machine_labels)

    def spans(self, order: Integers) -> Spans:
        """See `Timetable`."""
        return {}

    def lower_bound(self) -> int:
        """Of the makespan."""
        return 0

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        """Of the sum of weight x tardiness."""
        return 0

    @property
    def partial_orders_bound(self) -> bool:
        """Whether adding a job never makes another end sooner. Only then may they prune."""
        return False

    def accelerations(self, objective: str) -> Acceleration:
        return Acceleration.NONE

    def miniature(self, ticks: Integers) -> Self:
        """A shop with these few times that takes the same compiled code."""
        return replace(self, ticks=ticks, scale=1)

    def of_jobs(self, jobs: Integers) -> Self:
        return replace(self, ticks=self.ticks[jobs])

    @cached_property
    def floor(self) -> int:
        return self.lower_bound()

    @cached_property
    def longest(self) -> int:
        return self.ceiling()

    @property
    def jobs(self) -> int:
        return len(self.ticks)

    @property
    def factories(self) -> int:
        return 1

    @property
    def line(self) -> "Shop":
        """The shop of one factory."""
        return self

    @property
    def machines(self) -> int:
        return int(self.ticks.shape[1])

    @property
    def size(self) -> str:
        variant = "" if self.variant == ORDINARY else f", {self.variant}"
        return f"{self.jobs} jobs x {self.machines} machines{variant}"

    @property
    def variant(self) -> str:
        """Its name with the kinds of its durations. A report keeps variants apart."""
        words = [word for word in (self.name, *self.durations) if word != ORDINARY]
        return "_".join(words) or ORDINARY

    @cached_property
    def data(self) -> dict[str, Any]:
        """The further fields that have a value. With the name and the times, the stored form."""
        further = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        return {name: value for name, value in further.items() if value is not None}

    @property
    def durations(self) -> dict[str, NDArray[Any]]:
        """Those of the data that change with the unit."""
        names = {field.name for field in fields(self) if field.metadata == DURATIONS}
        return {name: value for name, value in self.data.items() if name in names}

    def in_units(self, name: str) -> NDArray[Any] | None:
        """Some of the further durations as users see them. A user's loop may ask very often."""
        if name not in self._in_units and name in self.data:
            self._in_units[name] = Exact(self.data[name].astype(np.int64), self.scale).values
            self._in_units[name].flags.writeable = False
        return self._in_units.get(name)

    @cached_property
    def _in_units(self) -> dict[str, NDArray[Any]]:
        return {}

    def identity(self) -> list[str]:
        """The shop's part of the fingerprint, which follows the times. It must never change."""
        parts = [] if self.name == ORDINARY else [f"shop {self.name}"]
        for name, value in self.data.items():
            if isinstance(value, np.ndarray):
                value = hashlib.sha256(np.ascontiguousarray(value, "<i8").data).hexdigest()
            parts.append(f"{name} {value}")
        return parts

    def in_finer_ticks(self, scale: int) -> Self:
        """The same shop on a scale that is a multiple of its own."""
        if scale == self.scale:
            return self
        durations: dict[str, Any] = {
            name: value.astype(np.int64) * (scale // self.scale)
            for name, value in {"ticks": self.ticks, **self.durations}.items()
        }
        return replace(self, scale=scale, **durations)
