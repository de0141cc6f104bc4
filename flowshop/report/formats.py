"""Tables as text for people: headings, rounding, and CSV, Markdown and LaTeX."""

import re
from typing import Any

import pandas as pd

from flowshop.text import plain_number, printable, spreadsheet_safe

# column: (heading, format)
_COLUMNS = {
    "mean_rpd": ("mean %", ".2f"),
    "best_rpd": ("best %", ".2f"),
    "ci95": ("± 95 %", ".2f"),
    "above_bound": ("above LB %", ".2f"),
    "restarts_rpd": ("restarts %", ".2f"),
    "advantage": ("advantage", "+.2f"),
    "gain": ("gain %", ".2f"),
    "proved": ("proved %", ".0f"),
    "cpu_seconds": ("CPU s", ""),
    "rival_cpu_seconds": ("rival CPU s", ""),
    "fit": ("starts that fit", ".1f"),
    "p": ("p", ".2g"),
    "p_holm": ("p (Holm)", ".2g"),
}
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


def without_blanks(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that have nothing to say."""
    blank = table.isna() | (table == "")
    for flag in {"overruns", "failed", "missing"} & set(table.columns):
        blank[flag] = table[flag] == 0
    return table.loc[:, ~blank.all()] if len(table) else table


def headings(table: pd.DataFrame) -> list[str]:
    return [_COLUMNS.get(name, (name.replace("_", " "),))[0] for name in table.columns]


def numeric(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]


def _text(column: str, value: Any) -> str:
    if isinstance(value, str):
        return printable(value)
    if pd.isna(value):
        return "-"
    if column.endswith("cpu_seconds"):
        return plain_number(float(f"{value:.2g}" if value < 10 else f"{value:.0f}"))
    return format(value, _COLUMNS[column][1]) if column in _COLUMNS else plain_number(value)


def text_rows(table: pd.DataFrame) -> list[list[str]]:
    return [list(map(_text, table.columns, row)) for row in table.itertuples(index=False)]


def to_csv(table: pd.DataFrame) -> str:
    return table.map(spreadsheet_safe).to_csv(index=False, float_format="%.10g")


def to_markdown(table: pd.DataFrame) -> str:
    def line(cells: list[str]) -> str:
        escaped = (re.sub(r"[\\`*_\[\]<>|~&$]", r"\\\g<0>", cell) for cell in cells)
        return "| " + " | ".join(escaped) + " |\n"

    rule = "|" + "|".join("--:" if right else "---" for right in numeric(table)) + "|\n"
    return line(headings(table)) + rule + "".join(map(line, text_rows(table)))


def to_latex(table: pd.DataFrame) -> str:
    """A booktabs table; a `longtable` if it would not fit on a page."""
    is_numeric = numeric(table)

    def escape(cell: str, is_number: bool) -> str:
        if is_number and cell != "-":
            return "$" + re.sub(r"e([-+])0*(\d+)", r"\\cdot 10^{\1\2}", cell) + "$"
        return cell.translate(str.maketrans(_LATEX))

    def line(cells: list[str], numbers: list[bool]) -> str:
        return " & ".join(map(escape, cells, numbers)) + " \\\\\n"

    kind = "longtable" if len(table) > _ROWS_ON_A_PAGE else "tabular"
    alignment = "".join("r" if right else "l" for right in is_numeric)
    return (
        f"\\begin{{{kind}}}{{{alignment}}}\n\\toprule\n"
        + line(headings(table), [False] * len(is_numeric))
        + ("\\midrule\n\\endhead\n" if kind == "longtable" else "\\midrule\n")
        + "".join(line(row, is_numeric) for row in text_rows(table))
        + f"\\bottomrule\n\\end{{{kind}}}\n"
    )
