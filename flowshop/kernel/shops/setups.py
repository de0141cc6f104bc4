"""The shop with set-up times has the steps of that with release dates, which may all be 0."""

import numpy as np

from flowshop.kernel.generic.shop_steps import with_tails
from flowshop.kernel.lanes.scalars import Array
from flowshop.kernel.shops import ordinary, release_dates
from flowshop.problem.shops.setups import Setups


def _times(shop: Setups) -> Array:
    return np.column_stack([shop.releases, shop.ticks])


def _setups(shop: Setups) -> Array:
    return np.pad(shop.setups.transpose(1, 2, 0), ((0, 1), (0, 1), (1, 0)))


STEPS = with_tails(
    __name__, release_dates.append_and_join, ordinary.join, times=_times, setups=_setups
)
