"""The numbers beside the times: each is read, verified, warned of, or gets the file refused."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowshop.errors import InputError
from flowshop.instances.reading import evidence
from flowshop.instances.reading.grid import ADVICE, Grid, Leftover, Row
from flowshop.instances.reading.headings import (
    BEARING,
    DUE,
    FACTORIES,
    FROZEN,
    IGNORED,
    OTHER,
    OTHER_PROBLEMS,
    PARALLEL,
    QUANTITY,
    RELEASES,
    ROUTING,
    SETUPS,
    TOTAL,
    WEIGHT,
    kind_of,
)
from flowshop.instances.reading.numbers import NumberStyle, is_number, roughly, small_integer
from flowshop.instances.reading.options import ReadOptions
from flowshop.instances.reading.setups import read_setups
from flowshop.instances.reading.timeline import Timeline
from flowshop.instances.reading.vocabulary import size_named
from flowshop.problem.shops.factories import checked_factories
from flowshop.problem.shops.hybrid import checked_counts

_CAPTIONED = re.compile(r"(.*\S)\s*[:=]\s*(?<!\d:)([\d.,]+)")
_WORDS_OF_PROSE = 3
_ONE_FACTORY = "a number of factories. One factory is taken, and the option 'factories' settles it"
_NEUTRAL = {SETUPS: 0, RELEASES: 0, FACTORIES: 1, PARALLEL: 1, QUANTITY: 1}


def leftovers_in(rows: Iterable[Row]) -> list[Leftover]:
    """Group unused rows under their titles. A number within a sentence is text."""
    found, title, is_open = list[Leftover](), "", False
    for line, cells in rows:
        cells = [cell for cell in cells if cell]
        captioned = _CAPTIONED.fullmatch(" ".join(cells))
        if captioned and not is_number(cells[-1]):
            cells = [*cells[:-1], *re.split(r"\s*[:=]\s*(?=[\d.,]+$)", cells[-1])]
        numbers = [cell for cell in cells if is_number(cell)]
        label = " ".join(cell for cell in cells if not is_number(cell)).strip(" :=")
        is_named = bool(kind_of(label) or size_named(label)) and not re.search(r"\d", label)
        is_prose = len(cells) - len(numbers) >= max(_WORDS_OF_PROSE, len(numbers) + 1)
        if not numbers or (is_prose and not (captioned or is_named or is_number(cells[0]))):
            if is_named or not (is_open or kind_of(title)):
                title, is_open = label, False
        elif is_open and not is_named and (not label or len(numbers) == len(found[-1].rows[-1])):
            found[-1].rows.append(numbers)
        else:
            found.append(Leftover(f"line {line}", label if is_named else title or label, [numbers]))
            title, is_open = "", not is_named
    return found


def _where(leftover: Leftover) -> str:
    place, title = leftover.place, leftover.title
    return place if repr(title) in place or not title else f"{place} ({title!r:.40})"


def _is_neutral(leftover: Leftover, kind: str | None) -> bool:
    if kind == FROZEN:
        return all(cell.casefold() in ("", "0", "no", "n", "false") for cell in leftover.cells)
    return kind in _NEUTRAL and all(roughly(cell) == _NEUTRAL[kind] for cell in leftover.cells)


class Account:
    """Settles the leftovers of one instance, whose times are jobs x machines."""

    def __init__(
        self, grid: Grid, times: NDArray[Any], options: ReadOptions, timeline: Timeline
    ) -> None:
        self._grid, self._options, self._timeline = grid, options, timeline
        self._jobs, self._machines = times.shape
        self._longest_job = float(times.sum(axis=1).max())
        self.costs: dict[str, list[Any]] = {}  # DUE and WEIGHT
        self.shop_data: dict[str, Any] = {}  # as `Instance` takes it
        self.notes: list[str] = []
        self.is_excerpt = False  # whether something left out may make it another problem

    def _reason(self, error: InputError) -> str:
        return str(error).removeprefix(f"{self._grid.source}: ")

    def _kind(self, leftover: Leftover) -> str | None:
        rows, jobs = leftover.rows, self._jobs
        if kind := leftover.kind or kind_of(leftover.title):
            return kind
        if leftover.cells == [str(self._options.factories)]:
            return FACTORIES
        squares = sum(len(row) in (jobs, jobs + 1) for row in rows)
        if len(rows) >= jobs > 1 and evidence.is_routing(rows[-jobs:]):
            return ROUTING
        if size_named(leftover.title) == "machines" and len(leftover.cells) > 1:
            return PARALLEL if len(rows) == 1 else ROUTING
        is_zero_on_diagonal = (
            len(rows) == squares == jobs > 2
            and not np.diag(evidence.values_of([row[-jobs:] for row in rows])).any()
        )
        return (
            SETUPS if is_zero_on_diagonal or squares >= jobs * self._machines > jobs > 2 else None
        )

    def _guess(self, leftover: Leftover) -> tuple[str, bool]:
        """What unnamed numbers may be, and whether that would make it another problem."""
        values = evidence.values_of([leftover.cells])[0]
        if len(values) == self._jobs:
            return "due dates, release dates or weights", True
        if len(values) <= 4 and (values >= self._longest_job).all():
            return "a seed or bounds", False
        if len(values) == self._jobs * self._machines:
            return "set-up times or another instance", not leftover.place.startswith("sheet")
        if evidence.are_counts(values) and len(values) in (1, self._machines):
            return _ONE_FACTORY if len(values) == 1 else f"a number of {PARALLEL}", True
        return "data of another problem", True

    def _of_each_job(self, leftover: Leftover, kind: str, is_known: bool) -> list[Any]:
        cells = leftover.cells
        if len(cells) != self._jobs or is_known:
            raise InputError(f"{len(cells)} more {kind} do not fit {self._jobs} jobs")
        if kind != WEIGHT:
            return self._timeline.points(cells, leftover.title, kind)
        style = NumberStyle(self._grid, cells, self._options.decimal)
        return [style.parse(cell, 0, "weight") for cell in cells]

    def _read_cost(self, leftover: Leftover, kind: str, where: str) -> None:
        try:
            self.costs[kind] = self._of_each_job(leftover, kind, kind in self.costs)
        except InputError as error:
            if self._options.costs_used:
                raise InputError(f"{self._grid.source}: {where}: {self._reason(error)}") from error
            self._grid.warn(f"{where} is left out: {self._reason(error)}")
        else:
            self.notes.append(f"{kind} from {where}")

    def _read_shop_data(self, parts: list[Leftover], kind: str) -> None:
        """Without these the plan could not be followed, so a fault gets the file refused."""
        where, layout = _where(parts[0]), ""
        try:
            if kind == FACTORIES:
                count = checked_factories(small_integer(cell := parts[0].cells[0]) or cell)
                if self.shop_data.setdefault("factories", count) != count:
                    raise InputError("the file gives two numbers of factories")
            elif kind == PARALLEL:
                if "machines_per_stage" in self.shop_data:
                    raise InputError("the file gives the machines per stage twice")
                counts = [small_integer(cell) or cell for cell in parts[0].cells]
                self.shop_data["machines_per_stage"] = checked_counts(counts, self._machines)
            elif kind == RELEASES:
                is_known = "release_dates" in self.shop_data
                self.shop_data["release_dates"] = self._of_each_job(parts[0], kind, is_known)
            else:
                size = self._jobs, self._machines
                self.shop_data["setups"], layout = read_setups(
                    self._grid, parts, size, self._timeline
                )
        except InputError as error:
            raise InputError(
                f"{self._grid.source}, {where}: {self._reason(error)}. The option "
                "'times_only' reads the times alone"
            ) from error
        self.notes.append(f"{kind} from {where}" + (f", {layout}" if layout else ""))

    def settle_all(self, leftovers: Iterable[Leftover]) -> None:
        setups = []
        for leftover in leftovers:
            kind = self._kind(leftover)
            is_read = not self._options.times_only and not _is_neutral(leftover, kind)
            is_single = len(leftover.cells) == 1 and not leftover.in_table
            # Beside the times, a column of set-ups has one for each job and not for each pair.
            if kind == SETUPS and not (leftover.in_table or self._options.times_only):
                setups.append(leftover)
            elif is_read and (kind in (RELEASES, PARALLEL) or (kind == FACTORIES and is_single)):
                self._read_shop_data([leftover], kind)
            else:
                self._settle(leftover, kind)
        if all(_is_neutral(part, SETUPS) for part in setups):
            self.notes += [f"{_where(part)} left out" for part in setups]
        else:
            self._read_shop_data(setups, SETUPS)

    def _settle(self, leftover: Leftover, kind: str | None) -> None:
        (_, title, _, _, in_table), cells, where = leftover, leftover.cells, _where(leftover)
        size = {"jobs": self._jobs, "machines": self._machines}.get(size_named(title) or "")
        if [roughly(cell) for cell in cells[:2]] == [size]:
            return
        named = {DUE: self._options.due_column, WEIGHT: self._options.weight_column}
        if kind in named and (named[kind] is not None or not self._options.times_only):
            return self._read_cost(leftover, kind, where)
        is_harmless = kind == IGNORED or _is_neutral(leftover, kind)
        self.notes.append(f"{where}{' has no bearing, and is' * is_harmless} left out")
        if is_harmless:
            return
        guess, matters = (
            (kind, kind not in (TOTAL, OTHER, DUE, WEIGHT)) if kind else self._guess(leftover)
        )
        self.is_excerpt |= matters
        is_caption = kind == OTHER and len(cells) == 1 and not in_table  # such as a date
        if self._options.times_only or is_caption:
            return
        shown = f"{' '.join(filter(None, cells[:6]))}{' ...' if len(cells) > 6 else ''}"
        if kind in OTHER_PROBLEMS and not in_table:
            raise InputError(
                f"{self._grid.source}, {where}: {shown!r:.60} looks like {kind}, which a plain "
                "flow shop does not have. The option 'times_only' reads the times alone"
            )
        meaning = {
            None: f"it may be {guess}",
            TOTAL: "it is no sum of the times",
            OTHER: "it is not taken for times",
            BEARING: "it may bear on the plan",
        }.get(kind, f"{kind} are not used")
        meaning = self._grid.doubts.get(leftover.place, meaning)
        advice = f"; {ADVICE}" * (leftover.is_a_column or leftover.place.startswith("sheet"))
        self._grid.warn(f"{where} is left out ({shown:.60}): {meaning}{advice}")
