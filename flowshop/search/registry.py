"""Finding an algorithm's description by its name."""

import functools
import importlib
import pkgutil

from flowshop.errors import InputError
from flowshop.problem.instance import Instance
from flowshop.search import algorithms
from flowshop.search.algorithms.s_opt import S
from flowshop.search.description import BUDGET, OBJECTIVE, Algorithm, Option
from flowshop.search.own_code.functions import describe_function
from flowshop.search.result import Result


def _only_on_ray(instance: Instance) -> Result:
    raise InputError("prove is a command of its own: see flowshop.prove")


# Its rows are stored as those of a sweep, but its time is that of many workers.
PROVE = Algorithm(
    "prove",
    _only_on_ray,
    (OBJECTIVE, S, *BUDGET),
    rank=60,
    draws_random_numbers=True,
    pairs_its_starts=False,
    raises_bounds=True,
)


@functools.cache
def built_in() -> dict[str, Algorithm]:
    """Each module of `algorithms/` describes one, as `ALGORITHM`."""
    modules = pkgutil.iter_modules(algorithms.__path__, algorithms.__name__ + ".")
    found = [importlib.import_module(module.name).ALGORITHM for module in modules]
    return {algorithm.name: algorithm for algorithm in sorted(found, key=lambda a: a.rank)}


@functools.cache
def all_options() -> dict[str, Option]:
    """By key. Algorithms that share a key share its default and its check."""
    options: dict[str, Option] = {}
    for algorithm in built_in().values():
        for option in algorithm.options:
            options.setdefault(option.key, option)
    return options


def is_ours(name: str) -> bool:
    return name in built_in() or name == PROVE.name


@functools.cache
def describe(name: str) -> Algorithm:
    return (built_in() | {PROVE.name: PROVE}).get(name) or describe_function(name)
