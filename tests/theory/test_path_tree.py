"""The bound on a sum."""

from helpers import KINDS, shops
from hypothesis import given
from hypothesis import strategies as st

from flowshop import theory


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
