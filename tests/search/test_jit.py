"""The kernels, called from a user's compiled code."""

import os
import pickle
import subprocess
import sys

import numba
import numpy as np
import pytest
from helpers import example, store, stored_rows

import flowshop
from flowshop import Instance, jit


@numba.njit
def everything(kernels, order, s):
    values = jit.insertion_values(kernels, order[1:-1], order[0], np.empty(len(order)))
    return jit.evaluate(kernels, order[::2]), values, jit.descend(kernels, order, s)


def squares(instance, order):
    return -float((instance.times[order, 0] * np.arange(len(order)) ** 2).sum()) / 4


CASES = [
    *((example(shop, 9, 4, 2), "makespan") for shop in ("ordinary", "no_wait+setups")),
    (example("ordinary", 9, 4, 2), "tardiness"),
    (Instance(np.random.default_rng(0).integers(1, 99, (9, 3)) / 10), "flowtime"),
    (example("ordinary", 9, 4, 2), flowshop.objective(partial_orders=True)(squares)),
]


@pytest.mark.parametrize(("instance", "objective"), CASES)
def test_they_agree_with_the_python_functions(instance, objective):
    kernels = jit.kernels(instance, objective)
    for s in (1, 3, 2):
        start = np.random.default_rng(s).permutation(9)
        value, values, reached = everything(kernels, order := start.copy(), s)
        assert value == flowshop.evaluate(instance, start[::2], objective)
        assert [*values] == [*flowshop.insertion_values(instance, start[1:-1], start[0], objective)]
        searched = flowshop.search(instance, s, start=start, objective=objective)
        assert (order.tolist(), reached) == (searched.order, searched.value)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda k: jit.evaluate(k, np.array([0, 3])), "does not exist"),
        (lambda k: jit.evaluate(k, np.array([-1])), "does not exist"),
        (lambda k: jit.evaluate(k, np.array([1, 1])), "twice"),
        (lambda k: jit.evaluate(k, np.arange(4)), "longer"),
        (lambda k: jit.descend(k, np.arange(3), 0), "at least 1"),
        *((lambda k, s=s: jit.descend(k, np.arange(3), s), "whole") for s in (2.5, np.nan, np.inf)),
        (lambda k: jit.note_best(k, np.arange(2)), "whole order"),
        (lambda k: jit.note_best(k, np.arange(3), 0.5), "whole number"),
        (lambda k: jit.insertion_values(k, np.arange(2), 2, np.empty(2)), "too short"),
        (lambda k: jit.insertion_values(k, np.arange(2), 1, np.empty(3)), "already"),
        (lambda k: jit.insertion_values(k, np.arange(2), 3, np.empty(3)), "does not exist"),
        (lambda k: jit.insertion_values(k, np.arange(2), 2, np.arange(3)), "exactly"),
    ],
)
def test_a_fault_raises_and_leaves_the_handle_sound(call, said):
    kernels = jit.kernels(Instance([[1, 2.5], [3, 1], [2, 2]]))
    with pytest.raises(ValueError, match=said):
        call(kernels)
    assert jit.evaluate(kernels, np.arange(3)) == 8


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int16, np.int32, np.float32])
def test_values_never_wrap_round_in_a_narrow_array(kind):
    small, large = (jit.kernels(Instance([[1, top], [2, 1]])) for top in (5, 2**32 + 1))
    assert [*jit.insertion_values(small, np.arange(1), 1, np.empty(2, kind))] == [8, 7]
    with pytest.raises(ValueError, match="cannot hold the values exactly"):
        jit.insertion_values(large, np.arange(1), 1, np.empty(2, kind))


def test_a_handle_stays_in_its_process():
    with pytest.raises(TypeError, match="one process"):
        pickle.dumps(jit.kernels(Instance([[1]])))


def test_the_clock_stands_still_while_numba_compiles(monkeypatch):
    kernels, hours = jit.kernels(Instance([[1]])), iter(range(1, 2**62, 3600 * 10**9))
    with monkeypatch.context() as patched:
        patched.setattr("time.thread_time_ns", lambda: next(hours))
        numba.njit(lambda: 0)()  # which now seems to take an hour
    seconds = jit.seconds(kernels)
    kernels.clock[:] = 0
    assert seconds < -1800


LAB = """
import numba, numpy as np, flowshop
from flowshop import jit

@numba.njit
def restart(kernels, order, limit):
    best, count = order.copy(), 0
    while jit.seconds(kernels) < limit:
        np.random.shuffle(order)
        count += 1
        if jit.descend(kernels, order, 1) < jit.evaluate(kernels, best):
            best = order.copy()
        jit.note_best(kernels, order, count)
    return best, count

handles = {}

def compiled(instance, start, seed, time_limit, objective):
    if objective not in handles:  # one that outlives its run has the next run's clock
        handles[objective] = jit.kernels(instance, objective)
    order, count = restart(handles[objective], start, time_limit)
    return flowshop.Result(order=order, iterations=count)

def reported(instance, start, seed, time_limit):
    value = flowshop.evaluate(instance, start, "flowtime")
    return flowshop.Result(start, iterations=5, trace=[(2e-6, 4, value), (1e-6, 1, value + 9)])
"""


def test_a_run_has_its_trace_and_its_iterations(tmp_path):
    (tmp_path / "mylab.py").write_text(LAB)
    algorithms = "algorithms=[mylab:compiled,mylab:reported]"
    store("out", "instances=ta021", algorithms, "objective=flowtime", "time_limit=0.05", "starts=2")
    runs, traces = stored_rows("out"), flowshop.load_traces("out").groupby("run_id")
    for run in runs.itertuples():
        trace = traces.get_group(run.run_id)
        assert trace.value.iloc[-1] == run.value and len(trace) > 1
        if run.algorithm == "mylab:reported":
            assert (run.iterations, trace.cpu_seconds.tolist()) == (5, [1e-6, 2e-6])
        else:
            assert run.iterations > 20 and run.status != "compiling"


@pytest.mark.slow
def test_with_jit_disabled_the_users_code_is_python_and_ours_is_compiled():
    program = """
import numba, numpy as np, flowshop
from flowshop import jit

@numba.njit
def cost(instance, order):
    return float(order[0])

@numba.njit
def own(kernels, order):
    value = jit.descend(kernels, order, 1)
    return value, jit.insertion_values(kernels, order[1:], order[0], np.empty(20))

instance = flowshop.load_instance("ta001")
value, prices = own(jit.kernels(instance), np.arange(20))
assert value == prices.min() == flowshop.search(instance, 1, start=range(20)).value
print(type(own).__name__, flowshop.search(instance, 1, objective=cost).order[0])
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": "empty"}
    said = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert said == "function 0\n"
