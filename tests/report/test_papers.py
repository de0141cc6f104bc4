"""What a paper needs beyond the usual table: any classes, budgets, and what runs report."""

import runpy
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
from helpers import ROOT, cli, store, stored_rows

import flowshop
from flowshop import InputError, InputWarning, report

SMALL = "instances=[ta001,ta002,ta011]", "starts=2"
OWN = """
import flowshop
def own(instance, start, seed, time_limit, a=0, b=0, c=0):
    return flowshop.Result(start, extra={"first": start[0], "kind": [1.5, "x"][a % 2]})
def cost(instance, order):
    return float(order[0] * WEIGHT)
WEIGHT = 2
"""


def rows(by=None, **options):
    return list(report.arpd_table("out", by=by, **options).index[:-2])


def test_classes_are_any_traits_of_the_instances(no_figures):
    store("out", *SMALL, "s=1", "instances.factories=[1,3]")
    assert rows(["jobs", "factories"]) == ["n=20 F=1", "n=20 F=3"]
    assert cli("report", "out", "--by", "machines,factories").returncode == 0
    assert "m=10 F=3" in Path("out/report/tables/by_class.csv").read_text()
    study = report.load_study("out", shop="factories")
    assert list(report.class_table(study, by="machines")["size"]) == ["m=5", "m=10", "all"]
    with pytest.raises(InputError, match="by must be one of jobs"):
        rows("colour")


def test_classes_of_due_dates_and_set_ups_stay_apart():
    for dates in ("[0.2,0.6]", "[0.4,0.6]"):
        store(
            "out", "instances=ta001", "s=1", "objective=tardiness", f"instances.due_dates={dates}"
        )
    assert rows() == ["20x5 T=0.2", "20x5 T=0.4"] and rows("range") == ["R=0.6"]
    store("other", "instances=random_9x3_1", "s=1", "instances.setups=[10,125]")
    assert list(report.class_table("other", by="setups")["size"]) == [
        "setups=10",
        "setups=125",
        "all",
    ]
    one, again = (flowshop.load_instance("random_9x3_1", setups=50) for _ in range(2))
    assert one.fingerprint == again.fingerprint and 40 < one.setups.max() < 50


@pytest.mark.slow
def test_budgets_get_a_table_and_tests_of_their_own(no_figures):
    store("out", *SMALL, "algorithms=[neh,ig,ig_classic]", "time_factor=[0.01,0.02]")
    table, tests = report.arpd_table("out", by="budget"), report.significance_table("out")
    assert list(table.index[:2]) == ["time_factor=0.01", "time_factor=0.02"]
    assert list(table.columns) == ["neh", "ig", "ig_classic"]
    assert tests.groupby("budget").size().tolist() == [3, 3]
    assert report.friedman_table("out").budget.nunique() == 2
    page = report.write_report("out", "report").read_text()
    assert "At time_factor=0.02: There are too few instances" in page
    assert Path("report/tables/arpd_by_budget.tex").exists()
    assert not Path("report/tables/anova.csv").exists()


def test_spread_and_worst_are_those_of_the_runs():
    runs = stored_rows(store("out", "instances=ta011", "s=1", "starts=5"))
    (row,) = report.instance_table("out").itertuples()
    assert (row.worst, row.sd) == (runs.value.max(), pytest.approx(runs.value.std()))
    (row,) = report.class_table("out").itertuples()
    assert (row.worst_rpd, row.sd_rpd) == pytest.approx((runs.rpd.max(), runs.rpd.std()))
    assert report.class_table(report.load_study("out", deviation="index")).worst_rpd[0] == 100


def test_extras_become_columns_and_survive_resume_and_merge():
    Path("mylab.py").write_text(OWN)
    store("a", *SMALL, "algorithms=ig", "ig.iterations=3")
    for value in (0, 1):
        store("a", *SMALL, "algorithms=mylab:own", f"+params.a={value}")
    store("b", *SMALL, "algorithms=mylab:own", "+params.a=2")
    assert cli("merge", "b", "a", "--output", "out").returncode == 0
    for runs in (stored_rows("out"), flowshop.load_results("out")):
        own = runs[runs.algorithm != "ig"]
        assert own.extra_first.tolist() == [order[0] for order in own.order] and len(own) == 18
        assert {*own.extra_kind} == {"1.5", "x"}
        assert runs.extra_first.dtype == runs.ig_iterations.dtype == pd.Int64Dtype()
    assert cli("verify", "out").returncode == 0


