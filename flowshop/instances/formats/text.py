"""Text files as grids, whatever their encoding, separator and line ends."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator

from flowshop.errors import InputError
from flowshop.instances.reading.dates import ANY_DATE
from flowshop.instances.reading.grid import (
    INVISIBLE,
    MAX_CELLS,
    PLAIN_NUMBER,
    SPACES,
    Grid,
    Row,
    too_many_cells,
)
from flowshop.instances.reading.units import with_typed_unit

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A few labels are too little for statistics. The right code page gives the letters of one language.
_ALPHABETS = {
    "cp1252": "äöüßé àâæçéèêëîïôœùûü áéíñóúü áàâãçéêíóôõú àèéìòù æøåé åäöé",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
}
_LINE_END = re.compile(r"\r\n|[\r\n\x85\u2028]")
_SHEET_ERROR = r"(?:N/A|[A-Z/0]+[!?])"  # after a #, as in #DIV/0!
_COMMENT_LINE = re.compile(rf"\s*(#(?!\d*\s*[,;\t|]|{_SHEET_ERROR})|//|%(?![,;\t|]))")
_TRAILING_COMMENT = re.compile(rf"(?<=\d)\s+(#(?!{_SHEET_ERROR})|//|%).*")


def decode(source: str, content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note on any guess."""
    marked = (name for mark, name in _MARKED_ENCODINGS if content.startswith(mark))
    encoding = next(marked, encoding)
    if not encoding and content.count(0) > len(content) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        guess = None if encoding else _guess_code_page(content)
        if not guess:
            what = f"{encoding} text" if encoding else "text"
            raise InputError(f"{source} is not {what}: bad byte at offset {error.start}") from error
        text = content.decode(guess, errors="replace")
        notes.append(f"not UTF-8: labels read as {guess}; the option 'encoding' names another")
    if "\0" in text:
        raise InputError(f"{source} is neither a text file nor a workbook")
    if sum(map(text.count, ",;\t|\n\r")) > MAX_CELLS or (
        len(text) > 2 * MAX_CELLS and len(text.split(None, MAX_CELLS)) > MAX_CELLS
    ):
        raise too_many_cells(source)
    return _LINE_END.sub("\n", text.translate(INVISIBLE)), notes


def _guess_code_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Digits say nothing about a code page, and they would drown the few letters that do.
    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", content))
    mostly_latin = sum(byte > 127 for byte in words) < 0.5 * len(words)
    pages = ["cp1252", "cp1250"] if mostly_latin else ["cp1251", "cp1252", "cp932", "gb18030"]
    for page, alphabets in _ALPHABETS.items():
        letters = {c for c in words.decode(page, "replace").lower() if not c.isascii()}
        if mostly_latin and any(letters <= set(alphabet) for alphabet in alphabets.split()):
            return page
    matches = from_bytes(words, cp_isolation=pages)
    plausible = {name for match in matches for name in match.could_be_from_charset}
    return next((page for page in pages if page in plausible), "cp1252")


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == SPACES:
        for number, line in enumerate(lines, 1):
            cells = re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split()
            yield Row(number, [cell.strip('"') for cell in cells])
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield Row(reader.line_num, [cell.strip() for cell in cells])


def _choose_separator(lines: list[str]) -> str:
    """The separator that leaves most digits in cells that are numbers."""
    sample = [line[:5000] for line in lines if any(map(str.isdigit, line))][:200]
    sample = [ANY_DATE.sub("0", line) for line in sample]  # whose spaces part no cells

    def digits(separator: str) -> int:
        rows = (line.split(None if separator == SPACES else separator) for line in sample)
        cells = (
            with_typed_unit(cell.strip(' "\t\xa0')) for row in rows if len(row) > 1 for cell in row
        )
        return sum(sum(map(str.isdigit, c)) for c in cells if PLAIN_NUMBER.fullmatch(c))

    # Under headings, a cell may be a long list of numbers with spaces between them.
    first = next(filter(str.strip, lines), "")
    for mark in ";\t|" if not any(map(str.isdigit, first)) else "":
        if first.count(mark) > 1 and {line.count(mark) for line in sample} == {first.count(mark)}:
            return mark
    best = max("\t;,|", key=digits)
    # Spaces also split labels such as "Job 12", so they must win clearly.
    return best if 2 * digits(best) > digits(SPACES) else SPACES


def split_text(source: str, text: str, notes: list[str]) -> Grid:
    lines, comments = text.split("\n"), []
    declared = re.fullmatch(r'"?sep=([^"\w])"?', lines[0].strip(" "))
    if declared:
        lines[0] = ""
    for index, line in enumerate(lines):
        if _COMMENT_LINE.match(line):
            comments.append(Row(index + 1, [line]))
            lines[index] = ""
    bare = [_TRAILING_COMMENT.sub("", line) for line in lines]
    separator = declared[1] if declared else _choose_separator(bare)
    for index, (line, kept) in enumerate(zip(lines, bare, strict=True)):
        if separator == SPACES or separator not in line[len(kept) :]:
            lines[index] = kept
    try:
        rows = [row for row in _split(lines, separator) if any(row.cells)]
    except csv.Error as error:
        raise InputError(f"{source} is not readable as CSV: {error}") from error
    grid = Grid(source, rows, separator, comments, notes)
    _warn_of_rows_among_comments(grid)
    return grid


def _warn_of_rows_among_comments(grid: Grid) -> None:
    """A label such as #A7 turns its job into a comment."""
    widths = {len(row.cells) for row in grid.rows}
    for line, (text,) in grid.comments:
        label, *rest = text.split(None if grid.separator == SPACES else grid.separator)
        numbers = sum(bool(PLAIN_NUMBER.fullmatch(cell.strip())) for cell in rest)
        if len(rest) + 1 in widths and 2 * numbers > len(rest) and label.strip("#/% "):
            grid.warn(
                f"line {line} looks like a row, but {label!r:.30} makes it a comment; "
                "put the label in double quotes to keep it"
            )
