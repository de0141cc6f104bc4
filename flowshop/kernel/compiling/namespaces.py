"""Arguments whose attributes compiled code reads as constants, as it does those of a module.

A kernel that takes one is compiled anew for each, with its functions inlined.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numba import types
from numba.extending import models, register_model, typeof_impl


class _NamespaceType(types.Module):
    """It holds a name and no path, so the cache serves every copy of the package."""

    def __init__(self, find: Callable[[str], Any], name: str) -> None:
        self._key = find, name
        types.Dummy.__init__(self, f"Namespace({name})")

    @property
    def key(self) -> Any:
        return self._key

    @property
    def pymod(self) -> Any:
        find, name = self._key
        return find(name)


register_model(_NamespaceType)(models.OpaqueModel)


def register_namespace(kind: type, find: Callable[[str], Any]) -> None:
    """`find` gives the attributes of an object of this class from its `name`."""
    typeof_impl.register(kind)(lambda value, context: _NamespaceType(find, value.name))


@dataclass(frozen=True)
class Module:
    name: str


register_namespace(Module, importlib.import_module)
