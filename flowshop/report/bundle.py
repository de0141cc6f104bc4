"""The report's files: one self-contained page, and each table and figure on its own."""

import base64
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from flowshop._version import VERSION
from flowshop.errors import InputError
from flowshop.report import figures, formats, tables
from flowshop.report.equal_time import equal_time_table
from flowshop.report.loading import Source, as_study
from flowshop.report.notices import notices, records
from flowshop.report.significance import significance_table
from flowshop.report.study import Study
from flowshop.report.style import render
from flowshop.store.reading import Folder

_ROWS_ON_THE_PAGE = 2_000
_TABLES = {
    "by_class": tables.class_table,
    "by_instance": tables.instance_table,
    "baseline": tables.baseline_table,
    "equal_time": equal_time_table,
    "significance": significance_table,
    "coverage": tables.coverage_table,
}
_FIGURES = {
    "deviation": figures.deviation_figure,
    "tradeoff": figures.tradeoff_figure,
    "scaling": figures.scaling_figure,
    "convergence": figures.convergence_figure,
    "gantt": figures.best_schedule_figure,
}


def _for_page(table: pd.DataFrame) -> dict[str, Any]:
    return {
        "headings": formats.headings(table),
        "numeric": formats.numeric(table),
        "rows": formats.text_rows(table.head(_ROWS_ON_THE_PAGE)),
        "hidden": max(0, len(table) - _ROWS_ON_THE_PAGE),
    }


def _files(study: Study) -> dict[str, bytes]:
    files, shown, pictures, advice = {}, {}, {}, []
    for name, make_table in _TABLES.items():
        table = make_table(study)
        files[f"tables/{name}.csv"] = formats.to_csv(table).encode()
        if "command" in table:
            advice += list(table[table.command != ""].itertuples())
            table = table[table.command == ""]
        table = formats.without_blanks(table)
        shown[name] = _for_page(table)
        files[f"tables/{name}.md"] = formats.to_markdown(table).encode()
        files[f"tables/{name}.tex"] = formats.to_latex(table).encode()
    for name, make_figure in _FIGURES.items():
        figure = make_figure(study)
        files |= {f"figures/{name}.{kind}": render(figure, kind) for kind in ("png", "pdf")}
        pictures[name] = base64.b64encode(files[f"figures/{name}.png"]).decode()
    shown["failures"] = _for_page(study._failures[["instance", "setting", "start", "reason"]])
    template = (resources.files("flowshop.report") / "page.html").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        tables=shown,
        pictures=pictures,
        totals=study._cells[["runs", "cut_short", "failed", "missing"]].sum().to_dict(),
        instances=len(study._instances),
        sources=study._facts.source.value_counts().to_dict(),
        records=records(study),
        notices=notices(study),
        advice=advice,
        objective=study._objective,
        version=VERSION,
    )
    return files | {"index.html": page.encode()}


def write_report(study: Source, output: Folder) -> Path:
    """Write the page, tables/ and figures/ into the folder `output`; return the page's path."""
    output = Path(output)
    try:
        for name, content in _files(as_study(study)).items():
            (output / name).parent.mkdir(parents=True, exist_ok=True)
            (output / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write the report to {output}: {error.strerror}") from error
    return output / "index.html"
