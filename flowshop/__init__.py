"""Exact s-optimal local search for the permutation flow shop.

The public interface is what this module, `flowshop.jit`, `flowshop.theory` and
`flowshop.report` export.
"""

import importlib
from typing import TYPE_CHECKING, Any

from flowshop import theory
from flowshop._version import VERSION
from flowshop.errors import InputError, InputWarning, InternalError, SweepError
from flowshop.instances.catalogue import load_instance, load_instances
from flowshop.problem.instance import Instance
from flowshop.problem.schedule import makespan
from flowshop.problem.user_costs import objective
from flowshop.search.algorithms.adaptive import adaptive
from flowshop.search.algorithms.anneal import anneal
from flowshop.search.algorithms.auto import solve
from flowshop.search.algorithms.beam import beam_search
from flowshop.search.algorithms.exact import optimum
from flowshop.search.algorithms.ig import iterated_greedy
from flowshop.search.algorithms.multistart import multistart
from flowshop.search.algorithms.neh import neh
from flowshop.search.algorithms.s_opt import is_s_optimal, search
from flowshop.search.own_code.functions import with_files
from flowshop.search.own_code.kernels import (
    block_insertion_values,
    descend,
    evaluate,
    insertion_values,
)
from flowshop.search.own_code.permutations import search_permutations
from flowshop.search.own_code.recording import note_best
from flowshop.search.result import Result
from flowshop.theory.metric import distance

if TYPE_CHECKING:
    from flowshop.proofs import prove
    from flowshop.store.reading import load_failures, load_results, load_traces
    from flowshop.sweeps import run, start_ray

__version__ = VERSION
__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "InternalError",
    "Result",
    "SweepError",
    "adaptive",
    "anneal",
    "beam_search",
    "block_insertion_values",
    "descend",
    "distance",
    "evaluate",
    "insertion_values",
    "is_s_optimal",
    "iterated_greedy",
    "load_failures",
    "load_instance",
    "load_instances",
    "load_results",
    "load_traces",
    "makespan",
    "multistart",
    "neh",
    "note_best",
    "objective",
    "optimum",
    "prove",
    "run",
    "search",
    "search_permutations",
    "solve",
    "start_ray",
    "theory",
    "with_files",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use: Hydra, PyArrow and matplotlib take most of a second to import.
    if name in ("jit", "report"):
        return importlib.import_module(f"flowshop.{name}")
    if name in __all__:
        homes = {"run": "sweeps", "start_ray": "sweeps", "prove": "proofs"}
        module = importlib.import_module(f"flowshop.{homes.get(name, 'store.reading')}")
        return getattr(module, name)
    raise AttributeError(f"module 'flowshop' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "jit", "report"]
