"""What a reader must know before trusting a study's tables."""

from collections.abc import Iterator

import pandas as pd

from flowshop.report.study.study import Study
from flowshop.search.result import COMPILING

_CORRECTIONS_SHOWN = 5


def _counted(runs: pd.DataFrame, columns: list[str], pattern: str) -> list[str]:
    counts = runs.groupby(columns, observed=True).size()
    keys = (key if isinstance(key, tuple) else (key,) for key in counts.index)
    return [f"{pattern.format(*k)} ({n:,} runs)" for k, n in zip(keys, counts, strict=True)]


def _mixtures(study: Study) -> Iterator[str]:
    runs = study._runs
    if len(builds := _counted(runs, ["version", "build"], "{} build {}")) > 1:
        yield f"Mixed code: the runs come from flowshop {' and '.join(builds)}."
    if len(models := _counted(runs, ["cpu_model"], "{}")) > 1:
        yield (
            f"Mixed CPUs: the runs were timed on {' and '.join(models)}. Equal seconds are not "
            "equal work there."
        )
    if "best_known" in runs:
        known = runs.dropna(subset="best_known")
        if len(sources := _counted(known, ["best_known_source"], "{}")) > 1:
            yield (
                f"Mixed best-known sources: {' and '.join(sources)}. The tables use each "
                "instance's lowest value; --best-known chooses one source."
            )


def _corrections(study: Study) -> Iterator[str]:
    changes = sorted(f"{i.name} {old:.15g} is now {new:.15g}" for i, old, new in study._corrections)
    if changes:
        more = len(changes) - _CORRECTIONS_SHOWN
        yield (
            "Corrected best-known values: the tables use today's, and the stored columns "
            f"best_known and rpd keep the earlier ones. {'; '.join(changes[:_CORRECTIONS_SHOWN])}"
            + (f"; and {more:,} more." if more > 0 else ".")
        )


def _overruns(study: Study) -> Iterator[str]:
    for label, cells in study._cells[study._cells.runs > 0].groupby("label", sort=False):
        if count := cells.overruns.sum():
            yield (
                f"Overrun: {label} went over its budget in {count:,} of {cells.runs.sum():,} runs, "
                f"and used {(cells.cpu_seconds / cells.budget).mean():.1f} times its budget on "
                "average."
            )


def _cut_by_compiling(study: Study) -> Iterator[str]:
    settings = study._runs.setting[study._runs.status == COMPILING].astype(str)
    for name, count in settings.value_counts().items():
        yield (
            f"Compiling: {study._labels[name]} may have lost part of its budget in {count:,} runs, "
            "since Numba compiled in every attempt. Define its compiled functions once, outside it."
        )


def _gaps(study: Study) -> Iterator[str]:
    failed, missing = study._cells.failed.sum(), study._cells.missing.sum()
    if failed or missing:
        yield (
            f"Incomplete: {failed:,} runs failed and {missing:,} are missing. On an unfinished "
            "instance, settings are compared on the starts that they share."
        )
    if left_out := len(study._instances) - study._compared.fingerprint.nunique():
        yield (
            f"{left_out} of the {len(study._instances)} instances are left out of the averages, "
            "since not every setting has a run on them."
        )


def notices(study: Study) -> list[str]:
    return [
        *study._remarks,
        *_corrections(study),
        *_mixtures(study),
        *_overruns(study),
        *_cut_by_compiling(study),
        *_gaps(study),
    ]


def records(study: Study) -> list[str]:
    """Announcements of runs that beat a best-known value."""
    beaten = study._cells[study._cells.best < study._cells.reference].sort_values("best")
    return [
        f"{cell.instance}: {cell.label} found {cell.best:.15g}, below the {cell.source} value "
        f"{cell.reference:.15g}, with the order {study._best_order(str(cell.fingerprint))}"
        for cell in beaten.drop_duplicates("fingerprint").itertuples()
    ]
