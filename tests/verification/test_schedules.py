"""Files of schedules."""

from pathlib import Path

import pandas as pd
from helpers import ROOT, SHARED, cli, needs_shared


def test_listed_schedules_are_checked_against_the_instances():
    rows = [
        f"{name},{value},{' '.join(map(str, range(20)))}"
        for name, value in [("ta001", 1448), ("ta002", 1)]
    ]
    Path("list.csv").write_text("\n".join(["instance,makespan,order", *rows, "ta051,1,0"]))
    done = cli("verify", "list.csv", "--instances", "20x5")
    assert done.returncode == 1
    assert done.stdout.splitlines() == [
        "FAILED ta002: the listed makespan is 1, but its order takes 1545",
        "FAILED ta051: it is not among the instances given",
        "checked the values of 3 schedules: 2 failed",
    ]


def test_the_records_are_whole_orders_below_the_shipped_values():
    shipped = pd.read_csv(ROOT / "flowshop/instances/built_in/data/vrf.csv").set_index("name")
    records = pd.read_csv(ROOT / "results/records.csv", index_col="instance")
    assert len(records) and records.index.is_unique
    for name, record in records.iterrows():
        assert record.makespan < record.best_known == shipped.best_known[name]
        assert sorted(map(int, record.order.split())) == list(range(shipped.jobs[name]))


@needs_shared
def test_a_record_holds_on_its_published_file():
    records = pd.read_csv(ROOT / "results/records.csv")
    records.query("instance == 'VFR800_60_1'").to_csv("one.csv", index=False)
    done = cli("verify", "one.csv", "--instances", str(SHARED / "instances/VFR800_60_1_Gap.txt"))
    assert done.returncode == 0 and done.stdout.endswith(": 0 failed\n")
