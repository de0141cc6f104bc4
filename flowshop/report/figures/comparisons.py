"""All settings side by side, on the instances that they share."""

from matplotlib.figure import Figure

from flowshop.figure_style import house_style, literal, new_figure
from flowshop.report.figures.parts import blank, deviation_label, look
from flowshop.report.statistics.ranks import critical_difference, deviations, friedman_table
from flowshop.report.statistics.significance import LEVEL
from flowshop.report.study.loading import Source, as_study
from flowshop.report.study.study import common
from flowshop.report.tables.summaries import half_width


@house_style()
def means_figure(study: Source) -> Figure:
    """Each setting's mean deviation, with its 95 % confidence interval over the instances."""
    study = as_study(study)
    cells = common(study._comparable).groupby("setting").mean_rpd
    means = cells.agg(["mean", "std", "size"]).sort_values("mean")
    figure = new_figure(7, 0.9 + 0.3 * len(means))
    if len(means) < 2 or means["size"].iloc[0] < 2:
        return blank(figure, "This needs two settings that share two instances.")
    axes = figure.subplots()
    for place, (name, mean, spread, count) in enumerate(means.itertuples()):
        axes.errorbar(mean, place, xerr=half_width(spread, count), capsize=3, **look(study, name))
    axes.set_yticks(range(len(means)), [literal(study._labels[name]) for name in means.index])
    axes.set_xlabel(f"{deviation_label(study)}, over {means['size'].iloc[0]} instances")
    axes.set_ylim(len(means) - 0.5, -0.5)
    axes.grid(axis="x")
    return figure


@house_style()
def critical_difference_figure(study: Source) -> Figure:
    """Mean ranks; a bar joins the settings that Nemenyi's test does not tell apart.

    Where budgets were swept, it shows the largest.
    """
    study = as_study(study)
    study = [study, *study._by_budget.values()][-1]
    table = deviations(study)
    margin = 0.6 + 0.075 * max(map(len, table.columns), default=0)  # inches, for the labels
    figure = new_figure(4 + 2 * margin, 1.3 + 0.12 * table.shape[1])
    if table.empty:
        return blank(figure, "This needs three settings that differ on two shared instances.")
    import scikit_posthocs  # it takes a second

    palette = {literal(study._labels[n], 200): look(study, n)["color"] for n in study._settings}
    table = table.rename(columns=lambda label: literal(label, 200)).reset_index(drop=True)
    figure.set_layout_engine("none")  # it cannot foresee how far the labels reach
    width, height = figure.get_size_inches()
    axes = figure.add_axes((margin / width, 0.05, 4 / width, 0.95 - 0.55 / height))
    p, note = friedman_table(study).loc[0, ["p", "note"]]
    pairs = scikit_posthocs.posthoc_nemenyi_friedman(table)
    parts = scikit_posthocs.critical_difference_diagram(
        table.rank(axis=1).mean(),
        pairs.clip(lower=1) if p >= LEVEL else pairs,  # pairs count only after Friedman's test
        ax=axes,
        color_palette={label: palette[label] for label in table.columns},
        label_fmt_left="{label} ({rank:.2f}) ",
        label_fmt_right=" ({rank:.2f}) {label}",
    )
    for text in parts["labels"]:
        text.set_color("black")
    axes.spines["top"].set_visible(True)
    axes.set_xlim(0.9, table.shape[1] + 0.1)
    axes.set_xticks(range(1, table.shape[1] + 1))
    figure.suptitle(
        f"Mean rank over {len(table)} instances; {literal(note, 200) or f'Friedman: p = {p:.2g}'}."
        f"\nCritical difference at {100 * LEVEL:.0f} %: {critical_difference(*table.shape):.2f}",
        fontsize=9,
    )
    return figure
