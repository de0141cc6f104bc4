"""Flow time, tardiness and re-entrant shops, against enumeration."""

import csv
import json
from decimal import Decimal
from itertools import combinations, permutations
from pathlib import Path

import naive
import naive_greedy
import numpy as np
import pytest
from helpers import KINDS, SHARED, cli, needs_shared, random_times, shop, store, stored_rows
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop import InputError, Instance, load_instance, report, theory
from flowshop.problem.problem import problem_of
from flowshop.search.local import new_local_search


@st.composite
def shops(draw, kinds=KINDS, max_jobs=6):
    objective, passes = draw(st.sampled_from(kinds))
    size = draw(st.integers(1, max_jobs)), draw(st.integers(1, 4))
    top = draw(st.sampled_from([100, 10, 3, 1]))
    return objective, *shop(objective, passes, *size, draw(st.integers(0, 2**32)), top)


@pytest.mark.parametrize(("objective", "passes"), [*KINDS, ("makespan", 1)])
@pytest.mark.parametrize("jobs", [1, 2, 31, 32, 33, 34, 66])
def test_every_gap_is_priced_exactly(objective, passes, jobs):
    instance, cost = shop(objective, passes, jobs, 3, jobs)
    for length in {0, jobs // 2, jobs - 1}:
        rest = list(range(length, 0, -1))
        values = flowshop.insertion_values(instance, rest, 0, objective)
        assert values.tolist() == [cost([*rest[:k], 0, *rest[k:]]) for k in range(length + 1)]
        assert flowshop.evaluate(instance, rest, objective) == cost(rest)


@settings(max_examples=200)
@given(shops(), st.integers(1, 7), st.sampled_from(["first", "best"]))
def test_search_ends_exactly_s_optimal(case, s, strategy):
    objective, instance, cost = case
    start = list(range(instance.jobs))
    result = flowshop.search(instance, s, start=start, strategy=strategy, objective=objective)
    assert (result.initial_value, result.value) == (cost(start), cost(result.order))
    assert result.makespan == max(
        naive.ends(instance.times, start[:0] + result.order, instance.passes).values()
    )
    assert (result.certified_s, result.status) == (s, "done")
    assert naive.is_local_optimum(cost, result.order, s)
    assert result.proved_bound <= min(map(cost, permutations(start)))


@pytest.mark.parametrize(("objective", "passes"), KINDS)
@pytest.mark.parametrize("level", [2, 3])
def test_a_level_finds_the_first_improving_set(objective, passes, level):
    improved = 0
    for seed in range(3000):
        instance, cost = shop(objective, passes, 9 if level == 2 else 7, 4, seed)
        order = flowshop.search(instance, level - 1, seed, objective=objective).order
        if flowshop.is_s_optimal(instance, order, level, objective):
            assert seed > 3 or naive.is_local_optimum(cost, order, level)
            continue
        for positions in combinations(range(len(order)), level):
            orders = [[job for k, job in enumerate(order) if k not in positions]]
            for job in (order[k] for k in positions):
                orders = [[*p[:g], job, *p[g:]] for p in orders for g in range(len(p) + 1)]
            if (expected := min(map(cost, orders))) < cost(order):
                break
        local = new_local_search(problem_of(instance, objective))
        local.start(None)
        value = local.take(
            local._improving(4, False, True), np.arange(level), local.go_to(np.array(order))
        )
        assert value == cost(local.order.tolist()) == expected < cost(order)
        if (improved := improved + 1) == 3:
            return
    pytest.fail("too few improvable orders")


@settings(max_examples=150)
@given(shops(max_jobs=12), st.integers(2, 3), st.sampled_from(["first", "best"]))
def test_pruning_changes_only_the_work(case, s, strategy):
    options = {"objective": case[0], "strategy": strategy}
    pruned, plain = (flowshop.search(case[1], s, pruning=p, **options) for p in (True, False))
    assert (pruned.order, pruned.moves, plain.nodes_pruned) == (plain.order, plain.moves, 0)


@pytest.mark.parametrize(("objective", "passes"), KINDS)
@pytest.mark.parametrize("jobs", [12, 40])
def test_descent_neh_and_iterated_greedy_match_their_twins(objective, passes, jobs):
    instance, cost = shop(objective, passes, jobs, 3, 1)
    start = list(range(jobs))
    assert flowshop.search(instance, 1, start=start, objective=objective).order == naive.descend(
        cost, start
    )
    totals = instance.times.sum(axis=1)
    key = {"makespan": -totals, "flowtime": totals, "tardiness": instance.due_dates}[objective]
    order = []
    for job in sorted(start, key=key.__getitem__):
        order = naive.insert_last_best(cost, order, job)
    assert flowshop.neh(instance, objective=objective).order == order
    if jobs < 20:
        options = {"iterations": 8, "removed": 3, "temperature": 0, "start": order}
        found = flowshop.iterated_greedy(instance, 5, objective=objective, **options)
        assert found.order == naive_greedy.without_worsening(cost, order, 5, 8, 3)


@pytest.mark.parametrize(
    ("unit", "weight", "bits"),
    [
        (108, 1, [16, 32, 32]),
        (1, 300, [16, 32, 32]),
        (108, 13_000, [16, 32, 32]),
        (108, 20_000, [16, 64, 32]),
        (2**18, 1, [32, 32, 32]),
        (2**24, 9, [64, 64, 64]),
    ],
)
def test_no_sum_wraps_at_the_edge_of_its_width(unit, weight, bits):
    for seed in range(8):
        times = np.array(random_times(5, 3, seed, 86))
        times[0, :] = times[:, -1] = 86  # a staircase that reaches the bound on the makespan
        instance = Instance(times * unit, [0] * 5, [weight] * 5)
        problem = problem_of(instance, "tardiness")
        assert [
            8 * t.itemsize for t in (problem.lane_type, problem.sum_type, problem.bound_type)
        ] == bits
        cost = naive.cost_of("tardiness", instance.times.tolist(), [0] * 5, [weight] * 5)
        result = flowshop.search(instance, 4, seed, objective="tardiness")
        assert result.value == cost(result.order) == min(map(cost, permutations(range(5))))


def test_a_bound_that_wraps_only_costs_time():
    times = np.array(random_times(14, 6)) * 20
    narrow, wide = (Instance(times, [0] * 14, [37, 90] * 7) for _ in range(2))
    problem_of(narrow, "tardiness").bound_type = np.dtype(np.uint16)
    wrapping, exact = (flowshop.search(i, 3, objective="tardiness") for i in (narrow, wide))
    assert wrapping.order == exact.order
    assert wrapping.nodes_evaluated > exact.nodes_evaluated


def test_decimals_are_exact_and_overflow_is_refused():
    instance = Instance([[0.1, 0.2], [0.7, 0.1]], [0.25, Decimal("0.125")], [0.1, 3])
    result = flowshop.search(instance, objective="tardiness")
    assert (result.order, result.value, result.makespan) == ([1, 0], 2.1, 1.0)
    with pytest.raises(InputError, match=r"flow time .* could exceed 2\^53"):
        flowshop.search(Instance([[2**49]] * 8), objective="flowtime")


@given(shops(KINDS[:2], max_jobs=7), st.data())
def test_the_bound_of_the_theory_holds(case, data):
    objective, instance, cost = case
    out = data.draw(st.integers(1, min(3, instance.jobs)))
    order = data.draw(st.permutations(range(instance.jobs)))
    staying, gaps = order[out:], st.integers(0, instance.jobs - out)
    placements = list(zip(order, sorted(data.draw(gaps) for _ in range(out)), strict=False))
    whole = list(staying)
    for job, gap in reversed(placements):
        whole.insert(gap, job)
    bound = theory.insertion_bound(instance, staying, placements, objective)
    assert cost(staying) <= bound <= cost(whole)
    assert bound == cost(whole) or out > 1 or placements[0][1] < len(staying)
    assert theory.path_weights(instance, staying, "flowtime").sum(axis=1).tolist() == list(
        range(len(staying), -1, -1)
    )


@needs_shared
def test_the_published_flow_time_schedules_have_their_values():
    for row in csv.DictReader(
        (SHARED / "data/taillard_flowtime_schedules.csv").read_text().splitlines()
    ):
        instance, order = load_instance(row["name"]), list(map(int, row["order_0_based"].split()))
        problem = problem_of(instance, "flowtime")
        assert (
            problem.value(np.array(order))
            == new_local_search(problem).go_to(np.array(order))
            == int(row["flowtime"])
        )
        assert problem.floor < problem.best_known <= int(row["flowtime"])


def test_due_dates_and_passes_make_other_instances():
    plain, seeded = load_instance("ta011"), load_instance("ta011", due_dates=[0.4, 0.6])
    assert plain.fingerprint == Instance(plain.times, "a name").fingerprint != seeded.fingerprint
    assert (
        0.3 * plain.lower_bound - 1
        <= seeded.due_dates.min()
        < seeded.due_dates.max()
        <= 0.9 * plain.lower_bound
    )
    twice = load_instance("ta011", passes=2)
    assert (twice.name, twice.machines, twice.best_known) == ("reentrant2_ta011", 5, None)


@pytest.mark.parametrize("limit", [0, 0.003, 0.05])
@pytest.mark.parametrize(("objective", "passes"), KINDS[1:3])
def test_a_search_cut_short_claims_only_what_it_proved(objective, passes, limit):
    instance, cost = shop(objective, passes, 90, 5, 1)
    for search in (flowshop.adaptive, flowshop.iterated_greedy, flowshop.multistart):
        result = search(instance, time_limit=limit, objective=objective)
        assert (result.status, result.value) == ("time_limit", cost(result.order))
        assert sorted(result.order) == list(range(90))
        s = result.certified_s
        assert s == 0 or flowshop.is_s_optimal(instance, result.order, s, objective)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("objective=tardiness", "instances.due_dates=[0.4,0.6]"),
        ("objective=flowtime strategy=gradient", "gradient"),
        ("objective=lateness", "'lateness'"),
        ("instances.passes=3", "cannot be 3 passes"),
        ("instances.due_dates=[2,1]", "tightness"),
    ],
)
def test_what_has_no_meaning_is_refused_before_ray(no_ray, arguments, named):
    done = cli("run", *arguments.split())
    assert done.returncode == 2
    assert named in done.stderr


