"""What the figures of a study share: each setting's look, panels and the legend."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flowshop.figure_style import MARKERS, colours, literal
from flowshop.report.study.study import BEST_FOUND, Study

_MOST_PANELS = 48


def look(study: Study, setting: str) -> dict[str, Any]:
    """A setting looks the same in every figure."""
    rank = list(study._settings).index(setting)
    return {
        "color": colours(len(study._settings))[rank],
        "marker": MARKERS[rank % len(MARKERS)],
        "markersize": 4.5,
        # The space keeps matplotlib from hiding a label that starts with an underscore.
        "label": " " + literal(study._labels[setting]),
    }


def deviation_label(study: Study) -> str:
    objective = study._objective
    stands_in = (study._facts.source == BEST_FOUND).any() and not objective.is_often_zero
    return f"% {objective.deviation}" + (" (or best found)" if stands_in else "")


def blank(figure: Figure, reason: str) -> Figure:
    """It has no axes, by which a report knows to leave it out."""
    figure.clear()
    figure.set_size_inches(9, 0.6)
    figure.text(0.5, 0.5, reason, ha="center", va="center")
    return figure


def finish(figure: Figure, absent: str) -> Figure:
    keys: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    if keys:
        columns = max(1, min(8, 110 // (8 + max(map(len, keys)))))
        figure.legend(list(keys.values()), list(keys), loc="outside upper center", ncols=columns)
    return figure if keys else blank(figure, absent)


def panels(
    study: Study, figure: Figure, cells: pd.DataFrame, label: str = ""
) -> Iterator[tuple[Any, pd.DataFrame]]:
    """A panel over CPU time for each size class."""
    classes = list(cells.groupby("size", sort=False))[-_MOST_PANELS:]
    columns = max(1, min(4, len(classes)))
    rows = max(1, -(-len(classes) // columns))
    figure.set_size_inches(9, 1.0 + rows * (2.0 if columns > 2 else 3.2))
    figure.supxlabel("CPU seconds", fontsize=9)
    figure.supylabel(label or deviation_label(study), fontsize=9)
    for number, (size, of_class) in enumerate(classes, 1):
        axes = figure.add_subplot(rows, columns, number, title=str(size), xscale="log")
        axes.grid()
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        yield axes, of_class
        # Whole decades, since only those are numbered.
        low, high = np.log10(axes.get_xlim())
        axes.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
