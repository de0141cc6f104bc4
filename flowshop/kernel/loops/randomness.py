"""SplitMix64 with an explicit state, so that a seed means the same everywhere."""

import numpy as np

from flowshop.kernel.compiling.decorators import helper
from flowshop.kernel.lanes.scalars import Array


def new_random_state(seed: int) -> Array:
    return np.array([seed + 2**63], np.uint64)  # not the stream of the seed's random start


@helper
def random_below(state: Array, limit: int) -> int:
    """A uniform number from 0 to limit - 1, for limits up to 2^32."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = state[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    return int(np.int64(((word >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@helper
def shuffle(state: Array, items: Array) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = random_below(state, last + 1)
        items[last], items[other] = items[other], items[last]
