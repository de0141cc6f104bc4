"""Draws docs/path.png: the worked example's critical path, and its image after a move."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from flowshop import Instance, theory

SHOP = Instance([[4, 3, 8], [8, 8, 9], [5, 9, 1], [5, 2, 5], [2, 6, 1]])
SOURCE, TARGET = 1, 3

if __name__ == "__main__":
    (critical,) = theory.critical_paths(SHOP, range(SHOP.jobs))
    paths = {
        "the critical path": critical,
        f"its image after the move ({SOURCE}, {TARGET})": theory.image(critical, SOURCE, TARGET),
    }
    figure = Figure(figsize=(8, 2.5), layout="constrained")
    for axes, (title, path) in zip(figure.subplots(1, 2), paths.items(), strict=True):
        rows, columns = np.transpose(path.cells)
        axes.plot(columns, rows, color="#a6cee3", linewidth=24, solid_capstyle="round")
        for (column, row), time in np.ndenumerate(SHOP.times[list(path.order)]):
            colour = "#c4160e" if path.order[column] == SOURCE else "black"
            axes.text(column, row, time, ha="center", va="center", fontsize=13, color=colour)
        axes.set_xticks(range(SHOP.jobs), [f"job {job}" for job in path.order])
        axes.set_yticks(range(SHOP.machines), [f"machine {row}" for row in range(SHOP.machines)])
        axes.set(xlim=(-0.5, SHOP.jobs - 0.5), ylim=(SHOP.machines - 0.5, -0.5), frame_on=False)
        axes.set_title(f"{title}: length {theory.path_length(SHOP, path)}", fontsize=11)
        axes.tick_params(length=0)
    figure.savefig(Path(__file__).parents[2] / "docs/path.png", dpi=110)
