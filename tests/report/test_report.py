"""Tables, statistics and figures, against sums done by hand on the stored rows."""

import csv
import itertools
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import FIXTURE, cli, contents, random_times, store, stored_rows
from scipy import stats

import flowshop
from flowshop import report
from flowshop.config.composition import compose
from flowshop.config.planned_sweep import plan_sweep
from flowshop.instances.built_in.known import by_fingerprint
from flowshop.report.output import formats, latex
from flowshop.report.output.summary import print_summary
from flowshop.report.statistics.equal_time import expected_best
from flowshop.report.statistics.significance import holm
from flowshop.runner.provenance import build

RESTARTS = "s=1 restarts in equal time"
HOSTILE = "=<script>$\\x{_&%#|*"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    overrides = ("instances.select=[20x10,20x20]", "algorithms=[s_opt,neh]", "starts=6")
    return store(tmp_path_factory.mktemp("study"), *overrides)


def row(table, size, setting):
    return table.set_index(["size", "setting"]).loc[size, setting]


def test_the_class_table_averages_over_instances(folder):
    runs = stored_rows(folder).query("machines == 20 and s == 2").groupby("instance")
    found = row(report.class_table(folder), "20x20", "s=2")
    assert (found.instances, found.runs, found.proved) == (10, 60, 100)
    assert found.mean_rpd == pytest.approx(runs.rpd.mean().mean())
    assert found.best_rpd == pytest.approx(runs.rpd.min().mean())
    interval = stats.ttest_1samp(runs.rpd.mean(), 0).confidence_interval()
    assert found.ci95 == pytest.approx((interval.high - interval.low) / 2)


def test_wins_and_ties_count_paired_starts(folder):
    runs = stored_rows(folder).query("machines == 10 and s > 0")
    pairs = runs.pivot(index=["instance", "start"], columns="s", values="makespan")
    found = row(report.baseline_table(folder), "20x10", "s=2")
    assert (found.wins, found.losses) == ((pairs[2] < pairs[1]).sum(), 0)
    assert found.wins + found.ties == 60


@pytest.mark.parametrize("draws", range(1, 8))
def test_the_expected_best_is_the_mean_over_all_subsets(draws):
    values = np.array([5, 3, 9, 3, 7, 12, 4.5])
    subsets = itertools.combinations(values, draws)
    assert expected_best(values, draws) == pytest.approx(np.mean(list(map(min, subsets))))


def test_equal_time_uses_the_starts_that_fit_and_never_extrapolates(folder):
    table = report.equal_time_table(folder)
    ones = stored_rows(folder).query("machines == 20 and s == 1").groupby("instance").rpd
    best_of_four = ones.apply(lambda rpd: np.mean(list(map(min, itertools.combinations(rpd, 4)))))
    assert row(table, "20x20", "s=2").restarts_rpd == pytest.approx(best_of_four.mean())
    assert np.isnan(row(table, "20x20", "s=3").restarts_rpd)
    assert row(table, "20x20", "s=3").note == "too few s = 1 starts: needs 16"


def test_tests_take_instances_as_units_and_skip_foregone_conclusions(folder):
    table = report.significance_table(folder).set_index(["setting", "rival"])
    means = stored_rows(folder).pivot_table("rpd", "instance", "s")
    assert table.p["neh", "s=1"] == pytest.approx(stats.wilcoxon(means[0], means[1]).pvalue)
    assert "by construction" in table.note["s=2", "s=1"]
    assert np.isnan(table.p["s=2", "s=1"])
    assert table.p_holm["s=2", RESTARTS] >= table.p["s=2", RESTARTS]
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_an_unfinished_instance_is_compared_on_the_starts_that_all_share():
    store("out", "instances.select=ta011-ta013", "s=[1,2]", "starts=3", unfinished=("ta012", 2))
    ones = stored_rows("out").query("s == 1 and (instance != 'ta012' or start < 2)")
    found = row(report.class_table("out"), "20x10", "s=1")
    assert (found.instances, found.runs) == (3, 8)
    assert found.mean_rpd == pytest.approx(ones.groupby("instance").rpd.mean().mean())
    assert report.coverage_table("out").missing.tolist() == [0, 1]


