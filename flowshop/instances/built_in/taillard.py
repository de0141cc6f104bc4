"""Taillard's generator (EJOR 64(2), 1993), for his 120 instances and for others like them."""

import numpy as np
from numpy.typing import NDArray

MODULUS = 2**31 - 1


def generate_times(jobs: int, machines: int, seed: int) -> NDArray[np.int64]:
    """Times from 1 to 99 as jobs x machines; `seed` lies in 1..MODULUS-1."""
    times = []
    for _ in range(jobs * machines):
        seed = 16807 * seed % MODULUS
        times.append(1 + 99 * seed // MODULUS)
    return np.array(times, np.int64).reshape(machines, jobs).T
