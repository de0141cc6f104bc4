"""A false answer never leaves the product."""

import itertools

import numpy as np
import pytest
from helpers import cli

import flowshop
from flowshop import InputError, InternalError
from flowshop.config.composition import compose
from flowshop.config.planned_sweep import plan_sweep
from flowshop.problem.problem import problem_of
from flowshop.runner.dealing.backlog import Backlog
from flowshop.runner.worker.execution import execute
from flowshop.search.algorithms import s_opt
from flowshop.search.checking import check_answer
from flowshop.search.registry import built_in
from flowshop.store.survey import Survey


def with_faulty_kernels(monkeypatch):
    """They get other times than the instance has."""
    from flowshop.search.local import makespan

    sound = makespan.new_sequence
    monkeypatch.setattr(makespan, "new_sequence", lambda ticks, *more: sound(ticks + 1, *more))


@pytest.mark.parametrize("name", built_in())
def test_each_algorithm_withholds_a_false_value(name, monkeypatch):
    with_faulty_kernels(monkeypatch)
    instance = flowshop.Instance([[0, 0], [0, 0], [0, 0]])
    with pytest.raises(InternalError, match=r"has the makespan 0, but the search gave 4.*report"):
        built_in()[name].call(instance, time_limit=0.0, s=1, iterations=1)


def test_so_do_the_command_and_the_test_of_an_order(monkeypatch):
    with_faulty_kernels(monkeypatch)
    done = cli("solve", "ta001", "--s=1")
    assert (done.returncode, done.stdout) == (1, "") and done.stderr.startswith("internal error")
    with pytest.raises(InternalError):
        flowshop.is_s_optimal(flowshop.load_instance("ta001"), range(20), 1)


@pytest.mark.parametrize(
    ("order", "bound", "fault"),
    [
        ([0, 0], 0, "no permutation"),
        ([0, 2], 0, "no permutation"),
        ([1], 0, "no permutation"),
        ([1, 0], 8, "has the makespan 7, below the proved bound 8"),
    ],
)
def test_other_faults_are_named(order, bound, fault):
    with pytest.raises(InternalError, match=fault):
        check_answer(problem_of(flowshop.Instance([[3, 2], [1, 4]])), order, 7, bound)


def test_in_a_sweep_the_very_run_fails_and_is_not_tried_again(monkeypatch):
    groups, failures = plan_sweep(compose(["instances=ta021", "s=1", "starts=9"])).groups, []
    spoilt = flowshop.search(groups[0].instance, 1, *groups[0].seeds(np.array([4]))).order
    sound = s_opt.recomputed

    def recomputed(problem, orders):
        pairs = zip(orders.tolist(), sound(problem, orders), strict=True)
        return [truth._replace(value=1) if order == spoilt else truth for order, truth in pairs]

    monkeypatch.setattr(s_opt, "recomputed", recomputed)
    backlog, stored = Backlog(groups, Survey(), failures.append), []
    while backlog.waiting:
        outcome = execute(batch := backlog.take(1, 1), np.inf, "")
        backlog.settle(batch, outcome.progress)
        stored += outcome.runs["start"].to_pylist()
        monkeypatch.undo()
    assert sorted(stored) == [0, 1, 2, 3, 5, 6, 7, 8]
    assert [(own["start"], own["reason"][:13]) for own in failures] == [(4, "InternalError")]


def test_a_cost_that_does_not_repeat_is_the_users_fault():
    calls, instance = itertools.count(), flowshop.Instance([[3, 2], [1, 4], [2, 2]])
    with pytest.raises(InputError, match="must depend on the instance and the order alone"):
        flowshop.search(instance, 1, objective=lambda instance, order: next(calls))
    with pytest.raises(InputError, match="must repeat"):
        flowshop.search_permutations(lambda order: next(calls), 3)
