"""A proof never skips anything, whichever workers and drivers are killed."""

import itertools
import json
import math
import random

import naive
import naive_shops
import numpy as np
import pytest
from helpers import example, random_times

import flowshop
from flowshop import Instance
from flowshop.problem.problem import problem_of
from flowshop.problem.randomness import random_order
from flowshop.search.local import new_local_search
from flowshop.search.proving import optimality
from flowshop.search.proving.growth import Growth
from flowshop.search.proving.levels import Levels
from flowshop.search.proving.optimality import Optimality
from flowshop.search.sharing import set_ranges, subtrees


@pytest.fixture(autouse=True)
def tiny_pieces(monkeypatch):
    monkeypatch.setattr(subtrees, "_FIRST_NODES", 2)
    monkeypatch.setattr(set_ranges, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(optimality, "_SHARE_FOR_BETTER_ORDERS", 0)


def carry_out(problem, proof_from, seed, mishaps=0.15):
    """Reports come in any order, workers are lost, and the driver falls back on a checkpoint."""
    dice, local = random.Random(seed), new_local_search(problem)
    local.start(None)
    proof, under_way, workers = proof_from(None), [], dice.randint(2, 9)
    checkpoint = json.dumps(proof.saved())
    while not proof.is_done:
        while proof.waiting and len(under_way) < workers:
            under_way.append(proof.take(1e-6, workers))
        piece, fate = under_way.pop(dice.randrange(len(under_way))), dice.random()
        if dice.random() < 2 * mishaps:
            checkpoint = json.dumps(proof.saved())
        if fate < mishaps / 3:
            proof, under_way, workers = proof_from(json.loads(checkpoint)), [], dice.randint(1, 9)
        elif fate < mishaps:
            proof.lose(piece)
        else:
            news = proof.best[1] if dice.random() < 0.5 else math.inf
            proof.settle(piece, piece.do(problem, local, lambda news=news: news))
    return proof


def by_the_tree_alone(problem, start):
    def proof_from(saved):
        fresh = Optimality(problem, start, 0, None).saved() | {"improving_seconds": 1}
        return Optimality(problem, start, 0, saved or fresh)

    return proof_from


def test_the_only_better_order_is_found_in_whichever_subtree():
    """Renumbering the jobs, and reversing the machines, moves it about the tree."""
    for times in (random_times(6, 12, seed) for seed in itertools.count()):
        ranked = sorted((naive.makespan(times, o), o) for o in itertools.permutations(range(6)))
        if ranked[0][0] < ranked[1][0]:
            break
    for seed in range(40):
        names, step = random_order(6, seed), (-1) ** seed
        problem = problem_of(Instance(np.array(times)[np.argsort(names), ::step]))
        best, second = (names[list(order)][::step].tolist() for _, order in ranked[:2])
        proof = carry_out(problem, by_the_tree_alone(problem, second), seed)
        assert (proof.best, proof.proved) == ((best, ranked[0][0]), (5, ranked[0][0]))


def test_the_tree_finds_the_optimum_from_any_order():
    for seed in range(8):
        problem = problem_of(instance := Instance(random_times(9, 8, seed)))
        proof = carry_out(problem, by_the_tree_alone(problem, list(range(9))), seed)
        assert (
            proof.best[1]
            == flowshop.optimum(instance).value
            == flowshop.makespan(instance, proof.best[0])
        )


def test_eight_workers_open_the_nodes_of_one():
    problem = problem_of(instance := Instance(random_times(13, 14)))
    local, limit, nodes = new_local_search(problem), flowshop.optimum(instance).value, []
    for workers in (1, 8):
        tree = subtrees.Tree(limit)
        local.start(None)
        while not tree.is_done:
            pieces = [tree.take(1e-5, workers) for _ in range(workers) if tree.waiting]
            for piece in pieces:
                tree.settle(piece, piece.do(problem, local, lambda: math.inf))
        nodes.append(tree.nodes)
    assert nodes[0] == nodes[1] > 500


@pytest.mark.parametrize("shop", ["ordinary", "blocking", "no_wait"])
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_the_levels_end_at_the_order_of_search(shop, objective):
    for seed in range(6):
        jobs, s = ((11, 3), (34, 2))[seed % 3 == 0]
        problem = problem_of(instance := example(shop, jobs, 6, 2 * seed), objective)
        start = random_order(jobs, seed).tolist()
        proof = carry_out(problem, lambda saved: Levels(problem, start, s, saved), seed)  # noqa: B023
        alone = flowshop.search(instance, s, seed, objective=objective)
        assert (proof.best[0], proof.moves, proof.proved[0]) == (alone.order, alone.moves, s)


def test_the_only_improving_set_is_found_wherever_it_lies():
    def improving_sets(instance, order):
        value, sets = naive_shops.ends(instance, order)[-1], set()
        for pair in itertools.combinations(order, 2):
            rest = [job for job in order if job not in pair]
            for a, b in itertools.product(range(len(rest) + 1), range(len(rest) + 2)):
                tried = [*rest[:a], pair[0], *rest[a:]]
                if flowshop.makespan(instance, [*tried[:b], pair[1], *tried[b:]]) < value:
                    sets.add(tuple(map(order.index, pair)))
        return sets

    places = set()
    for seed in range(60):
        problem = problem_of(instance := Instance(random_times(10, 5, seed)))
        start = flowshop.search(instance, 1, seed).order
        if not flowshop.is_s_optimal(instance, start, 2):
            sets = improving_sets(instance, start)
            proof = carry_out(problem, lambda saved: Levels(problem, start, 2, saved), seed, 0.4)  # noqa: B023
            assert proof.best[0] == flowshop.search(instance, 2, start=start).order != start
            places |= sets if len(sets) == 1 else set()
    assert len(places) >= 3


def test_the_time_that_is_left_decides_between_a_trial_and_the_proof():
    def limit_with(seconds):
        growth = Growth([(100, 10**6), (110, 10**7)])
        standing = optimality.Standing([0], 125, 110, [], growth, 0, improving_seconds=1)
        work = optimality.Optimality(problem_of(Instance([[1]])), [0], 0, None, lambda: seconds)
        work.standing, work._has_order = standing, True
        work.nodes_a_second = 10**6
        return work.take(1, 1).limit

    assert [limit_with(seconds) for seconds in (math.inf, 400, 110, 1)] == [125, 125, 120, 111]
