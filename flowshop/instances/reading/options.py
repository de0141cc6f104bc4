"""How the user wants files read; docs/instances.md explains each option."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from flowshop.errors import InputError
from flowshop.instances.reading.dates import DATE_ORDERS, is_date
from flowshop.instances.reading.headings import ROLES
from flowshop.problem.calendar import UNITS
from flowshop.problem.checks import one_of, true_or_false

JOB_ROWS, MACHINE_ROWS = "job_rows", "machine_rows"
FORMATS = ("auto", "taillard", "pairs", "matrix", "table")
ORIENTATIONS = ("auto", JOB_ROWS, MACHINE_ROWS)
DECIMALS = ("auto", "point", "comma")
# The keywords of `load_instances` that are flags and keys of `instances` too.
READING_KEYS = (
    *("format", "orientation", "sheet", "columns", "decimal", "encoding"),
    *("due_column", "weight_column", "times_only", "due_dates", "passes", "shop", "setups"),
    *(
        "origin",
        "time_unit",
        "date_order",
        "release_dates",
        "factories",
        "machines_per_stage",
        "roles",
    ),
)


@dataclass(frozen=True)
class ReadOptions:
    format: str = "auto"
    orientation: str = "auto"
    sheet: str | int | None = None
    columns: Sequence[str | int] | None = None
    decimal: str = "auto"
    encoding: str | None = None
    due_column: str | int | None = None
    weight_column: str | int | None = None
    times_only: bool = False
    costs_used: bool = False  # whether the objective reads due dates or weights
    origin: str | None = None
    time_unit: str | None = None
    date_order: str = "auto"
    factories: object = None  # settles what a lone number in the file means, if it is the same
    roles: dict[str, str] = field(default_factory=dict)  # by the name of a column or sheet

    def __post_init__(self) -> None:
        one_of("format", self.format, FORMATS)
        one_of("orientation", self.orientation, ORIENTATIONS)
        one_of("decimal", self.decimal, DECIMALS)
        one_of("date_order", self.date_order, DATE_ORDERS)
        if self.time_unit is not None:
            one_of("time_unit", self.time_unit, UNITS)
        if self.origin is not None and not is_date(self.origin):
            raise InputError(
                f"origin must be a date such as '2027-01-04 06:00', not {self.origin!r}"
            )
        true_or_false("times_only", self.times_only)
        if self.columns is not None and not (
            isinstance(self.columns, list | tuple) and self.columns
        ):
            raise InputError(f"columns must be a list of names or numbers, not {self.columns!r}")
        try:
            b"0".decode(self.encoding or "utf-8", errors="replace")
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"encoding must be a name such as cp1254, not {self.encoding!r}"
            ) from error


def roles_from(given: Mapping[str, str] | Sequence[str] | str | None) -> dict[str, str]:
    """From a mapping, or from texts such as 'Locked=ignore'."""
    if not isinstance(given, Mapping):
        texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
        given = {
            name.strip(): role.strip() for name, _, role in (str(t).rpartition("=") for t in texts)
        }
    return {
        str(name): one_of(f"the role of {name!r}, in NAME=ROLE,", role, ROLES)
        for name, role in given.items()
    }
