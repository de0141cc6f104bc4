"""A validated, read-only flow shop instance."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem import bounds
from flowshop.problem.checks import positive_number
from flowshop.problem.units import EXACT_LIMIT, to_ticks

MAX_JOBS = 100_000
MAX_MACHINES = 1_000
MAX_OPERATIONS = 2_000_000


def check_size(jobs: int, machines: int) -> None:
    if jobs < 1 or machines < 1:
        raise InputError(f"an instance needs a job and a machine, not {jobs} x {machines}")
    if jobs > MAX_JOBS or machines > MAX_MACHINES or jobs * machines > MAX_OPERATIONS:
        raise InputError(
            f"{jobs} jobs x {machines} machines is beyond the limits of {MAX_JOBS:,} jobs, "
            f"{MAX_MACHINES:,} machines and {MAX_OPERATIONS:,} operations"
        )


def _labels(given: Iterable[object] | None, count: int, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    labels = tuple(map(str, given))
    if len(labels) != count:
        raise InputError(f"expected {count} labels, got {len(labels)}: {labels!r:.80}")
    return labels


def as_matrix(times: ArrayLike) -> NDArray[Any]:
    try:
        matrix = np.asarray(times)
    except ValueError as error:
        raise InputError("times must be a matrix, but its rows differ in length") from error
    if matrix.ndim != 2:
        raise InputError(f"times must be a jobs x machines matrix, not of shape {matrix.shape}")
    check_size(*matrix.shape)
    # NumPy turns every cell into text if one is text, which would hide the culprit.
    return np.asarray(times, dtype=object) if matrix.dtype.kind in "US" else matrix


class Instance:
    """Processing times, jobs x machines, with names and bounds.

    Decimal times are held exactly, as whole `ticks` of 1/`scale` units. `times`, the bounds
    and all makespans are in the user's unit. `notes` says how a file was understood.
    """

    def __init__(
        self,
        times: ArrayLike,
        name: str | None = None,
        *,
        job_labels: Iterable[object] | None = None,
        machine_labels: Iterable[object] | None = None,
        best_known: float | None = None,
    ) -> None:
        self.ticks, self.scale = to_ticks(as_matrix(times))
        self.ticks.flags.writeable = False
        self.jobs: int = self.ticks.shape[0]
        self.machines: int = self.ticks.shape[1]
        longest = bounds.longest_possible(self.ticks)
        if longest >= EXACT_LIMIT:
            raise InputError(
                f"times up to {self.times.max()} are too large to be held exactly: "
                "every makespan must stay under 2^53 steps"
            )
        self._lane_type = bounds.narrowest_type(longest)
        self._lower_bound_ticks = bounds.lower_bound(self.ticks)
        self.name = f"instance-{self.fingerprint[:8]}" if name is None else str(name)
        self.job_labels = _labels(job_labels, self.jobs, "J")
        self.machine_labels = _labels(machine_labels, self.machines, "M")
        self.best_known = None if best_known is None else positive_number("best_known", best_known)
        self.best_known_source = "" if best_known is None else "user"
        self.notes: tuple[str, ...] = ()

    @property
    def times(self) -> NDArray[Any]:
        return self.ticks if self.scale == 1 else self.ticks / self.scale

    @property
    def lower_bound(self) -> float:
        return self.to_units(self._lower_bound_ticks)

    @cached_property
    def fingerprint(self) -> str:
        """16 hex digits that identify the times, whatever the name and the file format."""
        text = " ".join(map(str, [self.jobs, self.machines, *self.ticks.ravel().tolist()]))
        if self.scale != 1:
            text += f" / {self.scale}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def to_units(self, ticks: int) -> float:
        """A duration in the user's unit; an int when all times are whole."""
        return int(ticks) if self.scale == 1 else int(ticks) / self.scale

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.ticks.flags.writeable = False  # pickling loses the flag

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.jobs} jobs x {self.machines} machines>"


def check_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {instance!r:.60}: "
            "use flowshop.load_instance(name_or_path) or flowshop.Instance(times)"
        )
    return instance
