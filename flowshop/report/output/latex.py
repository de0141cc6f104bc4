"""Tables as LaTeX, for the packages booktabs and longtable."""

import re
import textwrap
from collections.abc import Iterator

from flowshop.report.output.formats import Sheet

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`'"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
}
_ROWS_ON_A_PAGE = 40
# In digits of a 10-point article.
_PAGE_WIDTH, _COLUMN_GAP, _HEADING_WIDTH = 66, 2.4, 12


def _escaped(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def _cell(sheet: Sheet, row: int, column: int) -> str:
    text = sheet.rows[row][column]
    if not sheet.numeric[column] or text == "-":
        return _escaped(text)
    text = re.sub(r"e([-+])0*(\d+)", r"\\cdot 10^{\1\2}", text)
    return rf"$\mathbf{{{text}}}$" if (row, column) in sheet.bold else f"${text}$"


def _table(sheet: Sheet, columns: list[int], headings: list[str]) -> str:
    lines = [
        " & ".join(_cell(sheet, row, column) for column in columns) + r" \\"
        for row in range(len(sheet.rows))
    ]
    if sheet.footer:
        lines.insert(-sheet.footer, r"\midrule")
    kind = "longtable" if len(sheet.rows) > _ROWS_ON_A_PAGE else "tabular"
    alignment = "".join("r" if sheet.numeric[column] else "l" for column in columns)
    head = [rf"\begin{{{kind}}}{{{alignment}}}", r"\toprule", " & ".join(headings) + r" \\"]
    head += [r"\midrule", r"\endhead"] if kind == "longtable" else [r"\midrule"]
    return "\n".join([*head, *lines, r"\bottomrule", rf"\end{{{kind}}}", ""])


def to_latex(sheet: Sheet) -> str:
    return _table(sheet, list(range(len(sheet.headings))), list(map(_escaped, sheet.headings)))


def _blocks(widths: list[float]) -> Iterator[list[int]]:
    """The columns that fit a page together, each time with the first."""
    block = [0]
    for column in range(1, len(widths)):
        if len(block) > 1 and sum(widths[k] for k in [*block, column]) > _PAGE_WIDTH:
            yield block
            block = [0]
        block.append(column)
    yield block


def to_narrow_latex(sheet: Sheet) -> str:
    """Headings are wrapped, and the columns that do not fit go into further tables below."""
    wrapped = [textwrap.wrap(heading, _HEADING_WIDTH) for heading in sheet.headings]
    headings = [
        r"\shortstack[r]{" + r"\\".join(rf"\strut {_escaped(line)}" for line in lines) + "}"
        if len(lines) > 1
        else _escaped("".join(lines))
        for lines in wrapped
    ]
    widths = [
        _COLUMN_GAP
        + max(
            len(text) + 0.6 * sum(map(str.isupper, text)) + 0.6 * len(re.findall("[mw=]", text))
            for text in [*lines, *(row[column] for row in sheet.rows)]
        )
        for column, lines in enumerate(wrapped)
    ]
    tables = (_table(sheet, block, [headings[k] for k in block]) for block in _blocks(widths))
    return "\\par\\medskip\n".join("\\noindent\n" + table for table in tables)
