"""Parallel machines: the rule, what may be claimed, and the way from a file to a report."""

import csv
import json
import pickle
from itertools import pairwise, permutations, product
from pathlib import Path

import naive_shops
import numpy as np
import pytest
from helpers import LINES, SHARED, SHOPS, cli, example, needs_shared, store

import flowshop
from flowshop import InputError, InputWarning, Instance, load_instance
from flowshop.problem.instance import shop_of
from flowshop.problem.problem import problem_of
from flowshop.problem.shops.hybrid import Hybrid

KINDS = pytest.mark.parametrize("kind", sorted({*SHOPS} - {*LINES}))
TIMES = [[3, 8, 3], [4, 6, 5], [1, 1, 8], [7, 8, 5]]


@KINDS
def test_the_timetable_and_the_kernel_follow_the_rule(kind):
    for seed, jobs in enumerate([*range(1, 9), 40, 41, 130, 530]):
        instance = example(kind, jobs, 1 + seed % 6, seed)
        order = np.random.default_rng(seed).permutation(jobs)
        table, ends = shop_of(instance).timetable(order), naive_shops.hybrid(instance, order)
        assert table.completions.tolist() == ends
        assert flowshop.evaluate(instance, order, "flowtime") == sum(ends)
        begins = table.spans["setup"][0] if table.spans else table.starts
        held = sorted(zip(table.resources.flat, begins.flat, table.ends.flat, strict=True))
        assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(held))


def all_schedules(instance):
    """The jobs' ends, for every sequence at every stage. Those include the best schedules."""
    found = {tuple(instance.release_dates)}
    for times, count in zip(instance.times.T, instance.machines_per_stage, strict=True):
        arrived, found = found, set()
        for arrivals, sequence in product(arrived, permutations(range(instance.jobs))):
            free, ends = [0] * count, list(arrivals)
            for job in sequence:
                ends[job] = max(ends[job], min(free)) + times[job]
                free[free.index(min(free))] = ends[job]
            found.add(tuple(ends))
    return np.array(list(found))


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_hold_for_all_schedules(seed):
    instance = example("ordinary+release_dates+machines_per_stage", 4, 1 + seed % 3, seed)
    ends = all_schedules(instance)
    assert instance.lower_bound <= ends.max(axis=1).min()
    assert problem_of(instance, "flowtime").floor <= ends.sum(axis=1).min()
    late = np.maximum(ends - instance.due_dates, 0) @ instance.weights
    assert problem_of(instance, "tardiness").floor <= late.min()


def test_the_best_order_is_not_called_optimal():
    instance = Instance(TIMES, release_dates=[0] * 4, machines_per_stage=[2, 1, 2])
    assert all_schedules(instance).max(axis=1).min() == 29
    for result in (
        flowshop.solve(instance),
        flowshop.search(instance, 3),
        flowshop.adaptive(instance, 1),
    ):
        assert (result.makespan, result.certified_s, result.optimal) == (30, 3, False)
        assert result.proved_bound <= 29 and result.status == "done"
    Path("shop.txt").write_text(
        "4 3\n2 1 2\n" + "\n".join(" ".join(map(str, row)) for row in TIMES)
    )
    said = cli("solve", "shop.txt").stdout
    assert "the best of all orders, but a schedule that no order gives may be better" in said


def test_solve_stops_at_the_stage_bound():
    result = flowshop.solve(Instance([[1, 9, 1]] * 30, machines_per_stage=[3, 3, 3]), 60)
    assert (result.makespan, result.optimal, result.iterations) == (92, True, 0)


def test_single_machines_are_the_released_instance():
    for counts in (1, [1] * 5):
        assert load_instance("ta001", machines_per_stage=counts).best_known == 1278
    instance = load_instance("ta001", machines_per_stage=3)
    assert (instance.name, instance.machines_per_stage) == ("ta001_hybrid_3", [3] * 5)
    assert instance.best_known is None
    assert pickle.loads(pickle.dumps(shop_of(instance))).identity() == shop_of(instance).identity()


@pytest.mark.parametrize("counts", [0, [2, 2], [2, 0, 2], 101, 1.5, "2", [[2] * 3]])
def test_bad_counts_are_refused(counts):
    for make in (Instance, load_instance):
        with pytest.raises(InputError, match="machines_per_stage must be"):
            make(TIMES, machines_per_stage=counts)


@pytest.mark.parametrize("other", [{"shop": "blocking"}, {"factories": 2}, {"passes": 3}])
def test_mixtures_are_refused_by_name(other):
    with pytest.raises(InputError, match=r"machines_per_stage.* not supported"):
        Instance(TIMES, machines_per_stage=2, **other)


def test_a_sweep_verifies_and_verify_finds_a_clash(no_figures, monkeypatch):
    keys = "instances=ta001-ta002", "instances.machines_per_stage=[2,3,1,2,2]", "starts=1"
    store("out", *keys, "algorithms=[s_opt,neh,anneal]", "s=2", "anneal.sweeps=9")
    assert cli("verify", "out", "--prove").stdout.endswith(" 6 runs: 0 failed\n")
    assert "is the same" in cli("replay", "out", flowshop.load_results("out").run_id[0]).stdout
    assert cli("report", "out").returncode == 0
    monkeypatch.setattr(Hybrid, "resources", lambda shop, orders: 0 * shop.ends(orders))
    assert cli("verify", "out").stdout.count("two things at once") == 6


def test_a_schedule_and_a_chart_have_each_machine():
    options = "--machines-per-stage", "2,1,3,2,2", "--s", 1, "--setups", 50
    done = cli("solve", "ta001", *options, "--schedule", "a.csv", "--gantt", "a.svg", "--json")
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert len({row["machine"] for row in rows}) == 10 and "M3.3" in Path("a.svg").read_text()
    assert max(int(row["end"]) for row in rows) == json.loads(done.stdout)["makespan"]


@needs_shared
def test_the_three_families_of_files_are_read():
    folder = SHARED / "instances/stages"
    first = load_instance(folder / "1.txt")
    assert (first.name, first.best_known, first.machines_per_stage) == ("hybrid_1", 961, [3] * 5)
    assert load_instance(folder / "instancia_10_5_1.txt").times[:2, 0].tolist() == [5, 46]
    assert load_instance(folder / "j10c5a2.txt").lower_bound == 88
    with pytest.warns(InputWarning, match="square.*'orientation'"):
        assert load_instance(folder / "j10c10c1.txt").times[:2, 0].tolist() == [15, 14]
