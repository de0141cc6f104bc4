"""The best-known values that results are measured against."""

import copy
import hashlib
import os
import warnings
from pathlib import Path

from flowshop.errors import InputError, InputWarning
from flowshop.instances.files import read_grid
from flowshop.instances.known import by_fingerprint
from flowshop.instances.numbers import NumberStyle, is_number
from flowshop.problem.instance import Instance

DEFAULT = "best_known"
_BUILT_IN = {DEFAULT: DEFAULT, "best_known_classic": "best_known_classic"}
_BUILT_IN["classic"] = "best_known_classic"
_VALUE_HEADINGS = ("best_known", "best known", "upper_bound", "ub", "makespan")


class References:
    """A built-in column of values, or a user's CSV on top of the default column."""

    def __init__(self, choice: str | os.PathLike[str] | None = None) -> None:
        choice = DEFAULT if choice is None else str(choice)
        self._column = _BUILT_IN.get(choice, DEFAULT)
        self._supplied: dict[str, float] = {}
        if choice not in _BUILT_IN:
            path = Path(choice)
            if not os.path.isfile(path):
                raise InputError(
                    f"best_known must be best_known, best_known_classic or a CSV file, "
                    f"not {choice!r}"
                )
            self._supplied = _read_values(path)
            self._source = f"{path.name} ({hashlib.sha256(path.read_bytes()).hexdigest()[:8]})"

    def look_up(self, name: str, fingerprint: str) -> tuple[float, str] | None:
        """The value and its source."""
        for key in (fingerprint, name.casefold()):
            if key in self._supplied:
                return self._supplied[key], self._source
        known = by_fingerprint().get(fingerprint)
        return (getattr(known, self._column), self._column) if known else None

    def apply(self, instances: list[Instance]) -> list[Instance]:
        """Copies of the instances with their values; one given in Python yields only to a CSV."""
        copies = [copy.copy(instance) for instance in instances]
        for instance in copies:
            found = self.look_up(instance.name, instance.fingerprint)
            if not found or (instance.best_known_source == "user" and found[1] in _BUILT_IN):
                continue
            if found[0] < instance.lower_bound:
                raise InputError(
                    f"{found[1]}: the best-known value {found[0]:g} of {instance.name} is below "
                    f"its lower bound {instance.lower_bound}"
                )
            instance.best_known, instance.best_known_source = found
        if self._supplied and all(i.best_known_source != self._source for i in copies):
            warnings.warn(f"{self._source} names none of the instances", InputWarning, 2)
        return copies


def _read_values(path: Path) -> dict[str, float]:
    grid = read_grid(path)
    filled = [row for row in grid.rows if sum(map(bool, row.cells)) > 1]
    name_column = next((k for k, cell in enumerate(filled[0].cells) if cell), 0) if filled else 0
    value_column = name_column + 1
    rows = grid.rows[grid.rows.index(filled[0]) :] if filled else []
    for index, row in enumerate(rows):
        if any(map(is_number, row.cells)):
            break
        headings = [cell.casefold() for cell in row.cells]
        if heading := next((h for h in _VALUE_HEADINGS if h in headings), None):
            value_column, rows = headings.index(heading), rows[index + 1 :]
            name_column = next(
                (k for k, h in enumerate(headings) if h in ("name", "instance", "fingerprint")),
                name_column,
            )
            break
    if rows and not any(map(is_number, rows[0].cells)) and rows[0] is filled[0]:
        rows = rows[1:]
    rows = [row for row in rows if row.cell(value_column)]
    style = NumberStyle(grid, [row.cell(value_column) for row in rows], "auto")
    values: dict[str, float] = {}
    for row in rows:
        name, text = row.cell(name_column), row.cell(value_column)
        value = float(style.parse(text, row.line, "best-known value"))
        if value == 0 or values.setdefault(name.casefold(), value) != value:
            fault = "is zero" if value == 0 else "contradicts an earlier line"
            raise grid.error(row.line, f"the best-known value {text!r} of {name!r} {fault}")
    if not values:
        raise InputError(f"{path}: no best-known values; expected the columns name, best_known")
    return values
