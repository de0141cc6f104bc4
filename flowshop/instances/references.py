"""The best-known values that results are measured against. Each belongs to one objective."""

import hashlib
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from flowshop.errors import InputError, InputWarning
from flowshop.instances.built_in.known import benchmark_of, by_fingerprint
from flowshop.instances.readers import read_grid
from flowshop.instances.reading.grid import Grid, Row
from flowshop.instances.reading.numbers import NumberStyle, is_number
from flowshop.instances.reading.options import ReadOptions
from flowshop.problem.instance import (
    Instance,
    Reference,
    changed,
    description_of,
    numbers_of,
    reference_of,
    with_reference,
)
from flowshop.problem.objectives import MAKESPAN, OBJECTIVES, stored_objective
from flowshop.problem.problem import problem_of

DEFAULT = "best_known"
_BUILT_IN = {DEFAULT: DEFAULT, "best_known_classic": "best_known_classic"}
_BUILT_IN["classic"] = "best_known_classic"
_NAME_HEADING = re.compile(r"(instance|problem|file)?(name)?|fingerprint")
# From the surest heading to the least sure; headings are compared without spaces and marks.
_VALUE_HEADINGS = (r"bestknown", r"upper(bound)?|ub", r"{objective}", r"best.*|bk[sv]|opt(im.*)?")
_NO_VALUE = re.compile(r".*lower.*|lb|n|m|jobs|machines|seed|.*(cpu|runtime|seconds).*")
_OBJECTIVE_HEADINGS = {name: name.replace("_", "") for name in OBJECTIVES} | {
    MAKESPAN: "makespan|cmax"
}


def _may_be_zero(objective: str) -> bool:
    return stored_objective(objective).is_often_zero or stored_objective(objective).is_users


def _heading_of(objective: str) -> str:
    """A user's goes by the name of its function."""
    function = objective.partition(":")[2].partition("@")[0]
    return _OBJECTIVE_HEADINGS.get(objective) or re.sub(r"[\W_]", "", function.casefold())


def _objective_in(heading: str) -> str | None:
    """The one with the longest name, since one name may contain another."""
    named = (name for name, words in _OBJECTIVE_HEADINGS.items() if re.search(words, heading))
    return max(named, key=len, default=None)


def shipped_value(instance: Instance, objective: str, source: str) -> float | None:
    """Today's value in one of our own tables; None if `source` is none or has no such value."""
    known = benchmark_of(instance)
    if not known or source not in _BUILT_IN:
        return None
    values = {MAKESPAN: getattr(known, _BUILT_IN[source]), "flowtime": known.flowtime}
    return values.get(objective) or None


class References:
    """A built-in column of values, or a user's table on top of the default column."""

    def __init__(
        self, choice: str | os.PathLike[str] | None = None, objectives: Sequence[str] = (MAKESPAN,)
    ) -> None:
        choice = DEFAULT if choice is None else str(choice)
        self._column = _BUILT_IN.get(choice, DEFAULT)
        self._supplied: dict[str, dict[str, float]] = {}  # by objective, then name
        if choice not in _BUILT_IN:
            path = Path(choice)
            if not os.path.isfile(path):
                raise InputError(
                    f"best_known must be best_known, best_known_classic or a CSV file, "
                    f"not {choice!r}"
                )
            self._supplied = _read_values(read_grid(path, ReadOptions()), objectives)
            self._source = f"{path.name} ({hashlib.sha256(path.read_bytes()).hexdigest()[:8]})"

    def _with_built_in(self, instance: Instance) -> Instance:
        references = dict(description_of(instance).references)
        if not description_of(instance).is_excerpt:
            for objective, source in ((MAKESPAN, self._column), ("flowtime", DEFAULT)):
                # A value that was given in Python yields only to a user's table.
                is_own = reference_of(instance, objective).source == "user"
                if not is_own and (value := shipped_value(instance, objective, source)):
                    references[objective] = Reference(value, source)
        return changed(instance, references=references)

    def _supplied_keys(self, instance: Instance, objective: str) -> list[str]:
        keys = [instance.fingerprint, instance.name.casefold()]
        keys += [] if stored_objective(objective).uses else [numbers_of(instance).shop_fingerprint]
        return [key for key in keys if key in self._supplied[objective]]

    def _with_supplied(self, instance: Instance, objective: str) -> Instance:
        if not (keys := self._supplied_keys(instance, objective)):
            return instance
        problem = problem_of(instance, stored_objective(objective))
        value = self._supplied[objective][keys[0]]
        if value < (bound := problem.to_units(problem.floor)):
            raise InputError(
                f"{self._source}: the best-known value {value:g} of {instance.name} is below "
                f"its lower bound {bound} on the {problem.objective.title}"
            )
        return with_reference(instance, objective, Reference(value, self._source))

    def apply(self, instances: list[Instance]) -> list[Instance]:
        """Copies of the instances with their values."""
        copies = list(map(self._with_built_in, instances))
        for objective, values in self._supplied.items():
            used = {key for instance in copies for key in self._supplied_keys(instance, objective)}
            copies = [self._with_supplied(instance, objective) for instance in copies]
            benchmarks = {k for b in by_fingerprint().values() for k in (b.name, b.fingerprint)}
            strangers = values.keys() - used - set(map(str.casefold, benchmarks))
            if not used:
                warnings.warn(f"{self._source} names none of the instances", InputWarning, 2)
            elif strangers:
                names = f"{', '.join(sorted(strangers)):.200}"
                warnings.warn(f"{self._source}: no instance is called {names}", InputWarning, 2)
        return copies


