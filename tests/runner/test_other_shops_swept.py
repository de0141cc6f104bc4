"""Several shops in one sweep, from the config to the report."""

import csv
import pickle
from pathlib import Path

import pytest
from helpers import ROOT, cli

import flowshop
from flowshop import InputWarning, report
from flowshop.runner.dealing.sweep_work import SweepWork

pytestmark = pytest.mark.slow


def test_a_sweep_of_several_shops_keeps_them_apart(shared_ray, no_figures):
    keys = ("instances=ta001-ta002", "s=[1,2]", "starts=2", "output=out")
    done = cli("run", *keys, "instances.shop=[ordinary,blocking]")
    assert (
        done.returncode == 0 and "shop: ordinary" in done.stdout and "shop: blocking" in done.stdout
    )
    assert cli("run", *keys, "instances.setups=[10,50]").returncode == 0
    runs = flowshop.load_results("out")
    assert runs.groupby("shop").size().to_dict() == {"blocking": 8, "ordinary": 24}
    assert (runs.rpd >= 0).all() and runs.rpd.max() < 10
    assert cli("verify", "out", "--prove").stdout.endswith("32 runs: 0 failed\n")
    assert cli("report", "out").returncode == 0
    shops = sorted(path.name for path in Path("out/report").iterdir())
    assert shops == ["blocking", "ordinary", "setups_10", "setups_50"]
    table = report.instance_table(report.load_study("out", shop="blocking"))
    assert set(table.instance) == {"ta001_blocking", "ta002_blocking"}
    with pytest.warns(InputWarning, match="showing ordinary only: for blocking, setups_10"):
        report.load_study("out")
    assert "shop must be one of ordinary" in cli("report", "out", "--shop", "no_wait").stderr


def test_a_mixture_is_refused_before_ray(no_ray):
    done = cli("run", "instances=ta001", "instances.shop=no_idle", "instances.setups=50")
    assert done.returncode == 2 and "the no_idle shop with setups is not supported" in done.stderr


def test_large_set_ups_reach_a_worker_once(shared_ray, monkeypatch):
    Path("mylab.py").write_text(
        "import time\n"
        "seen = {}\n"
        "def count(instance, start, seed, time_limit):\n"
        "    time.sleep(0.3)\n"
        "    seen[id(instance)] = instance\n"
        "    assert len(seen) == 1 and instance.setups.max() == 49\n"
        "    return start\n"
    )
    take, batches = SweepWork.take, []
    monkeypatch.setattr(SweepWork, "take", lambda *own: batches.append(take(*own)) or batches[-1])
    keys = {"instances.setups": 50, "algorithms": "mylab:count", "starts": 5, "workers": 1}
    assert len(flowshop.run(instances="ta091", **keys, output="out")) == 5
    assert len(batches) > 1
    assert all(len(pickle.dumps(batch.__getstate__()["chunks"])) < 10_000 for batch in batches)


def test_schedules_show_set_ups_blocking_and_releases():
    def rows(*arguments):
        options = "--s", 1, "--schedule", "plan.csv", "--gantt", "plan.svg"
        assert cli("solve", *arguments, *options).returncode == 0
        return list(csv.DictReader(Path("plan.csv").read_text().splitlines()))

    blocked = rows("ta001", "--shop", "blocking")
    assert (
        blocked[10]["blocked_end"] == blocked[11]["start"]
        and "blocked" in Path("plan.svg").read_text()
    )
    set_up = rows("ta001", "--setups", 50)
    assert (
        set_up[5]["setup_start"] == set_up[0]["end"] != set_up[5]["setup_end"] == set_up[5]["start"]
    )
    released = rows(ROOT / "tests/data/shops/release.csv")
    assert all(int(row["start"]) >= int(row["release_date"]) for row in released)
    assert "release" in Path("plan.svg").read_text()
