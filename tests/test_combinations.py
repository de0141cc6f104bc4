"""Shop x objective x lane width x entry x strategy x threads x factories, against the timetable.

`.ci/run` has every pair of them, and `--all-combinations` has all. A new shop, objective or
algorithm joins without an edit.
"""

import functools
import math
from itertools import permutations, product

import naive
import numpy as np
import pytest
from combinations import BRIMS, Case, all_cases, pairs_of, pairwise_cases
from helpers import EVERYDAY_SHOPS

import flowshop
from flowshop import jit
from flowshop.config.plan import Group
from flowshop.problem.problem import problem_of
from flowshop.runner.dealing.proof_work import ProofWork
from flowshop.search.algorithms import s_opt
from flowshop.search.local import new_local_search
from flowshop.search.registry import built_in
from flowshop.search.result import order_in, solution_in
from flowshop.search.setting import Setting
from flowshop.search.sharing import team
from flowshop.search.stages import beam_pass

# Jobs and machines. The last size needs a second block of lanes.
SIZES = [(2, 2), (5, 1), (6, 3), (6, 4), (6, 2), (6, 5), (35, 3)]
MOST_ENUMERATED_JOBS = 6
LIMITS = {"iterations": 20, "width": 4, "sweeps": 20, "time_limit": 0.01}


def slow_if_wide(case):
    """Wider lanes compile all kernels again."""
    return pytest.param(case, marks=[] if case.width == "16" else pytest.mark.slow)


def pytest_generate_tests(metafunc):
    if "case" in metafunc.fixturenames:
        is_all = metafunc.config.getoption("all_combinations")
        cases = all_cases() if is_all else list(map(slow_if_wide, pairwise_cases()))
        metafunc.parametrize("case", cases, ids=str)


@pytest.fixture(autouse=True)
def threads_even_for_little_work(monkeypatch):
    monkeypatch.setattr(s_opt, "LEAST_SECONDS_FOR_THREADS", 0)
    monkeypatch.setattr(team, "SECONDS_ALONE", 0)
    monkeypatch.setattr(beam_pass, "LEAST_CELLS_FOR_A_THREAD", 0)


class Truth:
    """What the timetable says of a problem. Its times are whole, so ticks are units."""

    def __init__(self, problem):
        self.problem, self.jobs = problem, problem.shop.jobs
        self.given = lambda solution: problem.shop.as_given(np.array(solution))
        self.is_small = self.jobs <= MOST_ENUMERATED_JOBS
        self.highest_level = 3 if self.is_small else 1

    def values(self, orders):
        return self.problem.makespans_and_values(np.array(list(orders), int))[1].tolist()

    @functools.cached_property
    def optimum(self):
        return min(self.values(permutations(self.problem.random_starts([0])[0].tolist())))

    def is_s_optimal(self, order, s):
        return min(self.values(naive.neighbourhood(order, s, self.jobs))) == self.values([order])[0]

    def check(self, result):
        solution = solution_in(result).tolist()
        assert [result.value] == self.values([solution])
        assert result.makespan == flowshop.makespan(self.problem.instance, order_in(result))
        level = result.certified_s if self.is_small else min(result.certified_s, 1)
        assert self.is_s_optimal(solution, level)
        if self.is_small or result.optimal:
            rival = self.optimum if self.is_small else result.value
            assert result.proved_bound <= rival


def run_algorithm(case, truth, seed):
    algorithm, s = built_in()[case.entry], 1 + seed % 3 if truth.is_small else 2
    options = {"objective": case.objective, "strategy": case.strategy, "threads": case.threads}
    result = algorithm.call(truth.problem.instance, s=s, seed=seed, **options, **LIMITS)
    truth.check(result)
    if truth.is_small and case.entry == "s_opt":
        assert result.certified_s == s or result.status == "time_limit"
        plain = flowshop.search(truth.problem.instance, s, seed, **options, pruning=False)
        assert plain.factory_orders == result.factory_orders or result.status == "time_limit"


def run_is_s_optimal(case, truth, seed):
    instance, start = truth.problem.instance, truth.problem.random_starts([seed])[0]
    for s in range(1, truth.highest_level + 1):
        found = flowshop.search(instance, s, 0, truth.given(start), objective=case.objective)
        for solution in (start, start := solution_in(found)):
            said = flowshop.is_s_optimal(
                instance, truth.given(solution), s, case.objective, threads=case.threads
            )
            assert said == truth.is_s_optimal(solution.tolist(), s)


def check_prices(truth, seed, price, evaluate):
    order = np.random.default_rng(seed).permutation(truth.jobs)
    for length in {0, 1, 31, 32, 33, truth.jobs - 1} & set(range(truth.jobs)):
        rest, job = truth.problem.shop.solution_from(order[:length]), int(order[-1])
        orders = [np.insert(rest, gap, job) for gap in range(len(rest) + 1)]
        assert list(np.hstack(price(truth.given(rest), job))) == truth.values(orders)
        assert [evaluate(truth.given(orders[0]))] == truth.values(orders[:1])


def run_insertion_values(case, truth, seed):
    calls = flowshop.insertion_values, flowshop.evaluate
    given = truth.problem.instance
    check_prices(
        truth, seed, *(functools.partial(f, given, objective=case.objective) for f in calls)
    )


def run_jit(case, truth, seed):
    kernels, out = jit.kernels(truth.problem.instance, case.objective), np.empty(truth.jobs + 1)
    truth = Truth(truth.problem.line)
    price = functools.partial(jit.insertion_values, kernels, out=out)
    check_prices(truth, seed, price, functools.partial(jit.evaluate, kernels))
    order = np.random.default_rng(seed).permutation(truth.jobs)
    for s, part in product(range(1, truth.highest_level + 1), (order[2:].copy(), order)):
        jobs = sorted(part)
        assert [jit.descend(kernels, part, s)] == truth.values([part]) and sorted(part) == jobs
        assert truth.is_s_optimal(part.tolist(), s)


def proved(truth, seed, **options):
    """As `prove` does it, but without Ray."""
    problem = truth.problem
    work = ProofWork(Group(problem, Setting("prove", options), seed, 1), None, "")
    local = new_local_search(problem)
    while not work.is_finished:
        local.start(None)
        task = work.take(1e-3, 2, None)
        work.settle(task, task.piece.do(problem, local, lambda: math.inf))
    truth.check(result := work.result())
    return result


def run_prove_s(case, truth, seed):
    alone = flowshop.search(truth.problem.instance, 2, seed, objective=case.objective)
    assert proved(truth, seed, s=2).factory_orders == alone.factory_orders


def run_prove(case, truth, seed):
    if truth.is_small:
        assert proved(truth, seed).proved_bound == truth.optimum


def test_a_combination_gives_true_results(case):
    run = globals().get(f"run_{case.entry}", run_algorithm)
    for seed, size in enumerate(SIZES):
        problem = problem_of(case.instance(*size, seed), case.objective)
        assert case.width.startswith(str(8 * problem.lane_type.itemsize))
        run(case, Truth(problem), seed)


def test_the_chosen_cases_have_every_pair():
    some, everything = pairwise_cases(), all_cases(EVERYDAY_SHOPS, BRIMS)
    assert set().union(*map(pairs_of, some)) == set().union(*map(pairs_of, everything))
    assert {case.entry for case in some} >= set(built_in()) and isinstance(some[0], Case)