def _value_column(grid: Grid, header: Row, columns: list[int], objective: str) -> int | None:
    """None if the table is of other objectives."""
    headings = {k: re.sub(r"[\W_]", "", header.cell(k).casefold()) for k in columns}
    if objective in OBJECTIVES:  # a user's cost may well be a makespan of their own
        headings = {k: t for k, t in headings.items() if _objective_in(t) in (None, objective)}
    if not headings:
        return None
    possible = [k for k, text in headings.items() if not _NO_VALUE.fullmatch(text)]
    for pattern in (*_VALUE_HEADINGS, ".*"):
        pattern = pattern.format(objective=f".*({_heading_of(objective)}).*")
        if len(matches := [k for k in possible if re.fullmatch(pattern, headings[k])]) == 1:
            return matches[0]
        if matches:
            break
    names = f"{', '.join(repr(header.cell(k) or k + 1) for k in columns):.200}"
    raise InputError(
        f"{grid.source}: cannot tell which of the columns {names} holds the best-known values: "
        "give it the heading best_known"
    )


def _read_column(
    grid: Grid, rows: list[Row], names: int, column: int, may_be_zero: bool
) -> dict[str, float]:
    rows = [row for row in rows if row.cell(column)]
    style = NumberStyle(grid, [row.cell(column) for row in rows], "auto")
    values: dict[str, float] = {}
    for row in rows:
        name, text = row.cell(names), row.cell(column)
        value = float(style.parse(text, row.line, "best-known value"))
        if not (value or may_be_zero) or values.setdefault(name.casefold(), value) != value:
            fault = "is zero" if value == 0 else "contradicts an earlier line"
            raise grid.error(row.line, f"the best-known value {text!r} of {name!r} {fault}")
    return values


def _read_values(grid: Grid, objectives: Sequence[str]) -> dict[str, dict[str, float]]:
    rows = [row for row in grid.rows if sum(map(bool, row.cells)) > 1]
    first = next((k for k, row in enumerate(rows) if any(map(is_number, row.cells))), None)
    if first is None:
        raise InputError(
            f"{grid.source}: no best-known values; expected the columns name, best_known"
        )
    header, rows = rows[first - 1] if first else Row(0, []), rows[first:]
    used = [k for k in range(max(len(row.cells) for row in rows)) if any(r.cell(k) for r in rows)]
    headings = {k: re.sub(r"[\W_]", "", header.cell(k).casefold()) for k in used}
    names = next((k for k in used if headings[k] and _NAME_HEADING.fullmatch(headings[k])), used[0])
    numeric = [k for k in used if k != names and any(is_number(row.cell(k)) for row in rows)]
    columns = {o: _value_column(grid, header, numeric, o) for o in objectives}
    chosen = {objective: k for objective, k in columns.items() if k is not None}
    if not chosen or len(set(chosen.values())) < len(chosen):
        raise InputError(
            f"{grid.source}: a column of values belongs to one objective; give it the heading "
            f"{' or '.join(objectives)}"
        )
    return {
        objective: _read_column(grid, rows, names, column, _may_be_zero(objective))
        for objective, column in chosen.items()
    }
