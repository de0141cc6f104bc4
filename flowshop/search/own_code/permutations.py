"""The s-optimal search for any cost of a permutation."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flowshop.errors import InputError
from flowshop.problem import checks
from flowshop.problem.instance import MAX_JOBS
from flowshop.problem.randomness import random_order
from flowshop.search.algorithms.s_opt import STRATEGY, S, readings_of
from flowshop.search.arguments import checked_limit
from flowshop.search.checking import fail
from flowshop.search.result import Result


def search_permutations(
    cost: Callable[[NDArray[np.int64]], float],
    size: int,
    s: int = 2,
    seed: int = 0,
    start: ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    monotone: bool = False,
) -> Result:
    """Descend to an order of 0..size-1 that no `s` items can be moved to improve.

    `cost` takes an array of items. If Numba has compiled it, the whole search runs compiled.
    `monotone` promises that it takes partial orders too, and that adding an item never lowers
    it; the search then prunes. The result's `value` is the cost, and its makespans are NaN.
    """
    from flowshop.search.local.user_cost import UserCostSearch

    if not callable(cost):
        raise InputError(f"cost must be a function of an order, not {cost!r:.60}")
    size, seed = (
        checks.whole_number("size", size, 1, MAX_JOBS),
        checks.whole_number("seed", seed, 0),
    )
    order = random_order(size, seed) if start is None else checks.permutation(start, size)
    s, time_limit = S.check("s", s), checked_limit(time_limit)
    monotone, local = checks.true_or_false("monotone", monotone), None
    try:
        local = UserCostSearch(cost, len(order))
        search_each = local.batch_search(s, STRATEGY.default, pruning=monotone)
        (best,), (tally,), _ = search_each(order[None], time_limit, local.floor)
    except Exception as error:
        where = f"for the order {local.last_tried!s:.200}" if local else "to compile"
        raise InputError(f"the cost failed {where}: {type(error).__name__}: {error}") from error
    if sorted(best) != list(range(size)):
        fail(f"the order {best.tolist()!s:.300} is no permutation of the items")
    value = cost(best.copy())
    if (again := cost(best.copy())) != value:
        raise InputError(f"the cost gave {value} and then {again} for one order: it must repeat")
    if local.take(local.evaluating, best) != tally.value:
        fail(f"the order {best.tolist()!s:.300} has the cost {value}, and the search gave another")
    return Result(
        best.tolist(),
        math.nan,
        math.nan,
        tally.proved,
        **readings_of(tally, s),
        objective="cost",
        value=value,
        initial_value=cost(order),
        proved_bound=value if tally.proved >= size - 1 else -math.inf,
    )
