"""What calamine does not tell of an xlsx sheet: its error cells, and what is hidden."""

import io
import re
import zipfile
from contextlib import suppress
from typing import NamedTuple
from xml.etree import ElementTree

_ERROR = re.compile(r'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>.*?<(?:\w+:)?v>([^<]*)<')
_HIDDEN = re.compile(r'<(?:\w+:)?(row|col) ([^>]*hidden="(?:1|true)"[^>]*)>')


class Marks(NamedTuple):
    errors: dict[tuple[int, int], str]  # by row and column, from 1
    hidden: dict[str, list[int]]  # "row" and "col"


def _sheet_xml(content: bytes, title: str) -> str:
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as archive:  # such as xls, ods
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{name}")).iter()
            for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        sheet = next(sheet for sheet in book if sheet.get("name") == title and sheet.get("sheetId"))
        key = next(value for name, value in sheet.items() if name.endswith("}id"))
        target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
        return archive.read(target[1:] if target[0] == "/" else f"xl/{target}").decode()
    return ""


def marks_of(content: bytes, title: str) -> Marks:
    xml, marks = _sheet_xml(content, title), Marks({}, {"row": [], "col": []})
    for letters, row, text in _ERROR.findall(xml) if 't="e"' in xml else ():
        column = sum(26**k * (ord(letter) - 64) for k, letter in enumerate(letters[::-1]))
        marks.errors[int(row), column] = text
    for axis, attributes in _HIDDEN.findall(xml) if "hidden=" in xml else ():
        ends = list(map(int, re.findall(r'\b(?:r|min|max)="(\d{1,7})"', attributes)))
        marks.hidden[axis] += range(min(ends, default=1), max(ends, default=0) + 1)
    return marks
