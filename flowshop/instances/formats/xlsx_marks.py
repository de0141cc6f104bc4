"""What calamine does not tell of an xlsx sheet: errors, formulas without a value, hidden lines."""

import io
import re
import zipfile
from contextlib import suppress
from typing import NamedTuple
from xml.etree import ElementTree

from flowshop.instances.reading.cells import UNCALCULATED

_ERROR = re.compile(r'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>.*?<(?:\w+:)?v>([^<]*)<')
_FORMULA = re.compile(
    r'<(?:\w+:)?c r="([A-Z]+)(\d+)"([^>]*)>'
    r"<(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>)(?:<(?:\w+:)?v>([^<]*))?"
)
_HIDDEN = re.compile(r'<(?:\w+:)?(row|col) ([^>]*hidden="(?:1|true)"[^>]*)>')


class Marks(NamedTuple):
    errors: dict[tuple[int, int], str]  # by row and column, from 1
    hidden: dict[str, list[int]]  # "row" and "col"


def _sheet_xml(content: bytes, title: str) -> tuple[str, bool]:
    """And whether the program that wrote it has left the calculating to the next one."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:  # such as xls, ods
        book, links = (
            list(ElementTree.fromstring(archive.read(f"xl/{name}")).iter())
            for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        sheet = next(sheet for sheet in book if sheet.get("name") == title and sheet.get("sheetId"))
        key = next(value for name, value in sheet.items() if name.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
        xml = archive.read(target[1:] if target[0] == "/" else f"xl/{target}").decode()
        return xml, any(part.get("fullCalcOnLoad") in ("1", "true") for part in book)
    return "", False


def _column(letters: str) -> int:
    return sum(26**k * (ord(letter) - 64) for k, letter in enumerate(letters[::-1]))


def marks_of(content: bytes, title: str) -> Marks:
    (xml, is_stale), marks = _sheet_xml(content, title), Marks({}, {"row": [], "col": []})
    for letters, row, text in _ERROR.findall(xml) if 't="e"' in xml else ():
        marks.errors[int(row), _column(letters)] = text
    for letters, row, attributes, value in (
        _FORMULA.findall(xml) if re.search("[<:]f[ >]", xml) else ()
    ):
        if (is_stale and value == "0") or not (value or 't="str"' in attributes):
            marks.errors[int(row), _column(letters)] = UNCALCULATED
    for axis, attributes in _HIDDEN.findall(xml) if "hidden=" in xml else ():
        ends = list(map(int, re.findall(r'\b(?:r|min|max)="(\d{1,7})"', attributes)))
        marks.hidden[axis] += range(min(ends, default=1), max(ends, default=0) + 1)
    return marks
