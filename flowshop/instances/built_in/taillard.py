"""Taillard's generator (EJOR 64(2), 1993), for his 120 instances and for others like them."""

import numpy as np
from numpy.typing import NDArray

MODULUS = 2**31 - 1
SETUP_LEVELS = (10, 50, 100, 125)


def generate_times(jobs: int, machines: int, seed: int) -> NDArray[np.int64]:
    """Times from 1 to 99 as jobs x machines; `seed` lies in 1..MODULUS-1."""
    times = []
    for _ in range(jobs * machines):
        seed = 16807 * seed % MODULUS
        times.append(1 + 99 * seed // MODULUS)
    return np.array(times, np.int64).reshape(machines, jobs).T


def generate_setups(jobs: int, machines: int, seed: int, level: int) -> NDArray[np.int64]:
    """Ruiz's set-up times, [machine, previous job, next job], from 1 to `level` - 1.

    The generator starts anew from the instance's seed, and skips the diagonal.
    """
    count, states = machines * jobs * (jobs - 1), np.array([16807 * seed % MODULUS])
    while len(states) < count:  # the next so many states are these times a power of the multiplier
        states = np.append(states, states * pow(16807, len(states), MODULUS) % MODULUS)
    setups = np.zeros((machines, jobs, jobs), np.int64)
    drawn = 1 + (level - 1) * states[:count] // MODULUS
    setups[:, ~np.eye(jobs, dtype=np.bool_)] = drawn.reshape(machines, -1)
    return setups
