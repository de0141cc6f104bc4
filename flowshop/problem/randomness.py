"""Random orders that stay the same in every NumPy version, since stored runs depend on them."""

import numpy as np
from numpy.typing import NDArray

# SplitMix64 (Steele, Lea and Flood, 2014).
STEP = np.uint64(0x9E3779B97F4A7C15)
FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


def scramble(states: NDArray[np.uint64]) -> NDArray[np.uint64]:
    states = (states ^ (states >> np.uint64(30))) * FIRST_MULTIPLIER
    states = (states ^ (states >> np.uint64(27))) * SECOND_MULTIPLIER
    return states ^ (states >> np.uint64(31))


def random_words(seed: int | NDArray[np.uint64], counters: NDArray[np.int64]) -> NDArray[np.uint64]:
    """The words at the given places in the stream of `seed`."""
    return scramble((counters + 1).astype(np.uint64) * STEP + np.uint64(seed))


def random_order(jobs: int, seed: int) -> NDArray[np.int64]:
    # The words of one stream are all different, so every sort gives the same order.
    return np.argsort(random_words(seed, np.arange(jobs)))


def random_orders(jobs: int, seeds: list[int]) -> NDArray[np.int64]:
    """Each seed's `random_order`, in a row."""
    return np.argsort(random_words(np.array(seeds, np.uint64)[:, None], np.arange(jobs)))
