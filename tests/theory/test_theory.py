"""The paper's lemmas and theorems, against enumeration."""

from collections import Counter
from itertools import islice, product

import naive
import numpy as np
import pytest
from helpers import cases, random_times
from hypothesis import given
from hypothesis import strategies as st

import flowshop
from flowshop import InputError, Instance, distance, theory
from flowshop.theory.estimates import least_estimates

EXAMPLE = Instance(np.array([[4, 8, 5, 5, 2], [3, 8, 9, 2, 6], [8, 9, 1, 5, 1]]).T)
triples = st.integers(1, 6).flatmap(lambda n: st.tuples(*[st.permutations(range(n))] * 3))


def test_the_worked_example():
    order = range(5)
    (path,) = theory.critical_paths(EXAMPLE, order)
    assert (path.rows, path.vertical, path.horizontal) == ((0, 0, 1, 1, 1, 2), {1, 4}, {0, 2, 3})
    assert theory.path_length(EXAMPLE, path) == 38
    assert theory.estimates(EXAMPLE, path).tolist() == [
        [0, 1, 1, 1, -4],
        [5, 0, 3, 3, 2],
        [4, 4, 0, 0, 8],
        [-3, -3, 0, 0, -3],
        [0, 0, -4, -4, 0],
    ]
    assert [len(list(theory.neighbourhood(order, s))) for s in (1, 2)] == [17, 78]
    assert flowshop.is_s_optimal(EXAMPLE, order, 1)
    assert not theory.theorem1_certifies(EXAMPLE, order)
    assert not flowshop.is_s_optimal(EXAMPLE, order, 2)
    assert flowshop.search(EXAMPLE, 2, start=order).makespan == 37


@given(triples)
def test_the_metric_axioms(orders):
    a, b, c = orders
    assert 0 <= distance(a, b) < len(a)
    assert (distance(a, b) == 0) == (a == b)
    assert distance(a, b) == distance(b, a)
    assert distance(a, c) <= distance(a, b) + distance(b, c)


@given(triples)
def test_the_distance_is_the_least_number_of_moves(orders):
    a, b, _ = orders
    moves = theory.shortest_moves(a, b)
    assert theory.compose(a, moves) == tuple(b)
    assert len(moves) == distance(a, b)
    assert a == b or tuple(b) not in naive.neighbourhood(a, len(moves) - 1)


@given(triples, st.integers(0, 3))
def test_a_neighbourhood_yields_each_order_once(orders, s):
    assert sorted(theory.neighbourhood(orders[0], s)) == sorted(naive.neighbourhood(orders[0], s))


def test_the_known_counts_for_six_jobs():
    counts = Counter(distance(range(6), order) for order in theory.neighbourhood(range(6), 9))
    assert list(counts.values()) == [1, 25, 181, 381, 131, 1]


def test_enumerations_are_lazy():
    flat = Instance(np.ones((2000, 30), int))
    assert len(set(islice(theory.critical_paths(flat, range(2000)), 5))) == 5
    assert len(set(islice(theory.neighbourhood(range(200), 9), 5))) == 5
    assert len(set(islice(theory.schemes(200, 9), 5))) == 5


@given(cases())
def test_critical_paths_are_the_longest_paths(case):
    times, order = case
    longest = [
        rows
        for rows in naive.paths(len(times), len(times[0]))
        if naive.path_length(times, order, rows) == naive.makespan(times, order)
    ]
    assert sorted(path.rows for path in theory.critical_paths(Instance(times), order)) == longest


@given(cases(max_jobs=5))
def test_lemma_1(case):
    times, order = case
    instance, own = Instance(times), naive.makespan(times, order)
    for path in islice(theory.critical_paths(instance, order), 6):
        for move, delta in np.ndenumerate(theory.estimates(instance, path)):
            image = theory.image(path, *move)
            assert image.order == naive.move(order, *move)
            assert own - naive.path_length(times, image.order, image.rows) == delta
            assert own - naive.makespan(times, image.order) <= delta


@given(cases(max_jobs=7), st.booleans())
def test_theorem_1(case, polish):
    times, order = case
    instance = Instance(times)
    order = flowshop.search(instance, 1, start=order).order if polish else order
    tables = [theory.estimates(instance, path) for path in theory.critical_paths(instance, order)]
    assert least_estimates(instance, order).tolist() == np.min(tables, axis=0).tolist()
    certified = theory.theorem1_certifies(instance, order)
    assert certified == (np.min(tables, axis=0) <= 0).all()
    assert not certified or naive.is_s_optimal(times, order, 1)


