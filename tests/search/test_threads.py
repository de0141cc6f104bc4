"""Several threads on one search, also more of them than there are cores."""

import itertools
import os
import signal
import threading
import time

import naive
import numpy as np
import pytest
from helpers import cli, example, random_times

import flowshop
from flowshop import InputError, Instance
from flowshop.problem.problem import problem_of
from flowshop.search.algorithms import s_opt
from flowshop.search.local.cycles import BatchCycle, SetCycle
from flowshop.search.sharing import set_ranges, subtrees, team
from flowshop.search.stages import beam_pass
from flowshop.search.stages.staged import StagedSearch


@pytest.fixture
def eager(monkeypatch):
    """Even the smallest work is cut up and shared."""
    monkeypatch.setattr(s_opt, "LEAST_SECONDS_FOR_THREADS", 0)
    monkeypatch.setattr(team, "SECONDS_ALONE", 0)
    monkeypatch.setattr(team, "PIECE_SECONDS", 1e-5)
    monkeypatch.setattr(set_ranges, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(subtrees, "_FIRST_NODES", 3)
    monkeypatch.setattr(beam_pass, "LEAST_CELLS_FOR_A_THREAD", 1)


@pytest.mark.parametrize(("jobs", "level"), [(3, 2), (7, 3), (35, 2), (67, 3)])
def test_the_cycles_number_each_set_once(jobs, level):
    sets = [list(own) for own in itertools.combinations(range(jobs), level)]
    batches = sorted((own for own in sets if own[0] % 32 == 0), key=lambda own: own[::-1])
    for cycle, cursors in ((SetCycle(jobs, level), sets), (BatchCycle(jobs, level), batches)):
        assert cycle.length == len(cursors)
        for rank in range(0, len(cursors), 1 + len(cursors) // 500):
            assert cycle.cursor(rank) == cursors[rank] and cycle.rank(cursors[rank]) == rank


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("strategy", ["first", "best"])
@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        ("ordinary", "makespan"),
        ("ordinary", "tardiness"),
        ("blocking", "makespan"),
        ("no_idle", "flowtime"),
        ("ordinary+passes", "makespan"),
    ],
)
def test_the_search_takes_the_same_steps_on_any_threads(shop, objective, strategy):
    for seed, (jobs, s) in enumerate([(12, 3), (14, 3), (36, 2), (20, 2), (2, 2)]):
        instance = example(shop, jobs, 5, seed)
        results = [
            flowshop.search(instance, s, seed, strategy=strategy, objective=objective, threads=k)
            for k in (1, 2, 5)
        ]
        assert len({(*r.order, r.value, r.moves, r.certified_s, r.status) for r in results}) == 1


@pytest.mark.usefixtures("eager")
def test_a_certificate_is_the_same_on_threads():
    instance = flowshop.load_instance("ta021")
    orders = [flowshop.search(instance, s, seed).order for s in (1, 2, 3) for seed in range(3)]
    alone = [flowshop.is_s_optimal(instance, order, 3) for order in orders]
    assert alone == [flowshop.is_s_optimal(instance, order, 3, threads=4) for order in orders]
    assert set(alone) == {True, False}


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize(("jobs", "top", "width"), [(40, 100, 150), (70, 3, 40), (9, 100, 7)])
def test_a_beam_is_the_same_on_any_threads(objective, jobs, top, width):
    instance = Instance(random_times(jobs, 12, top=top))
    results = [
        flowshop.beam_search(instance, width=width, objective=objective, threads=threads)
        for threads in (1, 2, 5)
    ]
    assert len({(*result.order, result.nodes_evaluated) for result in results}) == 1


@pytest.mark.usefixtures("eager")
def test_threads_prove_the_optimum():
    for seed in range(6):
        times = random_times(7, 9, seed)
        least = min(naive.makespan(times, order) for order in itertools.permutations(range(7)))
        result = flowshop.optimum(Instance(times), threads=4)
        assert (result.value, result.optimal) == (least, True)
    assert flowshop.optimum(flowshop.load_instance("ta014"), threads=3).proved_bound == 1377


def test_annealing_on_threads_repeats_and_is_no_worse():
    instance = flowshop.load_instance("ta051")
    one, three, again = (flowshop.anneal(instance, sweeps=50, threads=k) for k in (1, 3, 3))
    assert three.order == again.order and three.value <= one.value
    assert (three.iterations, three.status) == (150, "done")


LONG_WORK = {
    "search": lambda instance, limit: flowshop.search(instance, 5, time_limit=limit, threads=3),
    "beam": lambda instance, limit: flowshop.beam_search(instance, limit, width=50_000, threads=3),
    "optimum": lambda instance, limit: flowshop.optimum(instance, limit, threads=3),
    "anneal": lambda instance, limit: flowshop.anneal(instance, limit, threads=3),
    "solve": lambda instance, limit: flowshop.solve(instance, limit, threads=3),
}


@pytest.mark.parametrize("name", LONG_WORK)
def test_the_limit_holds_for_each_thread_and_ctrl_c_ends_them_all(name):
    instance = flowshop.load_instance("ta081")
    result = LONG_WORK[name](instance, 0.2)
    assert result.value == flowshop.makespan(instance, result.order)
    assert result.status == "time_limit" and result.cpu_seconds < 3 * 0.25
    assert result.cpu_seconds > (0.5 if name == "anneal" else 0.19)
    assert (np.diff([value for *_, value in result.trace]) <= 0).all()
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        LONG_WORK[name](instance, 1000)
    before = time.process_time()
    time.sleep(0.1)
    assert time.process_time() - before < 0.05  # no thread goes on


@pytest.mark.parametrize("threads", [0, 1.5, "many", True])
def test_a_bad_number_of_threads_is_refused(threads):
    with pytest.raises(InputError, match="threads must be"):
        flowshop.search(flowshop.load_instance("ta001"), threads=threads)


def test_the_command_takes_threads():
    assert "proved       optimal," in cli("solve", "ta001", "--threads", "all").stdout
    assert "--threads applies to" in cli("solve", "ta001", "--threads=2", "--algorithm=ig").stderr


@pytest.mark.parametrize("lucky", [0, 2])
def test_a_thread_that_reaches_the_bound_stops_the_others(lucky):
    staged = StagedSearch(problem_of(flowshop.load_instance("ta051")), np.arange(50), None, 0, 3)

    def stage(search):
        if search.local is staged.team.members[lucky]:
            search.value = search.bound
        else:
            search.iterate(search.chain(2, 1.0, 1.0), None)  # ta051's bound is out of reach
            assert search.is_over

    staged.side_by_side(stage)
    assert staged.value == staged.bound and not staged.local.is_stopped
