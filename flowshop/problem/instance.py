"""A validated, read-only flow shop instance."""

import copy
import hashlib
from collections.abc import Callable, Iterable
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem import bounds
from flowshop.problem.checks import positive_number, whole_number
from flowshop.problem.units import EXACT_LIMIT, Exact, to_ticks

Initialiser = TypeVar("Initialiser", bound=Callable[..., None])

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


def _of_each_job(values: ArrayLike | None, jobs: int, what: str) -> Exact | None:
    if values is None:
        return None
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    if array.shape != (jobs,):
        raise InputError(f"expected a {what} for each of the {jobs} jobs, not {values!r:.80}")
    exact = to_ticks(array, what)
    exact.ticks.flags.writeable = False
    return exact


def _is_scalar(value: object) -> bool:
    return isinstance(value, str | bytes) or not isinstance(value, Iterable)


def _name_may_come_second(initialise: Initialiser) -> Initialiser:
    """`Instance(times, "name")` is as released; a list in that place holds due dates."""

    @wraps(initialise)
    def with_name(self: Any, *arguments: Any, **keywords: Any) -> None:
        if len(arguments) == 2 and _is_scalar(arguments[1]) and "name" not in keywords:
            keywords, arguments = keywords | {"name": arguments[1]}, arguments[:1]
        initialise(self, *arguments, **keywords)

    return cast(Initialiser, with_name)


class Instance:
    """Processing times, jobs x machines, with names and bounds.

    Decimal times are held exactly, as whole `ticks` of 1/`scale` units. `times`, the bounds
    and all values are in the user's unit. `lower_bound` and `best_known` are of the makespan.
    With several `passes`, a row lists the machines of pass 1, then those of pass 2, and so on.
    `notes` says how a file was understood.
    """

    @_name_may_come_second
    def __init__(
        self,
        times: ArrayLike,
        due_dates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        passes: int = 1,
        *,
        name: str | None = None,
        job_labels: Iterable[object] | None = None,
        machine_labels: Iterable[object] | None = None,
        best_known: float | None = None,
    ) -> None:
        exact = to_ticks(as_matrix(times))
        self.ticks: NDArray[np.int64] = exact.ticks
        self.scale: int = exact.scale
        self.ticks.flags.writeable = False
        self.jobs: int = self.ticks.shape[0]
        self.passes = whole_number("passes", passes, 1)
        self.machines: int = self.ticks.shape[1] // self.passes
        if self.ticks.shape[1] % self.passes:
            raise InputError(
                f"{passes} passes do not divide {self.ticks.shape[1]} columns of times"
            )
        self._due_dates = _of_each_job(due_dates, self.jobs, "due date")
        self._weights = _of_each_job(weights, self.jobs, "weight")
        self._costs_identify = True  # whether they enter the fingerprint
        self._longest = bounds.longest_possible(self.ticks, self.passes)
        if self._longest >= EXACT_LIMIT:
            raise InputError(
                f"times up to {self.times.max()} are too large to be held exactly: "
                "every makespan must stay under 2^53 steps"
            )
        self._lane_type = bounds.narrowest_type(self._longest)
        self._lower_bound_ticks = bounds.lower_bound(self.ticks, self.passes)
        self.name = f"instance-{self.fingerprint[:8]}" if name is None else str(name)
        self.job_labels = _labels(job_labels, self.jobs, "J")
        self.machine_labels = _labels(machine_labels, self.machines, "M")
        self.best_known = None if best_known is None else positive_number("best_known", best_known)
        self.best_known_source = "" if best_known is None else "user"
        self.notes: tuple[str, ...] = ()
        self._is_excerpt = False  # of a file that holds more, so no benchmark even with its times
        self._other_bests: dict[str, tuple[float | None, str]] = {}
        self._problems: dict[str, Any] = {}

    @property
    def times(self) -> NDArray[Any]:
        return self.ticks if self.scale == 1 else self.ticks / self.scale

    @property
    def due_dates(self) -> NDArray[Any] | None:
        return self._due_dates.values if self._due_dates else None

    @property
    def weights(self) -> NDArray[Any] | None:
        return self._weights.values if self._weights else None

    @property
    def lower_bound(self) -> float:
        return self.to_units(self._lower_bound_ticks)

    def _digest(self, **sections: Exact | None) -> str:
        def text(numbers: Exact) -> str:
            scale = "" if numbers.scale == 1 else f" / {numbers.scale}"
            return " ".join(map(str, numbers.ticks.ravel().tolist())) + scale

        parts = [f"{self.jobs} {self.machines} {text(Exact(self.ticks, self.scale))}"]
        parts += [f"passes {self.passes}"] if self.passes > 1 else []
        parts += [f"{title} {text(numbers)}" for title, numbers in sections.items() if numbers]
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]

    @cached_property
    def fingerprint(self) -> str:
        """16 hex digits that identify the numbers, whatever the name and the file format."""
        costs = {"due": self._due_dates, "weights": self._weights}
        return self._digest(**costs) if self._costs_identify else self._digest()

    @property
    def _shop_fingerprint(self) -> str:
        """Without the due dates and weights."""
        return self._digest() if self._due_dates or self._weights else self.fingerprint

    def _with_costs(self, due_dates: Exact | None, weights: Exact | None) -> "Instance":
        other = copy.copy(self)
        if any((due_dates, weights, self._due_dates, self._weights)):
            vars(other).pop("fingerprint", None)
        other._due_dates, other._weights, other._costs_identify = due_dates, weights, True
        return other

    def _best(self, objective: str) -> tuple[float | None, str]:
        """The best-known value of an objective, and its source."""
        own = self.best_known, self.best_known_source
        return own if objective == "makespan" else self._other_bests.get(objective, (None, ""))

    def _set_best(self, objective: str, value: float | None, source: str) -> None:
        if objective == "makespan":
            self.best_known, self.best_known_source = value, source
        else:
            self._other_bests = self._other_bests | {objective: (value, source)}

    def to_units(self, ticks: int) -> float:
        """A duration in the user's unit; an int when all times are whole."""
        return int(ticks) if self.scale == 1 else int(ticks) / self.scale

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_problems": {}}  # they refer to this very object

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.ticks.flags.writeable = False  # pickling loses the flag

    def __repr__(self) -> str:
        passes = f" x {self.passes} passes" if self.passes > 1 else ""
        return f"<Instance {self.name!r}: {self.jobs} jobs x {self.machines} machines{passes}>"


def check_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {instance!r:.60}: "
            "use flowshop.load_instance(name_or_path) or flowshop.Instance(times)"
        )
    return instance
