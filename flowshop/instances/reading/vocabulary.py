"""What the labels of a table say about its rows and columns."""

import re
import unicodedata
from collections.abc import Sequence

from flowshop.instances.reading.headings import kind_of, words_of
from flowshop.instances.reading.numbers import small_integer

_MACHINE = (
    r"machines?|mach|maschinen?|m[aá]quinas?|macchina|maszyna|makine|mesin|stroj|машина|станок"
    r"|stages?|stations?|workstation|processor|operations?"
)
_JOB = (
    r"jobs?|tasks?|orders?|products?|parts?|items?|lots?|batch|auftrag|zadanie|t[aâ]che|tarea"
    r"|tarefa|trabajo|lavoro|работа|задание|деталь"
)
_IDENTIFIER = rf"{_JOB}|id|no|nr|number|name|index|label|code|unnamed"
_ORDINALS = r"one|two|three|first|second|third"  # which make a heading that of one machine
_SIZES = {
    "jobs": rf"n|(n|nb|num|no)?({_JOB})(count)?",
    "machines": rf"m|(n|nb|num|no)?({_MACHINE}|mchs?)(count)?",
}


def _says(pattern: str, label: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words_of(label))


def size_named(label: str) -> str | None:
    """'jobs' or 'machines', for a name such as n, nJobs or 'number of machines'."""
    name = "".join(word for word in words_of(label) if word not in ("number", "of"))
    name = "" if re.search(r"\d", label) else name
    return next((size for size, pattern in _SIZES.items() if re.fullmatch(pattern, name)), None)


def stem(label: str) -> str:
    return re.sub(r"\d+", "0", label)


def is_machine(label: str) -> bool:
    """A numbered machine, such as M3, Machine 3 or p_machine3."""
    numbered = bool(re.search(r"\d|\b[A-Z]\b", label))
    return numbered and _says(rf"{_MACHINE}|m|mc|op", label) and not kind_of(label)


def are_out_of_order(machines: Sequence[str]) -> bool:
    """Numbered alike but not rising, as when M1, M10, M2 were sorted as text."""
    matches = [match for name in machines if (match := re.fullmatch(r"(\D*)(\d{1,9})", name))]
    numbers = [int(match[2]) for match in matches]
    alike = len(matches) == len(machines) and len({match[1] for match in matches}) == 1
    return alike and numbers != sorted(numbers)


def is_job(label: str) -> bool:
    return bool(re.search(r"\d|\b[A-Z]\b", label)) and _says(rf"{_JOB}|j", label)


def is_identifier(heading: str) -> bool:
    """A heading that consists of nothing but words such as 'job' and 'id'."""
    words = re.findall(r"[^\W_]+", heading.casefold())
    return all(re.fullmatch(rf"({_IDENTIFIER}|j)+", word) for word in words)


def is_a_key(heading: str) -> bool:
    """Such as recipe_id or 'Line no', whose numbers name something."""
    words = words_of(heading)
    return (
        len(words) > 1
        and words[-1] in ("id", "no", "nr", "number", "code")
        and not re.search(r"\d", heading)
    )


def corner_names(corner: str) -> str | None:
    """'jobs' or 'machines': what the top-left heading, such as 'Job \\ Machine', calls the rows."""
    first = re.split(r"[\\/]", corner)[0]
    if re.search(r"\d", first):
        return None
    if _says(_JOB, first):
        return "jobs"
    return "machines" if _says(_MACHINE, first) and not _says(_ORDINALS, first) else None


def counts_up(cells: Sequence[str], starts: Sequence[int] | None = (0, 1)) -> bool:
    first = small_integer(cells[0]) if cells else None
    if first is None or (starts is not None and first not in starts):
        return False
    return all(small_integer(cell) == first + offset for offset, cell in enumerate(cells))


def key_of(label: str) -> str:
    """Labels with the same key are the same, however they were typed."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())
