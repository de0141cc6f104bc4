"""What a table beside the orders is about. Its name and its headings say so, or an option."""

import re

from flowshop.errors import InputError
from flowshop.instances.plans.blocks import Block
from flowshop.instances.plans.shifts import days_in, is_clock
from flowshop.instances.reading import vocabulary
from flowshop.instances.reading.cells import Assigned, role_assigned
from flowshop.instances.reading.dates import from_day_numbers, is_date
from flowshop.instances.reading.grid import Grid, Row
from flowshop.instances.reading.headings import (
    BEARING,
    HOLIDAYS,
    IGNORED,
    PARALLEL,
    ROLES,
    SHIFTS,
    words_of,
)
from flowshop.instances.reading.numbers import is_number
from flowshop.instances.reading.units import without_unit

_SHIFTS = r"shifts?|schicht\w*|turnos?|working|opening|workdays?|weekday|calendar|breaks?"
_ENDS = r"start|begin\w*|end[e]?|from|to|until|von|bis|hours|opens?|closes?"
_HOLIDAYS = (
    r"holidays?|closed|closures?|shutdowns?|feiertage?|festivos?|f[eé]ri[eé]s?|feriados?|nonworking"
)
_STOPS = r"maintenance|downtimes?|stoppages?|breakdowns?|outages?|wartung|frozen|locked|absences?"
_STATION = (
    r"machines?|stages?|stations?|work ?cent(re|er)s?|resources?"
    r"|maschinen?|operations?|process|group"
)
_COUNT = (
    r"(number|num|no|n|nb)?( of)? ?(parallel )?machines"
    r"|(machine )?count|number|capacity|parallel|qty|quantity|units|anzahl"
)


def assign_roles(grid: Grid, roles: dict[str, str]) -> None:
    """Mark the headings and sheets that the option names."""
    wanted, found = {name.casefold(): ROLES[role] for name, role in roles.items()}, set()

    def marked(text: str) -> str:
        for name in (
            (text.casefold(), without_unit(text).casefold())
            if text and not text[0].isdigit()
            else ()
        ):
            if name in wanted:
                found.add(name)
                return Assigned(text, wanted[name])
        return text

    def all_marked(rows: list[Row]) -> list[Row]:
        return [Row(line, list(map(marked, cells))) for line, cells in rows]

    if not wanted:
        return
    grid.rows = all_marked(grid.rows)
    hidden = {marked(title): rows for title, rows in grid.hidden_sheets.items()}
    grid.sheets = {marked(title): all_marked(rows) for title, rows in grid.sheets.items()}
    grid.sheets |= {
        title: all_marked(rows) for title, rows in hidden.items() if role_assigned(title)
    }
    grid.hidden_sheets = {title: rows for title, rows in hidden.items() if not role_assigned(title)}
    if unknown := [name for name in roles if name.casefold() not in found]:
        raise InputError(
            f"{grid.source}: roles: no other sheet and no column is called {unknown[0]!r}"
        )


def _says(pattern: str, words: set[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _is(pattern: str, heading: str) -> bool:
    words = [word for word in words_of(heading) if word not in ("name", "id", "code")]
    return bool(re.fullmatch(pattern, " ".join(words))) and not re.search(r"\d", heading)


def is_a_count(heading: str) -> bool:
    return _is(_COUNT, heading)


def is_a_station(heading: str) -> bool:
    return _is(_STATION, heading)


def role_of(block: Block) -> str | None:
    """SHIFTS, HOLIDAYS, PARALLEL, IGNORED or BEARING; None for all else, such as orders."""
    for role in map(role_assigned, block.titles):
        if role in (SHIFTS, HOLIDAYS, PARALLEL, IGNORED):
            return role
    headings, words = block.headings, block.words
    if any(vocabulary.corner_names(heading) == "jobs" for heading in headings):
        return None
    cells = [cell for row in block.body[:50] for cell in row.cells if cell]
    stations = [heading for heading in headings if is_a_station(heading)]
    has_clocks, has_dates = any(map(is_clock, cells)), any(map(is_date, cells))
    has_days = any(map(days_in, cells)) or sum(map(bool, map(days_in, headings))) >= 5
    has_ends = _says(_ENDS, words) or any(is_clock(cell) and "-" in cell for cell in cells)
    has_numbers = any(
        is_number(cell) and not is_clock(cell) and from_day_numbers([cell]) == [cell]
        for cell in cells
    )
    if _says(_STOPS, {word for title in block.titles for word in words_of(title)}) or (
        stations and has_dates
    ):
        return BEARING
    if has_ends and (
        (has_days and has_clocks) or (_says(_SHIFTS, words) and (has_days or has_clocks))
    ):
        return BEARING if stations or has_dates else SHIFTS
    if _says(_HOLIDAYS, words) or (
        has_dates and all(_says(_HOLIDAYS, {*words_of(" ".join(row.cells))}) for row in block.body)
    ):
        return BEARING if has_numbers else HOLIDAYS
    is_list = len(stations) > 1 and not has_numbers
    if stations and (
        is_list or any(is_a_count(heading) for heading in headings if heading is not stations[0])
    ):
        return PARALLEL
    return None