def test_a_class_is_called_all_only_if_it_is_all(folder, capsys):
    assert "all" in set(report.class_table(folder)["size"])
    wider = report.load_study(folder, store("more", "instances.select=ta001", "s=1"))
    assert set(report.class_table(wider)["size"]) == {"20x5", "20x10", "20x20", "20 of 21"}
    print_summary(wider)
    assert "20 of 21: the instances on which every setting has runs" in capsys.readouterr().out


def test_folders_merge_and_a_run_counts_once():
    store("a", "instances.select=ta011", "s=1", "starts=3")
    store("b", "instances.select=ta011", "s=[1,2]", "starts=2")
    assert report.class_table(report.load_study("a", "b")).runs.tolist() == [3, 2]


def test_a_beaten_best_known_value_is_announced_with_its_order(no_figures):
    store("out", "instances.select=ta011", "s=1", "starts=1")
    Path("mine.csv").write_text("instance,best_known\nta011,5000\n")
    assert cli("report", "out", "--best-known", "mine.csv").returncode == 0
    page = Path("out/report/index.html").read_text()
    assert "New record" in page
    assert str(stored_rows("out").order[0].tolist()) in page


def test_the_report_is_whole_and_needs_no_network():
    shutil.copytree(FIXTURE, "out")
    assert cli("report", "out").stdout == "out/report/index.html\n"
    files = pd.Series([path.suffix for path in Path("out/report").rglob("*.*")])
    counts = {".html": 1, ".csv": 9, ".md": 9, ".tex": 9, ".png": 9, ".pdf": 9}
    assert files.value_counts().to_dict() == counts
    page = Path("out/report/index.html").read_text()
    assert set(re.findall(r'(?:src|href)="(#|data:|.)', page)) == {"data:"}


def test_names_stay_text_and_the_best_found_stands_in():
    instance = flowshop.Instance(random_times(9, 5), HOSTILE, job_labels=[HOSTILE] * 9)
    store("out", "s=[1,2]", "starts=2", select=[instance])
    page = report.write_report("out", "report").read_text()
    assert "<script" not in page
    assert "=&lt;script&gt;" in page
    with open("report/tables/by_instance.csv") as file:
        first = next(csv.DictReader(file))
    assert (first["instance"], first["source"]) == ("'" + HOSTILE, "best found")
    source = latex.to_latex(formats.sheet_of(report.instance_table("out")))
    assert r"=\textless{}script\textgreater{}\$\textbackslash{}x\{\_\&\%\#\textbar{}{*}" in source


def test_an_old_folder_is_measured_against_the_corrected_table(monkeypatch, no_figures):
    key = flowshop.load_instance("ta081").fingerprint
    with monkeypatch.context() as earlier:
        earlier.setitem(by_fingerprint(), key, by_fingerprint()[key]._replace(best_known=6134))
        store("out", "instances=ta081", "s=1", "starts=2")
    before = contents("out")
    assert set(stored_rows("out").best_known) == {6134}
    assert report.instance_table("out").reference.tolist() == [6171]
    assert "ta081 6134 is now 6171" in cli("report", "out", "-o", "page").stderr
    assert "ta081 6134 is now 6171" in Path("page/index.html").read_text()
    assert cli("verify", "out").returncode == 0 and contents("out") == before
    job = plan_sweep(compose(["instances=out/instances.parquet", "output=out"]))
    assert job.instances[0].best_known == 6171
    with pytest.warns(flowshop.InputWarning, match="values of ta081 have changed"):
        job.warn_of_mixing(job.survey(), flowshop.__version__, build())


def test_a_users_own_value_is_never_corrected():
    Path("mine.csv").write_text("instance,best_known\nta081,6134\n")
    store("out", "instances=ta081", "s=1", "starts=1", "best_known=mine.csv")
    assert report.instance_table("out").reference.tolist() == [6134]
