"""The tables and figures that a paper about an algorithm needs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import cli, store, stored_rows
from scipy import stats

import flowshop
from flowshop import InputError, report
from flowshop.figure_style import colours
from flowshop.report.output import latex
from flowshop.report.output.formats import arpd_sheet
from flowshop.report.statistics.ranks import critical_difference

SETTINGS = ["s=1", "s=2", "neh"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    keys = ("instances=[20x10,ta021-ta025]", "algorithms=[s_opt,neh]", "s=[1,2]", "starts=4")
    return store(tmp_path_factory.mktemp("study"), *keys)


@pytest.fixture(scope="module")
def timed(tmp_path_factory):
    keys = ("instances=ta051-ta054", "algorithms=[ig,ig_classic]", "time_factor=0.02", "starts=2")
    return store(tmp_path_factory.mktemp("timed"), *keys, seconds=0.021)


def means(folder):
    return stored_rows(folder).pivot_table("rpd", "instance", "s")[[1, 2, 0]]


def test_the_standard_table(folder):
    table = report.arpd_table(folder)
    assert list(table.index) == ["20x10", "20x20", "mean", "relative CPU time"]
    assert list(table.columns) == SETTINGS
    assert table.loc["20x20"].tolist() == pytest.approx(means(folder)[10:].mean().tolist())
    assert table.loc["mean"].tolist() == pytest.approx(means(folder).mean().tolist())
    assert table.iloc[-1].tolist() == pytest.approx([4 / 7, 16 / 7, 1 / 7])
    assert arpd_sheet(table).bold == {(0, 2), (1, 2), (2, 2)}


def test_a_wide_table_is_split_and_keeps_every_column():
    table = pd.DataFrame(1.0, ["20x5", "mean"], [f"long setting_{k}" for k in range(14)])
    source = latex.to_narrow_latex(arpd_sheet(table))
    assert source.count(r"\begin{tabular}") == 3 and source.count(r"\mathbf{1.00}") == 28


def test_a_table_cut_at_a_smaller_budget_reads_the_traces(timed):
    runs = stored_rows(timed)[["run_id", "algorithm", "best_known"]]
    early = flowshop.load_traces(timed).query("cpu_seconds <= 0.008").groupby("run_id").value.min()
    runs["rpd"] = 100 * (runs.run_id.map(early) / runs.best_known - 1)
    expected = runs.groupby("algorithm").rpd.mean(skipna=False).tolist()
    assert report.arpd_table(timed, 0.008).loc["50x20"].tolist() == pytest.approx(
        expected, nan_ok=True
    )
    pd.testing.assert_frame_equal(report.arpd_table(timed, 0.02), report.arpd_table(timed))
    assert report.arpd_table(timed, 0.03).isna().all(axis=None)


def test_curves_end_at_the_stored_results(timed):
    runs = stored_rows(timed).groupby("algorithm").rpd
    for figure, expected in [
        (report.convergence_figure(timed), runs.mean()),
        (report.target_figure(timed, 2), runs.agg(lambda rpd: 100 * (rpd <= 2).mean())),
    ]:
        ends = [line.get_ydata()[-1] for axes in figure.axes for line in axes.lines]
        assert ends == pytest.approx(expected.tolist()) or not (ends or expected.any())


def test_friedmans_test(folder):
    table = report.friedman_table(folder).set_index("setting").loc[SETTINGS]
    assert table.mean_rank.tolist() == pytest.approx(means(folder).rank(axis=1).mean().tolist())
    assert table.p.iloc[0] == pytest.approx(stats.friedmanchisquare(*means(folder).T.values).pvalue)
    assert critical_difference(14, 4) == pytest.approx(1.25, abs=0.01)  # Demšar, JMLR 7, 2006


@pytest.mark.slow
def test_what_holds_by_construction_is_no_headline(folder, no_figures):
    store("levels", "instances=20x10", "s=[1,2,3]", "starts=2")
    assert report.friedman_table("levels").p.isna().all()
    assert set(report.friedman_table(folder).note) == {"s=1 and s=2 differ by construction"}
    for source in ("levels", folder):
        assert "test finds" not in report.write_report(source, "page").read_text()
        assert "Friedman" not in report.critical_difference_figure(source).get_suptitle()
    keys = ("instances=20x10", "s=1", "strategy=[first,best,gradient]", "starts=2")
    assert "test finds" in report.write_report(store("rivals", *keys), "page").read_text()


def test_settings_are_chosen_and_renamed(folder, no_figures):
    choices = ("--baseline", "neh", "--only", "s=2", "--rename", "s=2=Ours (s=2)")
    assert cli("report", folder, "-o", "out", *choices).returncode == 0
    table = pd.read_csv("out/tables/baseline.csv")
    assert set(zip(table.setting, table.baseline, strict=True)) == {("Ours (s=2)", "neh")}
    assert "Ours (s=2) has the lowest mean deviation" in Path("out/index.html").read_text()


@pytest.mark.parametrize(
    ("choice", "complaint"),
    [
        ({"baseline": "s_opt"}, "could be any of 's=[12]', 's=[12]'"),
        ({"only": "neh,ig"}, "no setting is called 'ig', only 's=1', 's=2', 'neh'"),
        ({"rename": {"s=1": "neh"}}, "a name of its own"),
        ({"rename": ["neh"]}, "OLD=NEW"),
    ],
)
def test_a_doubtful_choice_is_refused(folder, choice, complaint):
    with pytest.raises(InputError, match=complaint):
        report.load_study(folder, **choice)


@pytest.mark.slow
def test_what_does_not_apply_is_left_out_even_of_an_old_report(timed):
    Path("out/figures").mkdir(parents=True)
    Path("out/figures/scaling.png").touch()
    page = report.write_report(timed, "out").read_text()
    assert "s = 1" not in page and "proved s-optimum" not in page
    assert not any(Path("out").glob("figures/scaling.*"))
    assert report.equal_time_table(report.load_study(timed, baseline="ig")).empty


def test_some_rows_of_a_frame_make_a_study(folder):
    runs = flowshop.load_results(folder).query("start < 2 and machines == 20")
    table = report.class_table(runs)
    assert table.runs.tolist() == [10, 10, 5]
    assert table.mean_rpd.tolist() == pytest.approx(
        runs.groupby("s").rpd.mean()[[1, 2, 0]].tolist()
    )
    assert not report.coverage_table(runs).missing.any()
    with pytest.raises(InputError, match="give the results folder"):
        report.class_table(stored_rows(folder))


@pytest.mark.parametrize("count", [7, 8, 21])
def test_colours_never_repeat(count):
    assert len(set(colours(count)[:count])) == count


def test_every_panel_has_numbers(timed):
    for axes in report.tradeoff_figure(timed).axes:
        low, high = axes.get_xlim()
        assert np.sum((axes.get_xticks() >= 0.99 * low) & (axes.get_xticks() <= 1.01 * high)) > 1
