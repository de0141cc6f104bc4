"""What `ig` and `solve` do outside the ordinary shop's makespan."""

import pickle
import subprocess
import sys

import pytest

import flowshop
from flowshop.config.composition import compose
from flowshop.config.planned_sweep import plan_sweep
from flowshop.problem.problem import problem_of
from flowshop.search.stages import ahead, recipes


def settings(*keys):
    config = compose(["instances=ta011", "algorithms=ig", "ig.iterations=9", "output=out", *keys])
    return [group.setting.name for group in plan_sweep(config).groups]


@pytest.mark.parametrize("other", ["instances.shop=blocking", "instances.setups=50"])
def test_the_calibrated_numbers_show_in_the_setting(other):
    (released,), (calibrated,) = settings(), settings(other)
    assert released == "ig ig_removed=1 ig_temperature=1 ig_iterations=9"
    assert "ig_removed=1 " not in calibrated and "ig_removed=" in calibrated
    assert settings(other, "ig.removed=1") == [released]


def test_ig_does_not_stall_with_blocking():
    instance = flowshop.load_instance("ta011", shop="blocking")
    calibrated, stalled = (
        flowshop.iterated_greedy(instance, iterations=3000, removed=removed).value
        for removed in (None, 1)
    )
    assert calibrated < 1.005 * instance.best_known < stalled


def test_solve_beats_neh_on_a_large_no_wait_shop():
    instance = flowshop.load_instance("random_1000x20_1", shop="no_wait")
    assert flowshop.solve(instance, 0.3).value < flowshop.neh(instance).value


def test_the_process_that_compiles_ahead_gets_through_every_stage():
    task = pickle.dumps(
        (problem_of(flowshop.load_instance("ta051")).miniature(), recipes.MANY_JOBS, 3)
    )
    done = subprocess.run([sys.executable, "-m", ahead.__name__], input=task, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
