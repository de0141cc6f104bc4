"""How kernels are compiled."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numba
from numba._dispatcher import compute_fingerprint
from numba.core import codegen, config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types.misc import unliteral

from flowshop.kernel.compiling.cache import Cache, turn_to_compile
from flowshop.kernel.compiling.pipeline import HelperCompiler, PlainCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Of the CPU that Numba compiles for, whose features are part of the cache's key.
HAS_AVX512 = "+avx512bw" in (
    codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
)

# Kernels allocate nothing, so reference counting would only slow down every array view.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER = {"no_cpython_wrapper": True, "pipeline_class": HelperCompiler}


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    # Numba would compile a function again for each constant that another kernel passes to it.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return dispatcher


def helper(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _dispatcher(function, **_HELPER)


def inlined(function: Function) -> Function:
    """Compile a small helper of an inner loop."""
    return _dispatcher(function, forceinline=True, **_HELPER)


def kernel(function: Function, **options: Any) -> Function:
    """Compile and cache a function that Python calls."""
    dispatcher = _dispatcher(function, nogil=True, **options)
    dispatcher._cache = Cache(function)
    return dispatcher


def plain_kernel(function: Function) -> Function:
    """A kernel whose loops LLVM should leave as they are, which compiles sooner."""
    return kernel(function, pipeline_class=PlainCompiler)


class Entry(NamedTuple):
    """A kernel's code for one list of argument types."""

    address: int
    call: Callable[..., Any]  # it trusts the types, which saves Numba's slow look at them


_entries: dict[tuple[Any, bytes], Entry] = {}


@contextmanager
def _no_collection() -> Iterator[None]:
    """The garbage collector would take a tenth of the time of compiling."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def entry_point(function: Any, arguments: tuple[Any, ...]) -> tuple[Entry, int]:
    """Load or compile a kernel for such arguments; return it and the CPU ns spent."""
    key = (function, compute_fingerprint(arguments))
    if key in _entries:
        return _entries[key], 0
    began, signature = time.thread_time_ns(), tuple(map(numba.typeof, arguments))
    with global_compiler_lock, turn_to_compile(function.__name__, signature), _no_collection():
        function.compile(signature)
    compiled = function.overloads[signature]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    _entries[key] = Entry(address, compiled.entry_point)
    return _entries[key], time.thread_time_ns() - began
