"""The compiled side of each shop, in a file with the same name as in `problem/shops`.

A file has `STEPS`, from which `kernel/generic` makes the rest. A shop that cannot take its jobs
one at a time has a `new_pricer` of its own instead.
"""

import importlib
from types import ModuleType

from flowshop.kernel.compiling.steps import Bound
from flowshop.kernel.generic import block_pricer, lane_pricer
from flowshop.kernel.generic.shop_steps import FEATURES, Steps, steps_named
from flowshop.kernel.generic.tables import Tables, new_tables
from flowshop.kernel.lanes.scalars import Array
from flowshop.problem.problem import Problem
from flowshop.problem.shops.base import Acceleration


def _module(problem: Problem) -> ModuleType:
    file = type(problem.shop).__module__.rpartition(".")[2]
    return importlib.import_module(f"{__name__}.{file}")


def steps_for(problem: Problem) -> Steps:
    features = [feature for feature in FEATURES if feature in problem.shop.data]
    return steps_named("+".join([_module(problem).__name__, *features]))


def tables_for(problem: Problem) -> Tables:
    for_scans = problem.has(Acceleration.SCAN)
    return new_tables(steps_for(problem), problem.shop, problem.lane_type, for_scans)


def new_pricer(problem: Problem, meter: Array) -> tuple[Bound, Bound]:
    """The steps `evaluate` and `price` of `reinsertion.Pricer`."""
    if of_the_shop := getattr(_module(problem), "new_pricer", None):
        return of_the_shop(problem, meter)
    pricer = lane_pricer.new_workspace(tables_for(problem), problem)
    return (lane_pricer.evaluate, (pricer,)), (lane_pricer.price, (pricer, meter))


def new_block_pricer(problem: Problem, meter: Array) -> Bound | None:
    """The step (order, block, values). None for a shop with a pricer of its own, but not this."""
    if hasattr(module := _module(problem), "new_pricer"):
        return (
            module.new_block_pricer(problem, meter) if hasattr(module, "new_block_pricer") else None
        )
    return block_pricer.price_block, (block_pricer.new_block_pricer(tables_for(problem), problem),)