@given(cases(min_jobs=3, max_jobs=7), st.randoms(use_true_random=False))
def test_lemma_2(case, random):
    instance = Instance(case[0])
    first = path = next(theory.critical_paths(instance, case[1]))
    table = theory.estimates(instance, first)
    unmoved = sorted(first.horizontal)
    random.shuffle(unmoved)
    while unmoved:
        path = theory.image(path, path.order.index(unmoved.pop()), random.randrange(instance.jobs))
        assert (path.horizontal, set(path.rows)) == (first.horizontal, set(first.rows))
        later = theory.estimates(instance, path)
        for job in unmoved:
            assert set(later[path.order.index(job)]) <= set(table[first.order.index(job)])


@given(cases(min_jobs=2, max_jobs=5), st.integers(1, 3))
def test_theorem_2_and_its_corollary(case, s):
    times, order = case
    instance, own = Instance(times), naive.makespan(times, order)
    path = next(theory.critical_paths(instance, order))
    for scheme in islice(theory.schemes(len(order), s), 0, None, s * s):
        gain = own - min(naive.makespan(times, other) for other in theory.family(order, scheme))
        estimate = theory.scheme_estimate(instance, path, scheme)
        assert (estimate is None) == any(order[k] in path.vertical for k, _ in scheme)
        assert estimate is None or gain <= estimate
        eliminated = theory.theorem2_eliminates(instance, path, scheme)
        assert eliminated == (estimate is not None and estimate <= 0)
        assert eliminated or not theory.corollary_eliminates(instance, path, scheme)


def test_summing_estimates_is_unsound_once_a_vertical_job_moves():
    wrongly_eliminated = 0
    for seed in range(40):
        times, order = random_times(5, 3, seed, top=10), range(5)
        instance, own = Instance(times), naive.makespan(times, order)
        path = next(theory.critical_paths(instance, order))
        table = theory.estimates(instance, path)
        for scheme in theory.schemes(5, 2):
            total = sum(table[k, gap - (gap > k)] for k, gap in scheme)
            best = min(naive.makespan(times, other) for other in theory.family(order, scheme))
            if total <= 0 and best < own:
                wrongly_eliminated += 1
                assert any(k in path.vertical for k, _ in scheme)
                assert not theory.theorem2_eliminates(instance, path, scheme)
    assert wrongly_eliminated > 0


@pytest.mark.parametrize(("jobs", "s"), list(product([4, 5], [1, 2, 3])))
def test_the_families_of_schemes_cover_the_neighbourhood(jobs, s):
    all_schemes = (scheme for r in range(1, s + 1) for scheme in theory.schemes(jobs, r))
    covered = {other for scheme in all_schemes for other in theory.family(range(jobs), scheme)}
    assert covered | {tuple(range(jobs))} == naive.neighbourhood(range(jobs), s)


def test_elimination_shares_count_what_the_tests_eliminate():
    instance, order = Instance(random_times(7, 3, 4, top=5)), range(7)
    paths = list(theory.critical_paths(instance, order))
    shares = theory.elimination_shares(instance, order)
    for share, test in (
        (shares.theorem2, theory.theorem2_eliminates),
        (shares.corollary, theory.corollary_eliminates),
    ):
        counted = [any(test(instance, p, scheme) for p in paths) for scheme in theory.schemes(7, 2)]
        assert 0 < share == pytest.approx(np.mean(counted))
    sampled = theory.elimination_shares(instance, order, samples=700)
    assert (shares.exact, sampled.exact) == (True, False)
    assert sampled.theorem2 == pytest.approx(shares.theorem2, abs=0.07)
    assert theory.elimination_shares(EXAMPLE, range(5)).lemma1 == 10 / 20


@pytest.mark.parametrize(
    "call",
    [
        lambda: theory.move([0, 1], 0, 2),
        lambda: distance([0, 1], [0, 1, 2]),
        lambda: theory.neighbourhood([0, 0], 1),
        lambda: theory.Path((0, 1), (0, 2, 1)),
        lambda: theory.family([0, 1], [(0, 2), (0, 1)]),
        lambda: theory.theorem2_eliminates(EXAMPLE, theory.Path(range(5), [0] * 5 + [2]), []),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