@pytest.mark.slow
def test_a_failed_run_names_its_cause_and_the_users_line(shared_ray):
    misuse = "    a and flowshop.jit.descend(flowshop.jit.kernels(instance), start + 1, 1)\n"
    text = OWN.replace("start[0],", "start,").replace("    return flow", misuse + "    return flow")
    Path("mylab.py").write_text(text)
    done = cli(
        "run",
        "instances=ta001",
        "starts=1",
        "algorithms=mylab:own",
        "+params.a=[0,1]",
        "output=out",
    )
    assert "extra['first'] must be a number" in done.stderr and "(mylab.py, line 4)" in done.stderr


def test_a_fractional_design_two_builds_and_renaming():
    for text, day in ((OWN, "20270101"), (OWN + "#", "20270102")):
        Path("mylab.py").write_text(text)
        for a, b, c in ((0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)):
            with mock.patch("time.strftime", return_value=day):
                store("out", *SMALL, "algorithms=mylab:own", f"+params={{a:{a},b:{b},c:{c}}}")
    effects, runs = report.effects_table("out"), stored_rows("out").sort_values("invocation")
    assert list(effects.algorithm.unique()) == [
        f"mylab:own code={code}" for code in runs.code.unique()[::-1]
    ]
    means = runs[runs.params_a == 1].groupby("instance").rpd.mean().mean()
    assert len(effects) == 12 and effects.mean_rpd[1] == pytest.approx(means)
    labels = report.arpd_table(report.load_study("out", rename={"mylab:own": "Ours"})).columns
    assert len(labels) == 8 and all(label.startswith("Ours a=") for label in labels)


@pytest.mark.parametrize(
    ("edit", "is_the_same"),
    [
        (lambda text: text + "import numba\n@numba.njit\ndef other(x): return x  # new\n", True),
        (lambda text: text.replace("start[0]", "start[1]"), True),
        (lambda text: text.replace("WEIGHT = 2", "WEIGHT = 3"), False),
        (lambda text: text + "def float(x): return 1\n", False),
        (lambda text: text + "def late():\n    global WEIGHT\n    WEIGHT = 5\n", False),
        (lambda text: text + "cost = lambda instance, order: 0\n", False),
    ],
)
def test_an_objective_stays_the_same_until_its_own_code_changes(edit, is_the_same):
    for text in (OWN, edit(OWN)):
        Path("mylab.py").write_text(text)
        runs = stored_rows(
            store("out", "instances=random_5x2_1", "s=1", "starts=1", "objective=mylab:cost")
        )
    assert len(runs) == runs.objective.nunique() == 2 - is_the_same


def test_a_table_with_a_permutation_in_its_last_column():
    found = [flowshop.neh(flowshop.load_instance(name)) for name in ("ta001", "ta002")]
    lines = (
        f"Ta00{k};20;5;;{own.value};0;100; " + " ".join(str(job + 1) for job in own.order)
        for k, own in enumerate(found, 1)
    )
    Path("table.csv").write_text(
        "\n".join(["Name;n;m;LB;UB;Optimal;UBFoundBy;Permutation", *lines])
    )
    assert flowshop.load_instance("ta001", best_known="table.csv").best_known == 1286
    assert cli("verify", "table.csv").returncode == 0
    with pytest.warns(InputWarning, match="from 1"):
        runs = stored_rows(store("out", "instances=ta001", "s=1", "init=table.csv"))
    assert runs.initial_value.tolist() == [1286]


@pytest.mark.slow
def test_the_example_study(shared_ray):
    example = ROOT / "experiments/examples/block_insertion.py"
    runpy.run_path(str(example), run_name="__main__")
    runs = flowshop.load_results("results/blocks").query("algorithm != 'ig_classic'")
    assert len(runs) == 128 and (runs.extra_accepted > 0).all()
    assert len(example.read_text().splitlines()) <= 60
