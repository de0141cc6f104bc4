"""Taking turns, so that no setting gets a better machine or hour.

The runs on one instance are dealt into rounds. A round holds the same share of every setting's
starts, and at most one run or a few milliseconds of each. Within a round the order is random.
"""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowshop.config.plan import Group

_TURN_SECONDS = 0.005
shuffle = random.Random().shuffle  # a generator that no user's function can seed


class Chunk(NamedTuple):
    group: Group
    starts: NDArray[np.int64]
    seconds: float = math.inf  # expected of each run


def count_rounds(chunks: list[Chunk]) -> int:
    return max(math.ceil(len(c.starts) * min(1, c.seconds / _TURN_SECONDS)) for c in chunks)


def reached(chunk: Chunk, share: float) -> int:
    """The starts that lie in this share of the rounds. Rounding up sends lone long runs first."""
    return math.ceil(len(chunk.starts) * min(share, 1) - 1e-6)


def turns(chunks: list[Chunk]) -> Iterator[tuple[int, int]]:
    """The place of a chunk, and how many of its starts are done after this turn."""
    rounds, places = count_rounds(chunks), list(range(len(chunks)))
    for number in range(1, rounds + 1):
        shuffle(places)
        for place in places:
            yield place, reached(chunks[place], number / rounds)
