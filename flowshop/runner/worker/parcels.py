"""Large problems, which travel to a worker once and not with every batch."""

import hashlib
import pickle
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from flowshop.problem.problem import Problem

LEAST_BYTES = 2**18
_KEPT = 2  # the runs are dealt instance by instance, so few are in use at a time

_received: dict[bytes, Problem] = {}


class Parcel(NamedTuple):
    """Stands in for a problem that lies in Ray's object store."""

    key: bytes  # a hash of all that it holds, since names and best-known values are stored too
    reference: Any

    def open(self) -> Problem:
        import ray

        problem = _received.pop(self.key, None) or pickle.loads(ray.get(self.reference))
        _received[self.key] = problem
        if len(_received) > _KEPT:
            del _received[next(iter(_received))]
        return problem


def is_large(problem: Problem) -> bool:
    arrays = problem.ticks, *problem.shop.data.values()
    return sum(np.asarray(array).nbytes for array in arrays) >= LEAST_BYTES


class Parcels:
    """The driver's side, for one sweep."""

    def __init__(self) -> None:
        self.of = lru_cache(2 * _KEPT)(self._pack)

    @staticmethod
    def _pack(problem: Problem) -> Parcel:
        import ray

        # As bytes, or the worker's arrays would keep their place in the small store.
        content = pickle.dumps(problem)
        return Parcel(hashlib.sha256(content).digest(), ray.put(content))
