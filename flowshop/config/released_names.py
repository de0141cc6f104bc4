"""Where released functions and classes used to be.

A notebook's function is hashed and pickled with the modules of all that it refers to. So moving one
of ours would change its run ids, and break the code that results folders keep.
"""

import io
import pickle
from typing import Any

from flowshop.problem.shops.ordinary import Ordinary

_MOVED = {
    "flowshop.problem.costs": "flowshop.problem.user_costs",
    "flowshop.search.partial_orders": "flowshop.search.own_code.kernels",
    "flowshop.search.recording": "flowshop.search.own_code.recording",
    "flowshop.search.users": "flowshop.search.own_code.functions",
    "flowshop.search.permutations": "flowshop.search.own_code.permutations",
    "flowshop.search.handles": "flowshop.jit",
}
_MERGED: dict[str, Any] = {
    "flowshop.problem.shops.setups": Ordinary,
    "flowshop.problem.shops.release_dates": lambda p, scale, r: Ordinary(p, scale, None, r),
}


def released_module(module: str) -> str:
    return next((old for old, new in _MOVED.items() if new == module), module)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return _MERGED.get(module) or super().find_class(_MOVED.get(module, module), name)


def unpickled(content: bytes) -> Any:
    return _Unpickler(io.BytesIO(content)).load()
