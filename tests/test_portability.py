"""Other CPUs, and the cache of compiled code."""

import os
import shutil
import subprocess
import sys

from helpers import ROOT

ORDERS = """
import flowshop
instance = flowshop.load_instance("ta051")
print(flowshop.search(instance, 3).order, flowshop.iterated_greedy(instance, iterations=200).order)
"""
CACHE = """
import flowshop
from flowshop.kernel import compilation, sequence
assert flowshop.search(flowshop.Instance([[2, 3]])).makespan == 5
print(compilation.cache_folder(), len(sequence.current_makespan.stats.cache_hits))
"""


def python(*arguments, **environment):
    command, environment = [sys.executable, *map(str, arguments)], os.environ | environment
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_generic_cpu_gives_the_same_results():
    generic = {"NUMBA_CPU_NAME": "generic"}
    assert python("-c", ORDERS, **generic) == python("-c", ORDERS)
    twins = ("-m", "pytest", ROOT / "tests/test_kernels.py", "-n0", "-p", "no:cacheprovider")
    assert "passed" in python(*twins, "-k", "scan or exactly or first_improving", **generic)


def test_the_cache_follows_every_kernel_source_but_not_their_place(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    folder, hits = python("-c", CACHE, **cache).split()
    assert hits == "0"
    shutil.copytree(ROOT / "flowshop", "flowshop")
    assert python("-c", CACHE, **cache).split() == [folder, "1"]
    with open("flowshop/kernel/lanes.py", "a") as callee:
        callee.write("# edited\n")
    assert python("-c", CACHE, **cache).split()[1] == "0"


def test_an_unwritable_cache_folder_is_no_obstacle():
    assert "flowshop-kernels" in python("-c", CACHE, NUMBA_CACHE_DIR=os.devnull)


def test_importing_flowshop_loads_no_heavy_library():
    heavy = "{'ray', 'matplotlib', 'numba', 'pandas', 'hydra'}"
    assert python("-c", f"import flowshop, sys; print({heavy} & set(sys.modules))") == "set()\n"