def test_one_folder_keeps_three_objectives_apart(shared_ray):
    Path("mylab.py").write_text(
        "import flowshop\n"
        "def own(instance, start, seed, time_limit, objective):\n"
        "    return flowshop.search(instance, 1, start=start, objective=objective)\n"
    )
    keys = {
        "s": 1,
        "starts": 2,
        "objective": ["makespan", "flowtime", "tardiness"],
        "output": "out",
    }
    instances = {"select": "ta011", "due_dates": [0.4, 0.6]}
    runs = flowshop.run(instances=instances, algorithms=["s_opt", "mylab:own"], **keys)
    assert (
        runs.groupby(["objective", "start"]).value.agg(["size", "nunique"]).values.tolist()
        == [[2, 1]] * 6
    )
    known = runs.groupby("objective").best_known.max().fillna(0).to_dict()
    assert known == {"makespan": 1582, "flowtime": 20911, "tardiness": 0}
    assert cli("verify", "out", "--prove").stdout.endswith("12 runs: 0 failed\n")
    with pytest.warns(flowshop.InputWarning, match="makespan only: for flowtime, tardiness"):
        assert report.instance_table("out").reference.tolist() == [1582] * 2
    table = report.class_table(report.load_study("out", objective="tardiness"))
    assert (table.mean_rpd.tolist(), table.best_rpd.tolist()) == ([50, 50], [0, 0])


