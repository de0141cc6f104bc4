"""What a sweep settles before Ray starts."""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import ROOT, cli

import flowshop
from flowshop.config.composition import compose, named_sets
from flowshop.config.expansion import given
from flowshop.config.planned_sweep import plan_sweep
from flowshop.cpus import granted_cpus
from flowshop.runner.dealing.backlog import Backlog
from flowshop.search.registry import all_options
from flowshop.store.survey import Survey

pytestmark = pytest.mark.usefixtures("no_ray")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("instances.select=[ta121]", "'ta121'"),
        ("instances.select=[]", "instances.select"),
        ("instances=tailard", "tailard"),
        ("experiment=nope", "nope"),
        ("start=3", "did you mean 'starts'"),
        ("+start=3", "'start'"),
        ("~starts", "'starts'"),
        ("starts", "starts"),
        ("s=0", "not 0"),
        ("s=[1,-2]", "not -2"),
        ("s=1,2", "1,2"),
        ("s=[1,2", "s=[1,2"),
        ("starts=2.5", "2.5"),
        ("starts=${nothing}", "nothing"),
        ("time_limit=-1", "not -1"),
        ("workers=0", "not 0"),
        ("init=greedy", "'greedy'"),
        ("algorithms=[tabu]", "'tabu'"),
        ("algorithms=adaptive", "time_limit"),
        ("algorithms=nowhere:solve", "No module named 'nowhere'"),
        ("algorithms=math:sqrt", "must take (instance, start, seed, time_limit)"),
        ("+params.depth=3", "params.depth"),
        ("ig.removed=0", "ig.removed"),
        ("address=somewhere", "'somewhere'"),
        ("best_known=missing.csv", "missing.csv"),
        (f"output={os.devnull}/out", os.devnull),
        ("instances=taillard starts=1000000", "360,000,000 runs"),
        ("experiment=paper starts=2", "starts=2 would have no effect"),
        ("experiment=paper s=[1]", "s=[1] would have no effect"),
        ("--multirun s=1,0", "not 0"),
        ("--multirun hydra/launcher=absent", "launcher absent is not supported"),
        ("--multirun hydra.launcher._target_=a.JoblibLauncher", "use workers=N"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(arguments, named):
    done = cli("run", *arguments.split())
    assert done.returncode == 2
    assert named in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert os.listdir() == []


def test_a_hopeless_s_is_pointed_out_unless_there_is_a_limit():
    command = ("run", "instances.select=ta111", "s=3", "dry_run=true")
    assert "s = 3 looks hopeless" in cli(*command).stderr
    assert cli(*command, "time_limit=1").stderr == ""
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("override", "runs"),
    [("instances=small", "1,800"), ("instances=random", "300"), ("instances=taillard", "3,600")],
)
def test_named_sets_are_planned(override, runs):
    assert cli("run", override, "dry_run=true").stdout.split()[-4:] == ["all", runs, "0", runs]


@pytest.mark.parametrize("name", ["a b.txt", "x=1~.txt", "цех.txt", "1e5", "it's.txt", "a(1).txt"])
def test_paths_need_no_inner_quotes(name):
    Path(name).write_text("3 2\n1 2\n3 4\n5 6\n")
    planned = plan_sweep(compose([f"instances.select=[ta001,{name}]", f"output=out,{name}"]))
    assert [instance.jobs for instance in planned.instances] == [20, 3]
    assert planned.sweep.output == Path(f"out,{name}")


def test_hydras_own_flags_work():
    assert "starts: 7" in cli("run", "--cfg", "job", "starts=7").stdout
    assert "experiment: paper, quick" in cli("run", "--help").stdout
    Path("mine/instances").mkdir(parents=True)
    Path("mine/instances/two.yaml").write_text("select: [ta001, ta002]")
    done = cli("run", "--config-dir", "mine", "instances=two", "dry_run=true")
    assert done.stdout.split()[-1] == "60"
    assert os.listdir() == ["mine"]


@pytest.mark.parametrize(
    ("instances", "count"),
    [
        (["ta001", "ta002"], 2),
        ([np.arange(12).reshape(4, 3), "ta001"], 2),
        (np.arange(12).reshape(4, 3), 1),
        ([[1, 2], [3, 4]], 1),
        ([[[1, 2], [3, 4]], [[5, 6]]], 2),
        (flowshop.load_instances("20x5"), 10),
        (flowshop.load_instance("ta001"), 1),
        ("demo", len(flowshop.load_instances(named_sets()["demo"]))),
    ],
)
def test_a_notebook_may_pass_lists_matrices_and_ranges(capsys, instances, count):
    flowshop.run(instances=instances, s=range(1, 3), starts=np.int64(2), dry_run=True)
    assert capsys.readouterr().out.split()[-1] == str(4 * count)


def test_long_runs_go_first_and_one_by_one_and_short_ones_in_batches():
    planned = plan_sweep(compose(["instances.select=[ta001,ta111]", "s=[1,2]", "starts=50"]))
    backlog, batches = Backlog(planned.groups, Survey(), None), []
    while backlog.waiting:
        batch = backlog.take(0.25, workers=2)
        batches.append(
            [(g.instance.jobs, g.setting.s, k) for g, starts, _ in batch for k in starts]
        )
    long = [[run for run in batch if run[:2] == (500, 2)] for batch in batches]
    assert list(filter(None, long)) == [[(500, 2, start)] for start in range(50)]
    assert {run[0] for batch in batches[:49] for run in batch} == {500}
    assert len(batches) < 110
    assert len({run for batch in batches for run in batch}) == sum(map(len, batches)) == 200


def test_granted_cpus_heed_masks_slurm_and_quotas(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    assert granted_cpus(tmp_path) == 16
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "8")
    assert granted_cpus(tmp_path) == 8
    (tmp_path / "cpu.max").write_text("350000 100000")
    assert granted_cpus(tmp_path) == 3


@pytest.mark.parametrize("unused", ["ig.removed=4", "strategy=best algorithms=neh"])
def test_an_option_that_no_algorithm_takes_is_reported(unused):
    done = cli("run", *unused.split(), "dry_run=true")
    assert done.returncode == 0
    assert f"warning: {unused.split()[0]} has no effect on" in done.stderr


def test_the_config_lists_each_option_with_its_default():
    config = yaml.safe_load((ROOT / "conf/config.yaml").read_text())
    for key, option in all_options().items():
        assert key.partition(".")[0] in config
        assert given(config, option) == option.default


def test_a_part_may_have_instances_of_its_own():
    changes = [{}, {"shop": "blocking"}, {"select": "ta011", "release_dates": 0.5}]
    parts = [{"instances": own} for own in changes]
    groups = plan_sweep(compose(["instances=ta001", "s=1"]) | {"parts": parts}).groups
    assert [g.instance.name for g in groups] == ["ta001", "ta001_blocking", "ta011_release_dates"]
    assert groups[2].instance.release_dates[:3].tolist() == [715, 209, 589]
