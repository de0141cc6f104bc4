"""How kernels are compiled."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
from numba._dispatcher import compute_fingerprint
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types.misc import unliteral

from flowshop.kernel.cache import Cache, turn_to_compile

Function = TypeVar("Function", bound=Callable[..., Any])


# Kernels allocate nothing, so reference counting would only slow down every array view.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    # Numba would compile a function again for each constant that another kernel passes to it.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return dispatcher


def helper(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _dispatcher(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a small helper of an inner loop."""
    return _dispatcher(function, no_cpython_wrapper=True, forceinline=True)


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls."""
    dispatcher = _dispatcher(function, nogil=True)
    dispatcher._cache = Cache(function)
    return dispatcher


class Entry(NamedTuple):
    """A kernel's code for one list of argument types."""

    address: int
    call: Callable[..., Any]  # it trusts the types, which saves Numba's slow look at them


_entries: dict[tuple[Any, bytes], Entry] = {}


def entry_point(function: Any, arguments: tuple[Any, ...]) -> tuple[Entry, int]:
    """Load or compile a kernel for such arguments; return it and the CPU ns spent."""
    key = (function, compute_fingerprint(arguments))
    if key in _entries:
        return _entries[key], 0
    began, signature = time.thread_time_ns(), tuple(map(numba.typeof, arguments))
    with global_compiler_lock, turn_to_compile(function.__name__):
        function.compile(signature)
    compiled = function.overloads[signature]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    _entries[key] = Entry(address, compiled.entry_point)
    return _entries[key], time.thread_time_ns() - began
