"""Files of schedules."""

from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, SHARED, cli, needs_shared

import flowshop
from flowshop.instances.built_in.known import by_fingerprint


def test_listed_schedules_are_checked_against_the_instances():
    rows = [
        f"{name},{value},{' '.join(map(str, range(20)))}"
        for name, value in [("ta001", 1448), ("ta002", 1)]
    ]
    Path("list.csv").write_text("\n".join(["instance,makespan,order", *rows, "mine,1,0"]))
    done = cli("verify", "list.csv", "--instances", "20x5")
    assert done.returncode == 1
    assert done.stdout.splitlines() == [
        "FAILED ta002: the listed makespan is 1, but its order takes 1545",
        "FAILED mine: it is not among the instances given by --instances",
        "checked the values of 3 schedules: 2 failed",
    ]


def test_the_records_are_whole_orders_below_the_shipped_values():
    shipped = {benchmark.name: benchmark for benchmark in by_fingerprint().values()}
    records = pd.read_csv(ROOT / "results/records.csv", index_col="instance")
    assert len(records) and records.index.is_unique
    for name, record in records.iterrows():
        assert record.makespan < record.best_known == shipped[name].best_known
        jobs = record.order.replace("|", " ").split()
        assert sorted(map(int, jobs)) == list(range(shipped[name].jobs))


@pytest.mark.slow
def test_the_records_on_taillards_instances_hold():
    records = pd.read_csv(ROOT / "results/records.csv")
    (own := records[records.instance.str.startswith("ta")]).to_csv("ta.csv", index=False)
    assert cli("verify", "ta.csv").stdout.endswith(f" {len(own)} schedules: 0 failed\n")


def test_taillards_instances_need_no_naming_in_any_shop():
    order = " ".join(map(str, range(20)))
    shops = flowshop.load_instances("ta001", shop=["ordinary", "no_wait"])
    shops += flowshop.load_instances("ta001", setups=50)
    rows = [f"{own.name},{flowshop.makespan(own, range(20))},{order}" for own in shops]
    Path("list.csv").write_text("\n".join(["instance,makespan,order", *rows]))
    assert cli("verify", "list.csv").stdout == "checked the values of 3 schedules: 0 failed\n"


@needs_shared
@pytest.mark.parametrize(
    ("name", "file"), [("VFR800_60_1", "VFR800_60_1_Gap.txt"), ("hybrid_1396", "stages/1396.txt")]
)
def test_a_record_holds_on_its_published_file(name, file):
    records = pd.read_csv(ROOT / "results/records.csv")
    records[records.instance == name].to_csv("one.csv", index=False)
    done = cli("verify", "one.csv", "--instances", SHARED / "instances" / file)
    assert done.returncode == 0 and done.stdout.endswith(" 1 schedules: 0 failed\n")
