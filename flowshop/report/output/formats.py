"""Tables as text for people: headings, rounding, and CSV and Markdown."""

import re
from itertools import starmap
from typing import Any, NamedTuple

import pandas as pd

from flowshop.report.tables.appendix import BOUNDS
from flowshop.report.tables.arpd import MEAN, OVERRUNS, RELATIVE_TIME
from flowshop.text import plain_number, printable, spreadsheet_safe

# column: (heading, format)
_COLUMNS = {
    "mean_rpd": ("mean %", ".2f"),
    "best_rpd": ("best %", ".2f"),
    "worst_rpd": ("worst %", ".2f"),
    "sd_rpd": ("SD %", ".2f"),
    "sd": ("SD", ".4g"),
    "least_p": ("least p", ".2g"),
    "ci95": ("± 95 %", ".2f"),
    "above_bound": ("above LB %", ".2f"),
    "restarts_rpd": ("restarts %", ".2f"),
    "advantage": ("advantage", "+.2f"),
    "gain": ("gain %", ".2f"),
    "proved": ("proved %", ".0f"),
    "cpu_seconds": ("CPU s", ""),
    "rival_cpu_seconds": ("rival CPU s", ""),
    "fit": ("starts that fit", ".1f"),
    "mean_rank": ("mean rank", ".2f"),
    "effect": ("effect", "+z.3f"),
    "lsd95": ("± LSD", ".3f"),
    "sum_of_squares": ("sum of squares", ".4g"),
    "F": ("F", ".2f"),
    "p": ("p", ".2g"),
    "p_holm": ("p (Holm)", ".2g"),
}


def without_blanks(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that have nothing to say."""
    blank = table.isna() | (table == "")
    for flag in {"overruns", "failed", "missing"} & set(table.columns):
        blank[flag] = table[flag] == 0
    return table.loc[:, ~blank.all()] if len(table) else table


def _text(column: str, value: Any) -> str:
    if isinstance(value, str):
        return printable(value)
    if pd.isna(value):
        return "-"
    if column.endswith("cpu_seconds"):
        return plain_number(float(f"{value:.2g}" if value < 10 else f"{value:.0f}"))
    return format(value, _COLUMNS[column][1]) if column in _COLUMNS else plain_number(value)


class Sheet(NamedTuple):
    """A table as text."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    bold: frozenset[tuple[int, int]] = frozenset()  # by row and column
    footer: int = 0  # the last rows, which sum up


def sheet_of(table: pd.DataFrame) -> Sheet:
    return Sheet(
        [_COLUMNS.get(name, (name.replace("_", " "),))[0] for name in table.columns],
        [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes],
        [list(map(_text, table.columns, row)) for row in table.itertuples(index=False)],
    )


def to_csv(table: pd.DataFrame) -> str:
    table = table.map(spreadsheet_safe).rename(columns=spreadsheet_safe)
    table = table.rename(index=spreadsheet_safe)
    return table.to_csv(index=bool(table.index.name), float_format="%.10g")


def to_markdown(sheet: Sheet) -> str:
    def line(row: int, cells: list[str]) -> str:
        escaped = (re.sub(r"[\\`*_\[\]<>|~&$]", r"\\\g<0>", cell) for cell in cells)
        shown = (f"**{c}**" if (row, k) in sheet.bold else c for k, c in enumerate(escaped))
        return "| " + " | ".join(shown) + " |\n"

    rule = "|" + "|".join("--:" if right else "---" for right in sheet.numeric) + "|\n"
    return line(-1, sheet.headings) + rule + "".join(starmap(line, enumerate(sheet.rows)))


def arpd_sheet(table: pd.DataFrame) -> Sheet:
    """The best of each row, as rounded, is bold."""
    table, rows, bold = table.dropna(how="all"), [], set()
    for number, (name, values) in enumerate(table.iterrows()):
        form = ".0f" if name == OVERRUNS else ".2f"
        cells = ["-" if pd.isna(value) else format(value, f"z{form}") for value in values]
        rows.append([str(name), *cells])
        if name not in (RELATIVE_TIME, OVERRUNS) and values.count() > 1:
            best = format(values.min(), f"z{form}")
            bold |= {(number, column) for column, cell in enumerate(cells, 1) if cell == best}
    footer = int(table.index.isin([MEAN, RELATIVE_TIME, OVERRUNS]).sum())
    headings = ["size", *map(printable, table.columns)]
    return Sheet(headings, [False, *[True] * table.shape[1]], rows, frozenset(bold), footer)


def appendix_sheet(table: pd.DataFrame) -> Sheet:
    """The best of each row is bold."""
    rows, bold, first = [], set(), len(BOUNDS) + 1
    for number, (name, values) in enumerate(table.iterrows()):
        cells = ["-" if pd.isna(value) else plain_number(value) for value in values]
        rows.append([printable(str(name)), *cells])
        if (results := values.iloc[len(BOUNDS) :]).count() > 1:
            bold |= {
                (number, k) for k, value in enumerate(results, first) if value == results.min()
            }
    headings = ["instance", *map(printable, table.columns)]
    return Sheet(headings, [False, *[True] * table.shape[1]], rows, frozenset(bold))
