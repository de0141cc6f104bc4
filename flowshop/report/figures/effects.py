"""The means plots of a factorial design, and box plots."""

import numpy as np
from matplotlib.figure import Figure

from flowshop.figure_style import MARKERS, colours, house_style, literal, new_figure
from flowshop.report.figures.parts import blank, deviation_label, look
from flowshop.report.statistics.factorial import designs, means_of
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import common

_COLUMNS, _MOST_PANELS = 3, 24


@house_style()
def effects_figure(study: Source) -> Figure:
    """Main effects and interactions. Two means whose intervals do not overlap differ at 5 %."""
    study = as_study(study)
    panels = [(design, term) for design in designs(study) for term in design.terms]
    panels = panels[:_MOST_PANELS]
    rows = -(-len(panels) // _COLUMNS)
    figure = new_figure(9, 0.3 + 2.6 * rows)
    if not panels:
        return blank(figure, "This needs settings that cross two options.")
    figure.supylabel(deviation_label(study), fontsize=9)
    for number, (design, term) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, _COLUMNS, number, title=literal(design.algorithm))
        means, levels = means_of(design, term), design.levels[term[0]]
        others = design.levels[term[1]] if len(term) > 1 else [""]
        for k, (other, colour) in enumerate(zip(others, colours(len(others)), strict=False)):
            line = means.xs(other, level=1) if other else means
            places = np.arange(len(levels)) + 0.06 * (k - (len(others) - 1) / 2)
            style = {"color": colour, "marker": MARKERS[k % len(MARKERS)], "markersize": 4}
            axes.errorbar(
                places, line.mean_rpd, line.lsd95, capsize=2, label=literal(other), **style
            )
        axes.set_xticks(range(len(levels)), [literal(level, 12) for level in levels])
        axes.set_xlabel(literal(term[0]))
        axes.margins(x=0.12)
        axes.grid(axis="y")
        if len(term) > 1:
            axes.legend(title=literal(term[1]), loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


@house_style()
def box_figure(study: Source) -> Figure:
    """For each setting, the spread of the instances' mean deviations."""
    study = as_study(study)
    cells = common(study._comparable).sort_values("rank", kind="stable")
    cells = cells[np.isfinite(cells.mean_rpd)]
    samples = dict(list(cells.groupby("setting", sort=False).mean_rpd))
    figure = new_figure(7, 0.9 + 0.3 * len(samples))
    if cells.fingerprint.nunique() < 2:
        return blank(figure, "This needs two instances on which every setting has runs.")
    axes = figure.subplots()
    drawn = axes.boxplot(
        list(samples.values()),
        orientation="horizontal",
        tick_labels=[literal(study._labels[name]) for name in samples],
        patch_artist=True,
        widths=0.6,
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
    )
    for box, name in zip(drawn["boxes"], samples, strict=True):
        box.set_facecolor((look(study, name)["color"], 0.45))
    axes.set_xlabel(f"{deviation_label(study)}, over {cells.fingerprint.nunique()} instances")
    axes.invert_yaxis()
    axes.grid(axis="x")
    return figure
