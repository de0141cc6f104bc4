"""The units of time that headings name, as seconds."""

import re
import unicodedata
from fractions import Fraction
from typing import Any, NamedTuple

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


class Unit(NamedTuple):
    seconds: int = 0  # if the file does not say
    is_of_durations: bool = False  # that are written as h:mm


def converted(value: Any, unit: int, wanted: int) -> Any:
    return value if unit == wanted else Fraction(value) * unit / wanted


def unit_named(word: str) -> int | None:
    word = word.strip("()[]. ").casefold()
    return next(
        (unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word)), None
    )


def unit_in(heading: str) -> int | None:
    """'Line H' names a line, and no unit."""
    match = _PLACES.search(unicodedata.normalize("NFKC", heading[-100:]))
    return unit_named(match[1] or match[2]) if match else None


def with_unit(heading: str, unit: str) -> str:
    return (
        f"{heading} ({unit.strip('()[]')})"
        if unit_named(unit) and not unit_in(heading)
        else heading
    )


def without_unit(heading: str) -> str:
    return _PLACES.sub("", heading).strip() if unit_in(heading) else heading


def unit_spelt_out(word: str) -> str:
    return unit_name(unit) if (unit := unit_named(word)) else word
