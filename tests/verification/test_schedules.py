"""Files of schedules."""

from pathlib import Path

import pandas as pd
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
        assert sorted(map(int, record.order.split())) == list(range(shipped[name].jobs))


def test_taillards_instances_need_no_naming_in_any_shop():
    order = " ".join(map(str, range(20)))
    shops = flowshop.load_instances("ta001", shop=["ordinary", "no_wait"])
    shops += flowshop.load_instances("ta001", setups=50)
    rows = [f"{own.name},{flowshop.makespan(own, range(20))},{order}" for own in shops]
    Path("list.csv").write_text("\n".join(["instance,makespan,order", *rows]))
    assert cli("verify", "list.csv").stdout == "checked the values of 3 schedules: 0 failed\n"


@needs_shared
def test_a_record_holds_on_its_published_file():
    records = pd.read_csv(ROOT / "results/records.csv")
    records.query("instance == 'VFR800_60_1'").to_csv("one.csv", index=False)
    done = cli("verify", "one.csv", "--instances", str(SHARED / "instances/VFR800_60_1_Gap.txt"))
    assert done.returncode == 0 and done.stdout.endswith(": 0 failed\n")
