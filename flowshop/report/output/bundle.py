"""The report's files: one self-contained page, and each table and figure on its own."""

import base64
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2
import pandas as pd

from flowshop._version import VERSION
from flowshop.errors import InputError
from flowshop.figure_style import render
from flowshop.report.figures import classes, comparisons, effects, progress
from flowshop.report.output import formats, latex
from flowshop.report.output.conclusions import conclusions
from flowshop.report.output.formats import Sheet, appendix_sheet, arpd_sheet
from flowshop.report.output.notices import notices, records
from flowshop.report.statistics import factorial
from flowshop.report.statistics.equal_time import equal_time_table
from flowshop.report.statistics.ranks import friedman_table
from flowshop.report.statistics.significance import significance_table
from flowshop.report.study.classes import BUDGET
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import Study
from flowshop.report.tables import summaries
from flowshop.report.tables.appendix import appendix_table
from flowshop.report.tables.arpd import arpd_table
from flowshop.store.reading import Folder

Files = dict[str, bytes | None]  # None for what does not apply, and must not stay from before

_TABLES = {
    "by_class": summaries.class_table,
    "by_instance": summaries.instance_table,
    "baseline": summaries.baseline_table,
    "equal_time": equal_time_table,
    "significance": significance_table,
    "friedman": friedman_table,
    "anova": factorial.anova_table,
    "effects": factorial.effects_table,
    "coverage": summaries.coverage_table,
}
_OF_SOME_STUDIES = "anova", "effects", "arpd_by_budget"
_FIGURES = {
    "means": comparisons.means_figure,
    "critical_difference": comparisons.critical_difference_figure,
    "boxes": effects.box_figure,
    "effects": effects.effects_figure,
    "deviation": classes.deviation_figure,
    "tradeoff": classes.tradeoff_figure,
    "scaling": classes.scaling_figure,
    "convergence": progress.convergence_figure,
    "target": progress.target_figure,
    "gantt": classes.best_schedule_figure,
}


def _sheet(table: pd.DataFrame) -> Sheet:
    """A row that has only advice to give is shown as advice."""
    rows = table[table.command == ""] if "command" in table else table
    return formats.sheet_of(formats.without_blanks(rows))


def _table_files(name: str, table: pd.DataFrame, sheet: Sheet) -> Files:
    to_latex = latex.to_narrow_latex if sheet.footer or sheet.bold else latex.to_latex
    return {
        f"tables/{name}.csv": formats.to_csv(table).encode()
        if len(table) or name not in _OF_SOME_STUDIES
        else None,
        f"tables/{name}.md": formats.to_markdown(sheet).encode() if sheet.rows else None,
        f"tables/{name}.tex": to_latex(sheet).encode() if sheet.rows else None,
    }


def _figure_files(study: Study) -> Files:
    return {
        f"figures/{name}.{kind}": render(figure, kind) if figure.axes else None
        for name, make_figure in _FIGURES.items()
        for figure in [make_figure(study)]
        for kind in ("png", "pdf")
    }


def _files(study: Study, time_factors: Sequence[float]) -> Files:
    made = {name: make_table(study) for name, make_table in _TABLES.items()}
    sheets = {name: _sheet(table) for name, table in made.items()}
    cuts = {f"arpd_{factor:g}": factor for factor in time_factors}
    for name, factor in {"arpd": None, **cuts}.items():
        made[name] = arpd_table(study, factor)
        sheets[name] = arpd_sheet(made[name])
    made["arpd_by_budget"] = arpd_table(study, by=BUDGET)[: None if study._by_budget else 0]
    sheets["arpd_by_budget"] = arpd_sheet(made["arpd_by_budget"])
    made["appendix"] = appendix_table(study)
    sheets["appendix"] = appendix_sheet(made["appendix"])
    files = _figure_files(study)
    pictures = {name: files[f"figures/{name}.png"] or b"" for name in _FIGURES}
    for name, table in made.items():
        files |= _table_files(name, table, sheets[name])
    sheets["failures"] = _sheet(study._failures[["instance", "setting", "start", "reason"]])
    template = (resources.files("flowshop.report.output") / "page.html").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        conclusions=conclusions(study, made["significance"], made["friedman"]),
        tables=sheets,
        cuts=cuts,
        pictures={name: base64.b64encode(png).decode() for name, png in pictures.items()},
        runs=study._cells.runs.sum(),
        instances=len(study._instances),
        sources=study._facts.source.value_counts().to_dict(),
        records=records(study),
        notices=notices(study),
        advice=list(made["equal_time"].query("command != ''").itertuples()),
        baseline=study._labels.get(study._baseline or "", "s = 1"),
        objective=study._objective,
        shop=study._variant,
        version=VERSION,
    )
    return files | {"index.html": page.encode()}


def write_report(study: Source, output: Folder, time_factors: Sequence[float] = ()) -> Path:
    """Write the page, tables/ and figures/ into the folder `output`; return the page's path.

    Each of `time_factors` adds an `arpd_table` that is cut at this budget.
    """
    output = Path(output)
    try:
        for name, content in _files(as_study(study), time_factors).items():
            (output / name).parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                (output / name).unlink(missing_ok=True)
            else:
                (output / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write the report to {output}: {error.strerror}") from error
    return output / "index.html"
