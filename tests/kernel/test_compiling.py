"""Other CPUs, and the cache of compiled code."""

import os
import shutil
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numba
import pytest
from helpers import ROOT
from numba.extending import overload

from flowshop.kernel.compiling.decorators import entry_point

ORDERS = """
import flowshop
instance = flowshop.load_instance("ta051")
print(flowshop.search(instance, 3).order, flowshop.iterated_greedy(instance, iterations=200).order)
print(flowshop.anneal(instance, sweeps=200).order)
"""
CACHE = """
from flowshop.kernel.compiling import cache
from flowshop.kernel.loops import meter
from flowshop.search.local.clock import Clock
Clock().start(None)
print(cache.cache_folder(), len(meter.start.stats.cache_hits))
"""
WITHOUT_LOCKS = """
import fcntl
def refuse(*_): raise OSError(38, "Function not implemented")
fcntl.flock = refuse
"""


def python(*arguments, **environment):
    command, environment = [sys.executable, *map(str, arguments)], os.environ | environment
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_a_generic_cpu_gives_the_same_results():
    assert python("-c", ORDERS, NUMBA_CPU_NAME="generic") == python("-c", ORDERS)


def test_the_cache_follows_every_kernel_source_but_not_their_place(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    folder, hits = python("-c", CACHE, **cache).split()
    assert hits == "0"
    shutil.copytree(ROOT / "flowshop", "flowshop")
    assert python("-c", CACHE, **cache).split() == [folder, "1"]
    Path("flowshop/kernel/new_folder").mkdir()
    Path("flowshop/kernel/new_folder/callee.py").write_text("# edited\n")
    assert python("-c", CACHE, **cache).split()[1] == "0"


def test_hosts_share_the_cache_without_locks_and_stale_versions_go(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    stale, recent = (
        tmp_path / "flowshop" / name for name in ("pod1/" + 16 * "a", "pod2/" + 16 * "b")
    )
    for folder in (stale, recent):
        folder.mkdir(parents=True)
    os.utime(stale, (0, 0))
    folder, _ = python("-c", WITHOUT_LOCKS + CACHE, **cache).split()
    assert recent.exists() and not stale.parent.exists()
    elsewhere = "import socket; socket.gethostname = lambda: 'pod3'"
    assert python("-c", elsewhere + CACHE, **cache).split() == [folder, "1"]


def test_an_unwritable_cache_folder_is_no_obstacle():
    assert "flowshop-kernels" in python("-c", CACHE, NUMBA_CACHE_DIR=os.devnull)


def test_importing_flowshop_loads_no_heavy_library():
    heavy = "{'ray', 'matplotlib', 'numba', 'pandas', 'hydra'}"
    assert python("-c", f"import flowshop, sys; print({heavy} & set(sys.modules))") == "set()\n"


def test_tuples_of_one_name_and_the_same_fields_get_their_own_code():
    first, second = (namedtuple("Twin", "value") for _ in range(2))

    def offset(twin):
        raise NotImplementedError

    @overload(offset)
    def by_class(twin):
        return (lambda twin: 10) if twin.instance_class is first else (lambda twin: 20)

    function = numba.njit(lambda twins: twins[0].value + offset(twins[0]))
    calls = [((first(1),),), ((second(1),),)]
    assert [entry_point(function, call).call(*call) for call in calls] == [11, 21]
