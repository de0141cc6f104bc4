"""A validated, read-only flow shop instance."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem.calendar import Calendar
from flowshop.problem.checks import positive_number, whole_number
from flowshop.problem.numbers import Numbers
from flowshop.problem.shops import new_shop
from flowshop.problem.shops.base import ORDINARY, Shop
from flowshop.problem.shops.factories import checked_factories
from flowshop.problem.shops.hybrid import checked_counts
from flowshop.problem.units import EXACT_LIMIT, Exact, to_ticks

Initialiser = TypeVar("Initialiser", bound=Callable[..., None])

MAX_JOBS = 100_000
MAX_MACHINES = 1_000
MAX_OPERATIONS = 2_000_000
MAX_SETUPS = 20_000_000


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


def check_setups_size(jobs: int, machines: int) -> None:
    if machines * jobs**2 > MAX_SETUPS:
        raise InputError(
            f"{jobs} jobs x {machines} machines have {machines * jobs**2:,} set-up times, beyond "
            f"the limit of {MAX_SETUPS:,}"
        )


def _exact_setups(setups: ArrayLike, jobs: int, machines: int) -> Exact:
    check_setups_size(jobs, machines)
    try:
        array = np.array(setups)
    except ValueError:
        array = np.array(None)
    if array.shape != (machines, jobs, jobs):
        raise InputError(
            f"setups must be machines x previous jobs x next jobs, {machines} x {jobs} x {jobs}, "
            f"not {' x '.join(map(str, array.shape)) or f'{setups!r:.60}'}"
        )
    array = np.array(setups, dtype=object) if array.dtype.kind in "US" else array
    array[:, range(jobs), range(jobs)] = 0  # no job follows itself, so files put anything there
    return to_ticks(array, "set-up time", "on machine {} from job {} to job {}")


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


class Reference(NamedTuple):
    """A best-known value, and the table that it comes from."""

    value: float | None = None
    source: str = ""


@dataclass(frozen=True)
class Description:
    """What an instance carries beside its numbers. No search reads it."""

    name: str
    job_labels: tuple[str, ...]
    machine_labels: tuple[str, ...]
    notes: tuple[str, ...] = ()
    references: Mapping[str, Reference] = field(default_factory=dict)  # by objective
    is_excerpt: bool = False  # of a file that holds more, so no table's values apply to it
    calendar: Calendar | None = None
    families: tuple[str, ...] = ()  # of each job, if the file names any
    machine_names: tuple[str, ...] = ()  # of all machines, stage by stage, if the file lists them
    drawn: Mapping[str, float] = field(default_factory=dict)  # the classes of seeded data


def _described(name: str) -> Any:
    """An attribute that users may assign to, since no value or fingerprint depends on it."""

    def assign(instance: "Instance", value: Any) -> None:
        instance._description = replace(instance._description, **{name: value})

    return property(attrgetter(f"_description.{name}"), assign)


class Instance:
    """Processing times, jobs x machines, with names and bounds. Its numbers cannot be changed.

    Decimal times are held exactly, as whole `ticks` of 1/`scale` units. `times`, the bounds
    and all values are in the user's unit. `lower_bound` and `best_known` are of the makespan.
    With several `passes`, a row lists the machines of pass 1, then those of pass 2, and so on.
    `shop` is ordinary, blocking, no_wait or no_idle. With one pass, the first three may have
    `release_dates`, and `setups[machine, previous job, next job]`.
    With `machines_per_stage`, a column is a stage of so many equal machines.
    With several `factories`, each is such a line, and an order is a list of jobs for each.
    `notes` says how a file was understood.
    """

    _numbers: Numbers
    _description: Description
    _problems: dict[Any, Any]  # by the objective's name or function

    name: str = _described("name")
    job_labels: tuple[str, ...] = _described("job_labels")
    machine_labels: tuple[str, ...] = _described("machine_labels")
    notes: tuple[str, ...] = _described("notes")

    @_name_may_come_second
    def __init__(
        self,
        times: ArrayLike,
        due_dates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        passes: int = 1,
        *,
        shop: str = ORDINARY,
        release_dates: ArrayLike | None = None,
        setups: ArrayLike | None = None,
        factories: int = 1,
        machines_per_stage: ArrayLike | None = None,
        name: str | None = None,
        job_labels: Iterable[object] | None = None,
        machine_labels: Iterable[object] | None = None,
        best_known: float | None = None,
    ) -> None:
        exact, passes = to_ticks(as_matrix(times)), whole_number("passes", passes, 1)
        line = new_shop(
            shop,
            exact,
            passes=passes if passes > 1 else None,
            machines_per_stage=checked_counts(machines_per_stage, exact.ticks.shape[1]),
            factories=checked_factories(factories),
            release_dates=_of_each_job(release_dates, len(exact.ticks), "release date"),
            setups=None if setups is None else _exact_setups(setups, *exact.ticks.shape),
        )
        costs = (
            _of_each_job(due_dates, line.jobs, "due date"),
            _of_each_job(weights, line.jobs, "weight"),
        )
        self._numbers, self._problems = Numbers(checked(line), *costs), {}
        self._description = Description(
            f"instance-{self.fingerprint[:8]}" if name is None else str(name),
            _labels(job_labels, line.jobs, "J"),
            _labels(machine_labels, line.machines, "M"),
        )
        self.best_known = best_known

    @property
    def ticks(self) -> NDArray[np.int64]:
        return self._numbers.shop.ticks

    @property
    def scale(self) -> int:
        return self._numbers.shop.scale

    @property
    def jobs(self) -> int:
        return len(self._numbers.shop.ticks)

    @property
    def machines(self) -> int:
        return self._numbers.shop.machines

    @property
    def shop(self) -> str:
        return self._numbers.shop.name

    @property
    def passes(self) -> int:
        return self.ticks.shape[1] // self.machines

    @property
    def factories(self) -> int:
        return self._numbers.shop.factories

    @property
    def machines_per_stage(self) -> list[int] | None:
        counts = self._numbers.shop.data.get("machines_per_stage")
        return None if counts is None else counts.tolist()

    @property
    def times(self) -> NDArray[Any]:
        return Exact(self.ticks, self.scale).values

    @property
    def due_dates(self) -> NDArray[Any] | None:
        return self._numbers.due_dates.values if self._numbers.due_dates else None

    @property
    def weights(self) -> NDArray[Any] | None:
        return self._numbers.weights.values if self._numbers.weights else None

    @property
    def release_dates(self) -> NDArray[Any] | None:
        return self._numbers.shop.in_units("release_dates")

    @property
    def setups(self) -> NDArray[Any] | None:
        return self._numbers.shop.in_units("setups")

    @property
    def fingerprint(self) -> str:
        """16 hex digits that identify the numbers, whatever the name and the file format."""
        return self._numbers.fingerprint

    @property
    def lower_bound(self) -> float:
        return self.to_units(self._numbers.shop.floor)

    @property
    def best_known(self) -> float | None:
        return reference_of(self, "makespan").value

    @best_known.setter
    def best_known(self, value: float | None) -> None:
        reference = (
            Reference()
            if value is None
            else Reference(positive_number("best_known", value), "user")
        )
        self._description = description_of(with_reference(self, "makespan", reference))

    @property
    def best_known_source(self) -> str:
        return reference_of(self, "makespan").source

    def to_units(self, ticks: int) -> float:
        """A duration in the user's unit; an int when all times are whole."""
        return int(ticks) if self.scale == 1 else int(ticks) / self.scale

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_problems": {}}  # they refer to this very object

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self._numbers.shop.size}>"


