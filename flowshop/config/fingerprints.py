"""A hash of a function from a notebook or script, with all that it refers to there.

Its pickle would not do: that holds file names and line numbers, which change with every kernel.
"""

import dis
import hashlib
import io
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle

from flowshop.config.released_names import released_module

_CODE_FIELDS = (
    *("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_exceptiontable"),
    *("co_argcount", "co_kwonlyargcount"),
)
_NO_MEMBERS = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")


def is_importable(value: Any) -> bool:
    """Whether its name leads to this very object, in a module that workers can import."""
    module = getattr(value, "__module__", None)
    if module == "__main__" or module not in sys.modules:
        return False
    found: Any = sys.modules[module]
    for name in str(getattr(value, "__qualname__", "")).split("."):
        found = getattr(found, name, None)
    return found is value


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, *operations)


class _Describer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, modules: set[str]) -> None:
        super().__init__(file, 4)
        self.fast = True  # or equal values would differ by which of them are the same object
        self._modules, self._seen = modules, set[int]()

    def _describe_function(self, function: FunctionType) -> tuple[Any, ...]:
        code, known = function.__code__, function.__globals__
        self._modules.update(_names(code, "IMPORT_NAME"))
        used = {
            name: known[name] for name in _names(code, "LOAD_GLOBAL", "LOAD_NAME") if name in known
        }
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        return code, function.__defaults__, function.__kwdefaults__, cells, used, vars(function)

    def persistent_id(self, value: Any) -> Any:
        """What stands for the value, or None if its pickle will do."""
        if isinstance(value, ModuleType):
            self._modules.add(value.__name__)
            return [value.__name__]
        if isinstance(value, set | frozenset):
            return sorted(fingerprint(member, self._modules) for member in value)
        if isinstance(value, CodeType):
            return [getattr(value, field) for field in _CODE_FIELDS]
        if isinstance(value, MappingProxyType):
            return dict(value)
        is_jitted = not isinstance(value, type) and hasattr(type(value), "nopython_signatures")
        if not (is_jitted or isinstance(value, FunctionType | type)):
            return None
        if is_importable(value) or value.__module__ == "builtins" or id(value) in self._seen:
            self._modules.add(value.__module__)
            return [released_module(value.__module__), value.__qualname__]
        self._seen.add(id(value))
        if is_jitted:
            return value.py_func, value.targetoptions
        if isinstance(value, type):
            return value.__bases__, {k: v for k, v in vars(value).items() if k not in _NO_MEMBERS}
        return self._describe_function(value)


def fingerprint(value: Any, modules: set[str]) -> bytes:
    """`modules` gains the names of those that it uses."""
    file = io.BytesIO()
    _Describer(file, modules).dump(value)
    return hashlib.sha256(file.getvalue()).digest()
