"""The product of the features, read from the registries, and a part of it that has every pair."""

import functools
from itertools import combinations, product
from typing import NamedTuple

from helpers import EVERYDAY_SHOPS, SHOPS, example

from flowshop import InputError
from flowshop.problem.instance import shop_of
from flowshop.problem.objectives import OBJECTIVES
from flowshop.problem.problem import problem_of
from flowshop.search.algorithms.s_opt import STRATEGIES
from flowshop.search.registry import built_in
from flowshop.search.stages import provable

# The ceiling to which an instance is scaled: the brim of each width of lanes, or just beyond it.
BRIMS = {"16": 2**16 - 2, "32": 2**32 - 2, "64": 2**45}
CEILINGS = BRIMS | {"32low": 2**17, "64low": 2**33}
OTHER_ENTRIES = ("is_s_optimal", "insertion_values", "jit", "prove_s", "prove")


class Case(NamedTuple):
    """None stands for a feature that does not apply to the entry."""

    shop: str
    objective: str
    width: str
    entry: str  # a built-in algorithm, or one of OTHER_ENTRIES
    strategy: str | None
    threads: int | None
    has_factories: bool = False

    def __str__(self):
        return "-".join(str(part) for part in (*self[:-1], "factories" * self[-1]) if part)

    def instance(self, jobs, machines, seed):
        # Every number of machines divides 42, so from there on the ceiling grows in proportion.
        ceiling = shop_of(example(self.shop, jobs, machines, seed, 42)).longest
        factories = 2 + (seed % 3 == 1) if self.has_factories else 1
        factor = 42 * CEILINGS[self.width] // ceiling
        return example(self.shop, jobs, machines, seed, factor, factories)


def _keywords(entry):
    if entry in built_in():
        return built_in()[entry].keywords
    return {"threads"} if entry == "is_s_optimal" else set()


@functools.cache
def _problem(shop, objective, width, has_factories):
    return problem_of(
        Case(shop, objective, width, "", None, None, has_factories).instance(6, 3, 0), objective
    )


def _is_served(case):
    try:
        problem = _problem(*case[:3], case.has_factories)
        if case.entry == "prove":
            return provable.has_tree(problem)
        if case.entry in built_in():
            built_in()[case.entry].check(problem, {"strategy": case.strategy})
    except InputError:
        return False
    return True


def all_cases(shops=SHOPS, widths=CEILINGS):
    calls = [
        (entry, strategy, threads, has_factories)
        for entry in (*built_in(), *OTHER_ENTRIES)
        for strategy in (STRATEGIES if "strategy" in _keywords(entry) else [None])
        for threads in ((1, 2) if "threads" in _keywords(entry) else [None])
        for has_factories in (False, True)
    ]
    problems = product(shops, OBJECTIVES, widths)
    return list(filter(_is_served, (Case(*a, *b) for a, b in product(problems, calls))))


def pairs_of(case):
    return set(combinations([own for own in enumerate(case) if own[1] is not None], 2))


@functools.cache
def pairwise_cases():
    """Greedily. Compiling takes most of the time, so cases that need no new kernels come first."""

    def kernels(case):
        return case.shop, OBJECTIVES[case.objective].is_sum, case.width

    left = {case: pairs_of(case) for case in all_cases(EVERYDAY_SHOPS, BRIMS)}
    # Those of the narrowest lanes are compiled for the other tests anyway.
    chosen, compiled = [], {kernels(case) for case in left if case.width == "16"}
    while left:
        case = max(left, key=lambda own: (kernels(own) in compiled, len(left[own])))
        chosen.append(case)
        compiled.add(kernels(case))
        covered = left[case]
        left = {own: rest for own, pairs in left.items() if (rest := pairs - covered)}
    return chosen
