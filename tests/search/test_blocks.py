"""Block insertion and descents on partial orders, against the timetable."""

import naive
import numpy as np
import pytest
from helpers import LINES, SHOPS, example

import flowshop
from flowshop import InputError, jit
from flowshop.problem.problem import problem_of


def check_blocks(instance, objective, sizes):
    problem, order = (
        problem_of(instance, objective),
        np.random.default_rng(0).permutation(instance.jobs),
    )
    for length, size in sizes:
        rest, block = problem.shop.solution_from(order[:length]), order[length : length + size]
        orders = np.array([np.insert(rest, gap, block) for gap in range(len(rest) + 1)])
        values = flowshop.block_insertion_values(
            instance, problem.shop.as_given(rest), block, objective
        )
        assert np.hstack(values).tolist() == problem.makespans_and_values(orders)[1].tolist()


@pytest.mark.parametrize("kind", SHOPS)
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_a_block_is_priced_exactly_in_every_gap(kind, objective):
    sizes = [(0, 1), (0, 3), (1, 2), (31, 4), (32, 5), (33, 9), (64, 2), (66, 4), (5, 40)]
    check_blocks(example(kind, 70, 3, 0), objective, sizes)
    if kind in LINES[::4]:
        check_blocks(example(kind, 12, 3, 1, factories=3), objective, [(2, 2), (9, 3)])


@pytest.mark.parametrize("machines", [1, 2, 5, 17, 31, 32, 33])
@pytest.mark.parametrize("factor", [1, 10**5, 10**11])
def test_any_number_of_machines_and_width_of_lanes(machines, factor):
    instance = example("ordinary", 40, machines, 0, factor)
    check_blocks(instance, "makespan", [(36, 4), (0, 2), (3, 1), (30, 9)])


def test_compiled_code_gets_the_same_and_bad_blocks_are_refused():
    instance, out = flowshop.load_instance("ta011"), np.empty(21)
    kernels, rest = jit.kernels(instance), np.arange(3, 20)
    values = jit.block_insertion_values(kernels, rest, np.arange(3), out)
    assert values.tolist() == flowshop.block_insertion_values(instance, rest, [0, 1, 2]).tolist()
    for block in ([], [0, 0], [3], [20]):
        with pytest.raises(ValueError, match="block"):
            jit.block_insertion_values(kernels, rest, np.array(block, int), out)
        with pytest.raises(InputError):
            flowshop.block_insertion_values(instance, rest, block)


@pytest.mark.parametrize("kind", ["ordinary", "blocking+setups", "ordinary+machines_per_stage"])
@pytest.mark.parametrize("s", [1, 2])
def test_descend_from_python(kind, s):
    instance, start = example(kind, 9, 3, 0), list(range(9))
    assert flowshop.descend(instance, start, s) == flowshop.search(instance, s, start=start).order
    part = flowshop.descend(instance, start[2:], s)
    assert sorted(part) == start[2:]
    assert naive.is_local_optimum(lambda order: flowshop.evaluate(instance, order), part, s)