def checked(shop: Shop) -> Shop:
    if shop.longest >= EXACT_LIMIT:
        raise InputError(
            f"times up to {Exact(shop.ticks, shop.scale).values.max()} are too large to be held "
            "exactly: every makespan must stay under 2^53 steps"
        )
    return shop


# These functions are for flowshop's own modules, and so are kept off the public class.


def numbers_of(instance: Instance) -> Numbers:
    return instance._numbers


def shop_of(instance: Instance) -> Shop:
    return instance._numbers.shop


def description_of(instance: Instance) -> Description:
    return instance._description


def reference_of(instance: Instance, objective: str) -> Reference:
    return instance._description.references.get(objective, Reference())


def instance_of(numbers: Numbers, description: Description) -> Instance:
    instance = object.__new__(Instance)
    instance._numbers, instance._description, instance._problems = numbers, description, {}
    return instance


def changed(instance: Instance, numbers: Numbers | None = None, **description: Any) -> Instance:
    """A copy with other numbers, or with other fields of its description."""
    return instance_of(numbers or instance._numbers, replace(instance._description, **description))


def with_reference(instance: Instance, objective: str, reference: Reference) -> Instance:
    return changed(instance, references={**instance._description.references, objective: reference})


def check_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {instance!r:.60}: "
            "use flowshop.load_instance(name_or_path) or flowshop.Instance(times)"
        )
    return instance
