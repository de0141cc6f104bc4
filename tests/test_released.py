"""Released settings keep their names, run ids and orders. Never write the pins anew."""

import hashlib
import json
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import flowshop
from flowshop.config.plugins import find_plugin
from flowshop.config.released_names import unpickled

PINS = ROOT / "tests/data/released-settings.json"
PLUGIN = "def turn(instance, start, seed, time_limit, by=1, tag=''):\n    return start[::-1]\n"
EVERY_OPTION = [
    {"algorithms": "s_opt", "s": [1, 2, 3], "strategy": ["first", "best", "gradient"]},
    {"algorithms": "s_opt", "s": 2, "init": ["random", "neh"], "pruning": [True, False]},
    {"algorithms": "s_opt", "s": 1, "time_limit": 30, "time_factor": [None, 100.5]},
    {"algorithms": "adaptive", "time_limit": 0.001, "init": ["random", "neh"]},
    {"algorithms": "neh", "time_limit": 1},
    {"algorithms": "ig", "ig": {"iterations": 40, "removed": [1, 3], "temperature": [1, 0.25]}},
    {"algorithms": "ig", "init": "neh", "time_factor": [None, 0.01]},
    {"algorithms": "mylab:turn", "init": ["random", "neh"], "params": {"by": 2, "tag": "a b"}},
]


def digest(column):
    return hashlib.sha256(repr(column.tolist()).encode()).hexdigest()[:16]


def sweep():
    Path("mylab.py").write_text(PLUGIN)
    instances = ["ta021", "random_37x6_1", [[1.5, 2], [3, 0.25], [2, 2]]]
    keys = {"algorithms": None, "s": None, "starts": 3, "seed": [0, 7], "parts": EVERY_OPTION}
    runs = flowshop.run(instances=instances, output="out", **keys)
    found = {}
    for name, own in runs.sort_values("run_id").groupby("setting"):
        clocked = name.startswith(("adaptive", "ig time_"))
        orders = None if clocked else digest(own.order.map(lambda order: order.tolist()))
        found[name] = [digest(own.run_id), orders]
    return found


@pytest.mark.usefixtures("shared_ray")
@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_names_run_ids_and_orders_are_as_released():
    assert sweep() == json.loads(PINS.read_text())


NOTEBOOK = """
from flowshop import evaluate, insertion_values, note_best
from flowshop.jit import kernels

def mine(instance, start, seed, time_limit):
    note_best(start), insertion_values, kernels
    return start if evaluate(instance, start) else None
"""


def test_a_notebooks_function_keeps_its_hash_and_its_pickle_when_ours_move():
    cell = {"__name__": "__main__"}
    exec(NOTEBOOK, cell)
    if sys.version_info[:2] == (3, 11):  # the hash is of bytecode
        assert find_plugin(cell["mine"]).code == "ddf1c148"
    assert unpickled(b"cflowshop.search.partial_orders\nevaluate\n.") is flowshop.evaluate
