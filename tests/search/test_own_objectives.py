"""A user's cost as the objective."""

import itertools
import json
import sys
from pathlib import Path

import naive
import numba
import numpy as np
import pytest
from helpers import cli, random_times, store, stored_rows

import flowshop
from flowshop import InputError, Instance, report
from flowshop.problem.user_costs import cost_of, rank_of

INSTANCE = Instance(random_times(7, 3, top=30), due_dates=range(7))


def bumpy(instance, order):
    """Of either sign, and not whole."""
    total = 0.0
    for position in range(len(order)):
        total += np.sin(instance.times[order[position], 0] * (position + 1.0)) * 9
    return total + instance.due_dates[order[0]]


def flow_time(instance, order):
    return sum(naive.makespan(instance.times.tolist(), order[: k + 1]) for k in range(len(order)))


def test_ranks_sort_as_costs_do():
    costs = [-np.inf, -(2**53), -2.5, -1e-300, 0, 1e-300, 2, 2.5, 2**53, np.inf]
    ranks = list(map(rank_of, costs))
    assert ranks == sorted(set(ranks)) and list(map(cost_of, ranks)) == costs


@pytest.mark.parametrize("cost", [bumpy, numba.njit(bumpy)])
def test_the_searches_that_need_only_whole_orders(cost):
    least = min(bumpy(INSTANCE, order) for order in itertools.permutations(range(7)))
    result = flowshop.search(INSTANCE, 2, objective=cost)
    assert result.value == pytest.approx(bumpy(INSTANCE, result.order)) and not result.optimal
    assert result.order == flowshop.search_permutations(lambda o: bumpy(INSTANCE, o), 7, 2).order
    assert flowshop.multistart(INSTANCE, 2, iterations=5, objective=cost).value <= result.value
    solved = flowshop.solve(INSTANCE, 60, objective=cost)
    assert (solved.value, solved.optimal) == (pytest.approx(least), True) and least < 0


@pytest.mark.parametrize(
    ("algorithm", "said"),
    [
        (flowshop.neh, "partial_orders=True"),
        (flowshop.iterated_greedy, "partial_orders=True"),
        (flowshop.anneal, "annealing is for"),
        (flowshop.beam_search, "beam search is for"),
        (flowshop.optimum, "branch and bound is for"),
    ],
)
def test_the_others_say_why_not(algorithm, said):
    with pytest.raises(InputError, match=said):
        algorithm(INSTANCE, objective=bumpy)


def test_a_monotone_cost_serves_as_the_built_in_one_does():
    cost = flowshop.objective(monotone=True)(lambda instance, order: flow_time(instance, order))
    pruned, plain = (flowshop.search(INSTANCE, 3, objective=own) for own in (cost, flow_time))
    assert pruned.order == plain.order and pruned.nodes_pruned > plain.nodes_pruned == 0
    best = flowshop.solve(INSTANCE, objective="flowtime").value
    assert (
        flowshop.iterated_greedy(INSTANCE, iterations=40, removed=3, objective=cost).value == best
    )


LAB = """
import pathlib, flowshop
pathlib.Path("imported").touch()

@flowshop.objective(partial_orders=True)
def weighted(instance, order):
    return sum(k * int(instance.times[job, 0]) for k, job in enumerate(order))
"""


@pytest.mark.usefixtures("no_figures")
def test_a_sweep_is_reported_without_its_code_and_verified_with_it():
    Path("mylab.py").write_text(LAB)
    Path("known.csv").write_text("instance,makespan\nta001,5000\nta002,5000\n")
    keys = ("instances=ta001-ta002", "objective=mylab:weighted", "best_known=known.csv", "s=1")
    store("out", *keys, "algorithms=[s_opt,neh,ig_classic]", "ig.iterations=2", "starts=2")
    runs = stored_rows("out")
    assert runs.objective.str.fullmatch("mylab:weighted@[0-9a-f]{8}").all()
    assert (runs.rpd == (runs.value - 5000) / 50).all() and (runs.lower_bound == -np.inf).all()
    for path in ("mylab.py", "imported"):
        Path(path).unlink()
    sys.modules.pop("mylab")
    assert cli("report", "out", "--objective=mylab:weighted").returncode == 0
    assert report.appendix_table("out")["best known"].tolist() == [5000, 5000]
    unchecked = cli("verify", "out", "--prove")
    assert unchecked.returncode == 0 and "a user's objective" in unchecked.stderr
    assert not Path("imported").exists()
    checked = cli("verify", "out", "--prove", "--run-code")
    assert checked.returncode == 0 and "a user's objective" not in checked.stderr
    assert "is the same" in cli("replay", "out", runs.run_id[0], "--run-code").stdout


def test_the_command_solves_it_and_draws_no_false_schedule():
    Path("mylab.py").write_text(LAB)
    command = ("solve", "ta001", "--objective=mylab:weighted", "--s=1")
    answer = json.loads(cli(*command, "--json").stdout)
    assert (answer["makespan"], answer["proved_bound"], answer["certified_s"]) == (None, None, 1)
    assert "1-optimal" in cli(*command).stdout
    assert "knows the timetable" in cli(*command, "--gantt=a.svg").stderr
    assert "cannot load the objective" in cli("run", "objective=mylab:other").stderr
