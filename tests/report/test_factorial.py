"""Settings that cross options, and the number that a tuner gets."""

import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import cli, store, stored_rows
from statsmodels.stats.anova import AnovaRM

from flowshop import InputError, report
from flowshop.report.statistics.factorial import Design, analysis, means_of

GRID = ("algorithms=ig_classic", "ig.iterations=5", "starts=2", "instances=ta021-ta024")


def test_effects_and_sums_of_squares_are_the_textbooks():
    store("out", *GRID, "ig_classic.removed=[2,4,10]", "ig_classic.temperature=[0.4,40]")
    runs = stored_rows("out").fillna({"ig_classic_removed": 4, "ig_classic_temperature": 0.4})
    runs = runs.astype({"ig_classic_removed": int})
    keys = ["instance", "ig_classic_removed", "ig_classic_temperature"]
    cells = runs.groupby(keys).rpd.mean().to_numpy().reshape(4, 3, 2)
    cells = cells - (overall := cells.mean())
    blocks, a, b = (cells.mean(axes, keepdims=True) for axes in ((1, 2), (0, 2), (0, 1)))
    both = cells.mean(0, keepdims=True) - a - b
    parts = blocks, a, b, both, cells - blocks - a - b - both
    squares = [(np.broadcast_to(part, cells.shape) ** 2).sum() for part in parts]
    anova, effects = report.anova_table("out"), report.effects_table("out")
    assert anova.source.tolist()[1:4] == ["removed", "temperature", "removed x temperature"]
    assert anova.df.tolist() == [3, 2, 1, 2, 15]
    assert anova.sum_of_squares.tolist() == pytest.approx(squares)
    repeated = AnovaRM(runs, "rpd", "instance", keys[1:], aggregate_func="mean").fit().anova_table
    ours = anova[["F", "df", "error_df", "p"]][1:4].to_numpy(float)
    assert ours == pytest.approx(repeated.to_numpy())
    assert effects.level.tolist()[:6] == ["2", "4", "10", "0.4", "40", "2 x 0.4"]
    assert effects.effect.tolist() == pytest.approx([*a.ravel(), *b.ravel(), *both.ravel()])
    assert len(report.effects_figure("out").axes) == 3 and report.box_figure("out").axes
    assert report.mean_deviation(runs) == pytest.approx(overall)
    appendix = report.appendix_table("out")
    assert appendix.loc["ta021"].tolist()[:2] == [1911, 2297] and appendix.shape == (4, 8)


def simulated(seed, effect=0.0):
    """Ten instances, each of which responds in its own way to the first of two options."""
    random, levels = np.random.default_rng(seed), {"a": list("012"), "b": list("01")}
    response = random.normal(0, 1, (10, 3, 1)) + random.normal(0, 0.3, (10, 3, 2))
    response[:, 0] += effect
    cells = itertools.product(range(10), *levels.values())
    data = pd.DataFrame(cells, columns=["fingerprint", "x0", "x1"])
    return Design("", levels, data.assign(mean_rpd=response.ravel()), "")


def test_effects_that_are_not_there_are_found_in_about_one_trial_of_twenty():
    trials = [simulated(seed) for seed in range(160)]
    shares = np.mean([analysis(own).p[1:4] < 0.05 for own in trials], axis=0)
    assert (shares > 0.005).all() and (shares < 0.1).all()
    means = [means_of(own, ("a",)) for own in trials]
    parted = [abs(own.mean_rpd["0"] - own.mean_rpd["1"]) > 2 * own.lsd95["0"] for own in means]
    assert np.mean(parted) < 0.08
    assert analysis(simulated(0, effect=3)).p[1] < 0.001


@pytest.mark.usefixtures("no_figures")
def test_a_grid_with_holes_is_named_and_not_analysed():
    store("out", *GRID, "ig_classic.removed=[2,4]")
    assert report.anova_table("out").empty
    store("out", *GRID, "ig_classic.temperature=1")
    assert report.anova_table("out").note.tolist()[0].startswith("only 3 of the 4 combinations")
    assert cli("report", "out").returncode == 0


def test_the_lower_bound_stands_in_for_a_best_known_value():
    runs = stored_rows(store("out", "instances=random_9x3_1", "s=1"))
    expected = 100 * (runs.value / runs.lower_bound - 1).mean()
    assert report.mean_deviation(runs) == pytest.approx(expected)
    with pytest.raises(InputError, match="neither a best-known value nor"):
        report.mean_deviation(runs.assign(lower_bound=0))
