"""Find the tuned constants of `solve` and of beam search again, on random instances.

Each constant is set to other values in turn, while the rest stay. A row gives the mean % above the
result with today's value, with its standard error. A figure well below 0 calls for a change.
"""

import argparse
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import flowshop
from experiments.measuring import print_machine, print_table
from flowshop.problem.shops.blocking import Blocking
from flowshop.problem.shops.ordinary import Ordinary
from flowshop.search.stages import annealing, beams, guides, recipes
from flowshop.search.stages.tours import improving


class Case(NamedTuple):
    """Where a constant matters."""

    sizes: str
    objective: str = "makespan"
    options: tuple[tuple[str, Any], ...] = ()
    search: Callable[..., flowshop.Result] = flowshop.solve


def _beam(sizes: str, objective: str = "makespan") -> Case:
    return Case(sizes, objective, search=flowshop.beam_search)


_FLOW_TIME_GUIDE = (
    *("IDLE_TILT", "IDLE_TILT_FADING", "IDLE_FADING", "IDLE_DAMPING"),
    *("MACHINES_FOR_A_FIRST_JOB", "WORK_WEIGHT", "WORK_FADING"),
)
_PACE = (
    "WIDTH_GROWTH",
    "TRIALS",
    "LEAST_TUNED_WIDTH",
    "SLOTS_FOR_A_NODE",
    "TIME_MARGIN",
    "OVERBOOKING",
)
_ANNEALING = (
    *("FIRST_TEMPERATURE", "LAST_TEMPERATURE", "QUENCHED_TEMPERATURE", "QUENCH_SHARE"),
    *("WINDOW", "JOBS_FOR_A_WHOLE_SWEEP", "REPLACEMENTS_FOR_A_JOB"),
)
_EXCHANGES = (
    *("WARMTH_OF_EXCHANGES", "LEAST_JOBS_FOR_A_MACHINE_TO_EXCHANGE"),
    *("MACHINES_FOR_A_BLOCK_EXCHANGE", "SLACK"),
)
_BLOCKING = (("shop", "blocking"),)
CASES: dict[tuple[object, str], Case] = {
    (guides, "IDLE_DIVISOR"): _beam("100x20 200x40"),
    (guides, "LEAST_GAP"): _beam("200x10 400x20"),
    **{(guides, name): _beam("50x10 100x20", "flowtime") for name in _FLOW_TIME_GUIDE},
    **{(beams, name): _beam("100x20 200x40") for name in _PACE},
    **{(annealing, name): Case("100x40 200x60", search=flowshop.anneal) for name in _ANNEALING},
    (Ordinary, "tuning"): Case("100x40 200x60", search=flowshop.anneal),
    (Blocking, "tuning"): Case("50x20", options=_BLOCKING, search=flowshop.anneal),
    **{
        (annealing, name): Case("50x10 100x20 200x10", options=_BLOCKING, search=flowshop.anneal)
        for name in _EXCHANGES
    },
    (recipes, "ANNEALED"): Case("100x20", options=_BLOCKING),
    (recipes, "MANY_MACHINES"): Case("200x60"),
    (recipes, "SOME_MACHINES"): Case("200x40"),
    (improving, "TEMPERATURES"): Case("500x20", options=(("shop", "no_wait"),)),
    (recipes, "SMALL_SUM"): Case("30x20", "flowtime"),
    (recipes, "LARGE_SUM"): Case("100x10", "flowtime"),
    (recipes, "SMALL_PROVABLE"): Case("22x20"),
    (recipes, "LARGE_PROVABLE"): Case("50x10"),
    (recipes, "FEW_JOBS"): Case("50x20"),
    (recipes, "MANY_JOBS"): Case("100x20"),
    (recipes, "MOST_SMALL_JOBS"): Case("25x20 50x10", "flowtime"),
    (recipes, "MOST_FEW_JOBS"): Case("50x15 80x15"),
    (recipes, "MOST_FEW_JOBS_FOR_A_MACHINE"): Case("80x40 120x40"),
}


def neighbours(value: Any) -> Iterator[Any]:
    """Half and twice a number; a tuple with one of its numbers so changed."""
    if not isinstance(value, tuple):
        yield from (type(value)(value * factor) or value for factor in (0.5, 2))
        return
    for place, item in enumerate(value):
        for other in neighbours(item):
            items = [*value[:place], other, *value[place + 1 :]]
            changed = value._make(items) if hasattr(value, "_make") else tuple(items)
            if (
                changed != value
                and max(getattr(changed, share, 0) for share in ("greedy", "annealing")) <= 1
            ):
                yield changed


def values(case: Case, count: int, time_factor: float) -> np.ndarray:
    names = [f"random_{size}_101-{100 + count}" for size in case.sizes.split()]
    instances = flowshop.load_instances(names, **dict(case.options))
    limits = (time_factor * instance.ticks.size / 1000 for instance in instances)
    runs = zip(instances, limits, strict=True)
    return np.array([case.search(*run, objective=case.objective).value for run in runs])


def rows(module: object, name: str, *budget: Any) -> Iterator[list[object]]:
    case, today = CASES[module, name], getattr(module, name)
    reference = values(case, *budget)
    for other in neighbours(today):
        with mock.patch.object(module, name, other):
            above = 100 * (values(case, *budget) / reference - 1)
        yield [name, today, other, f"{above.mean():+.3f} ± {above.std() / len(above) ** 0.5:.3f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="of constants; default: all")
    parser.add_argument("--count", type=int, default=8, help="instances of each size")
    parser.add_argument("--time-factor", type=float, default=0.5)
    options = parser.parse_args()
    chosen = [key for key in CASES if key[1] in options.names or not options.names]
    print_machine()
    measured = (rows(*key, options.count, options.time_factor) for key in chosen)
    print_table(["constant", "today", "tried", "% worse"], itertools.chain.from_iterable(measured))
