"""What every kind of shop says about itself."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from enum import Flag, auto
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from flowshop.problem import bounds
from flowshop.problem.units import Exact

Integers = NDArray[np.int64]
Spans = dict[str, tuple[Integers, Integers]]  # by name: the starts and ends, [position, column]


class Acceleration(Flag):
    """What the kernels can do for a shop beyond pricing whole orders."""

    NONE = 0
    SCAN = auto()  # heads and tails price a move at once
    LEVEL_BOUND = auto()  # a bound discards most sets of removed jobs
    ANNEALING = auto()  # needs a scan whose step does not depend on the previous job
    LOCAL_MOVES = auto()  # a few jobs after a change, the timetable is only shifted
    TREE_NODE = auto()  # for branch and bound
    BEAM_GUIDE = auto()
    TOUR = auto()  # the value is the length of a tour through the shop's `distances()`
    CRITICAL_PATHS = auto()  # a job ends after the longest path through the table of times


SCAN_AND_LEVELS = Acceleration.SCAN | Acceleration.LEVEL_BOUND


@dataclass(frozen=True, eq=False)
class Shop(ABC):
    """The times of the jobs, and the rule by which they pass the machines.

    A subclass adds its further data as fields. An array holds durations in ticks, like the times,
    and a field with a default of None is optional. `Instance` has a keyword for each field.
    """

    name: ClassVar[str]  # as `shop=` gives it
    # Whether adding a job never makes another end sooner. Only then may a partial order prune.
    partial_orders_bound: ClassVar[bool] = False
    of_the_makespan: ClassVar[Acceleration] = Acceleration.NONE

    ticks: Integers  # [job, column]; a column is a visit to a machine
    scale: int  # the ticks in one of the user's units

    def __post_init__(self) -> None:
        """A subclass raises `InputError` here for data that do not fit."""
        for value in (self.ticks, *self.data.values()):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @abstractmethod
    def ends(self, orders: Integers) -> Integers:
        """[..., position, column]: when each operation ends. The orders may be partial."""

    def completions(self, orders: Integers) -> Integers:
        """[..., position]: when each job leaves the shop."""
        return self.ends(orders)[..., -1]

    @abstractmethod
    def ceiling(self) -> int:
        """No order of some or all of the jobs takes longer. It decides the width of the lanes."""

    def lower_bound(self) -> int:
        """Of the makespan. This one holds wherever no job ends sooner than in the ordinary shop."""
        return bounds.lower_bound(self.ticks, self.machines)

    def lower_bound_of_sum(self, due: Integers, weights: Integers) -> int:
        """Of the sum of weight x tardiness, under the same condition."""
        return bounds.lower_bound_of_sum(self.ticks, self.machines, due, weights)

    def accelerations(self, objective: str) -> Acceleration:
        return self.of_the_makespan if objective == "makespan" else Acceleration.NONE

    def further_spans(self, order: Integers) -> Spans:
        """When a machine is held for a job without working on it, for schedules and charts."""
        return {}

    def miniature(self, ticks: Integers) -> Self:
        """A shop with these few times that takes the same compiled code."""
        return replace(self, ticks=ticks, scale=1)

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
    def machines(self) -> int:
        return int(self.ticks.shape[1])

    @property
    def size(self) -> str:
        variant = "" if self.variant == "ordinary" else f", {self.variant}"
        return f"{self.jobs} jobs x {self.machines} machines{variant}"

    @property
    def variant(self) -> str:
        """Its name with the kinds of its durations. A report keeps variants apart."""
        durations = [name for name, value in self.data.items() if isinstance(value, np.ndarray)]
        return "_".join([self.name] * (self.name != "ordinary" or not durations) + durations)

    @property
    def data(self) -> dict[str, Any]:
        """The further fields that have a value. With the name and the times, the stored form."""
        further = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        return {name: value for name, value in further.items() if value is not None}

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
        parts = [] if self.name == "ordinary" else [f"shop {self.name}"]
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
            for name, value in {"ticks": self.ticks, **self.data}.items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, scale=scale, **durations)
