"""The no-wait shop is one machine whose jobs take no time, and whose set-ups are the distances."""

from typing import Any

import numpy as np

from flowshop.kernel.compiling.decorators import inlined
from flowshop.kernel.generic.shop_steps import Steps
from flowshop.kernel.lanes.rows import read, write
from flowshop.kernel.lanes.vectors import add


@inlined
def append(rows: int, side: int, before: Any, times: Any, after: Any) -> None:
    write(after, 0, read(before, 0))


@inlined
def join(rows: int, heads: Any, tails: Any) -> Any:
    return add(read(heads, 0), read(tails, 0))


STEPS = Steps(
    __name__,
    append,
    join,
    times=lambda shop: np.zeros((2, shop.jobs, 1), np.int64),
    setups=lambda shop: shop.distances()[..., None],
)