def test_a_reentrant_sweep_verifies_and_reports():
    store("out", "instances.select=ta011", "instances.passes=2", "objective=flowtime", "starts=2")
    assert stored_rows("out").best_known.isna().all()
    assert cli("verify", "out").stdout.endswith("6 runs: 0 failed\n")
    assert "2 passes" in report.best_schedule_figure("out").axes[0].get_title("left")


def test_solve_shows_due_dates_and_late_jobs():
    options = ("--objective", "tardiness", "--due-dates", "0.4,0.6", "--passes", 2, "--s", 2)
    found = json.loads(cli("solve", "ta011", *options, "--json", "--schedule", "plan.csv").stdout)
    last = {row["job"]: row for row in csv.DictReader(Path("plan.csv").read_text().splitlines())}
    late = {
        job: int(row["end"]) - int(row["due_date"])
        for job, row in last.items()
        if row["tardiness"] != "0"
    }
    assert (list(late), sum(late.values())) == (found["late_jobs"], found["value"])


def test_weighted_flow_time_keeps_the_weights_of_a_file(no_figures):
    Path("plan.csv").write_text("job,A,B,weight,due\na,9,1,10,3\nb,1,2,1,3\nc,2,2,1,3\n")
    Path("best.csv").write_text("name,flow time,weighted flow time\nplan,21,126\n")
    objectives = "objective=[flowtime,weighted_flowtime]"
    store("out", "instances=plan.csv", objectives, "s=2", "starts=1", "best_known=best.csv")
    runs = stored_rows("out").set_index("objective")
    assert (
        runs.value.to_dict()
        == runs.best_known.to_dict()
        == {"flowtime": 21, "weighted_flowtime": 126}
    )
    assert cli("verify", "out").returncode == cli("report", "out").returncode == 0
    assert "126" in cli("solve", "plan.csv", "--objective", "weighted_flowtime").stdout
    assert (
        "ta001 has no weights" in cli("solve", "ta001", "--objective", "weighted_flowtime").stderr
    )
