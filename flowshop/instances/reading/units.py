"""The units of time that headings name, as seconds."""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from flowshop.instances.reading.cells import Measured
from flowshop.problem.calendar import unit_name

_SPELLINGS = {
    1: r"s|secs?|seconds?|sek|sekunden|segundos|secondes|сек",
    60: r"mins?|minutes?|minuten|minutos|minuti|minuty?|мин|分|分钟",
    3600: r"h|hrs?|hours?|std|stunden|horas?|heures?|ore|godz|hod|ч|час|小时",
    86_400: r"d|days?|tage|d[ií]as?|jours?|giorni|dni|дни",
}
# In brackets or after a slash; or a last word that is more than a letter, as in cut_min.
_PLACES = re.compile(
    r"(?:[(\[/]\s*(?:in )?(\w+)\.?\s*[)\]]?|[\s_,]+(?:in )?([^\W\d_]{2,}|h)\.?)\s*$"
)
_PIECE = r"pcs?|pieces?|units?|parts?|items?|ea|each|stk|stück|pz|ks|szt|шт"
_PER = r"\s*/\s*|[\s_](?:per|pro|je|por|par)[\s_]"
_FOR_A_PIECE = re.compile(rf"(?:{_PER})(?:{_PIECE})\b\.?", re.IGNORECASE)
_MEASURES = r"kg|lbs?|tons?|mm|cm|km|m2|m3|ml|°[cf]|%|€|\$|£|eur|usd|kwh?|bar|rpm"
_RATE = re.compile(
    rf"(?<![^\W_])(?:(?:{_PIECE}|{_MEASURES}|[mlt])(?:{_PER})(?:{'|'.join(_SPELLINGS.values())}|shift)"
    r"|rate|speed|throughput|[pu]ph)(?:[\W_]*|\s*[(\[].*)$",
    re.IGNORECASE,
)
_MEASURE = re.compile(
    rf"(?i:[(\[_/]\s*(?:{_MEASURES}|{_PIECE})\s*[)\]]?| (?:kg|mm|cm|%))$|[(\[][glt][)\]]$"
)
_TYPED = re.compile(r"(\d{1,9}(?:[.,]\d{1,6})?)\s*([^\W\d_]{2,}|[hsd])\.?")


class Unit(NamedTuple):
    seconds: int = 0  # if the file does not say
    is_of_durations: bool = False  # that are written as h:mm
    is_typed: bool = False  # into the cells, so that the headings' units are applied already


def converted(value: Any, unit: int, wanted: int) -> Any:
    return value if unit == wanted else Fraction(value) * unit / wanted


def unit_named(word: str) -> int | None:
    word = word.strip("()[]. ").casefold()
    return next(
        (unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word)), None
    )


def _plain(heading: str) -> str:
    """Its end, with full-width brackets as plain ones."""
    return unicodedata.normalize("NFKC", heading[-100:])


def unit_in(heading: str) -> int | None:
    """'Line H' names a line, and no unit."""
    match = _PLACES.search(_FOR_A_PIECE.sub("", _plain(heading)))
    return unit_named(match[1] or match[2]) if match and not is_a_rate(heading) else None


def is_for_a_piece(heading: str) -> bool:
    return bool(_FOR_A_PIECE.search(_plain(heading)))


def is_a_rate(heading: str) -> bool:
    return bool(_RATE.search(_plain(heading)))


def is_another_measure(heading: str) -> bool:
    """Such as a mass or a length."""
    return bool(_MEASURE.search(_plain(heading))) and not is_for_a_piece(heading)


def _measured(number: str, unit: int) -> Measured:
    minutes, seconds = divmod(Decimal(number.replace(",", ".")) * unit, 60)
    return Measured(f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}", unit)


def with_typed_unit(cell: str) -> str:
    """'31 min' becomes a duration. Any other cell stays as it is."""
    match = _TYPED.fullmatch(cell)
    return _measured(match[1], unit) if match and (unit := unit_named(match[2])) else cell


def in_one_form(cells: list[str], unit: int | None, has_durations: bool = False) -> list[str]:
    """Beside durations, plain numbers become durations too, if their heading gives the `unit`."""
    if not unit or not (has_durations or any(isinstance(cell, Measured) for cell in cells)):
        return cells
    return [_measured(c, unit) if re.fullmatch(r"\d{1,9}([.,]\d{1,6})?", c) else c for c in cells]


def with_unit(heading: str, unit: str) -> str:
    return (
        f"{heading} ({unit.strip('()[]')})"
        if unit_named(unit) and not unit_in(heading)
        else heading
    )


def without_unit(heading: str) -> str:
    return (
        _PLACES.sub("", _FOR_A_PIECE.sub("", unicodedata.normalize("NFKC", heading))).strip()
        if unit_in(heading)
        else heading
    )


def unit_spelt_out(word: str) -> str:
    return unit_name(unit) if (unit := unit_named(word)) else word
