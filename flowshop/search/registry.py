"""Finding an algorithm's description by its name."""

import functools
import importlib
import pkgutil

from flowshop.search import algorithms
from flowshop.search.description import Algorithm, Option
from flowshop.search.users import describe_function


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


@functools.cache
def describe(name: str) -> Algorithm:
    return built_in().get(name) or describe_function(name)
