"""How kernels and their helpers are compiled."""

import gc
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numba

from flowshop.kernel.compiling.numba_internals import (
    Entry,
    PlainCompiler,
    always_jitted,
    cache_as,
    compile_entry,
    new_dispatcher,
    type_key,
)

Function = TypeVar("Function", bound=Callable[..., Any])

_entries: dict[tuple[Any, Hashable], Entry] = {}


def helper(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return new_dispatcher(function, is_helper=True)


def inlined(function: Function) -> Function:
    """Compile a small helper of an inner loop."""
    return new_dispatcher(function, is_helper=True, forceinline=True)


def kernel(function: Function, **options: Any) -> Function:
    """Compile and cache a function that Python calls."""
    dispatcher = new_dispatcher(function, is_helper=False, nogil=True, **options)
    cache_as(dispatcher, function)
    return dispatcher


def plain_kernel(function: Function) -> Function:
    """A kernel whose loops LLVM should leave as they are, which compiles sooner."""
    return kernel(function, pipeline_class=PlainCompiler)


def for_users(function: Function) -> Function:
    """Compile a function that users' code calls, with the usual reference counts."""
    return always_jitted(function)


def inlined_for_users(function: Function) -> Function:
    """Compile a small part of such a function."""
    return always_jitted(function, inline="always")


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


def entry_for(dispatcher: Any, key: Hashable, signature: Callable[[], tuple[Any, ...]]) -> Entry:
    """Load or compile the kernel, unless that was done for this key."""
    if (dispatcher, key) not in _entries:
        with _no_collection():
            _entries[dispatcher, key] = compile_entry(dispatcher, signature())
    return _entries[dispatcher, key]


def entry_point(dispatcher: Any, arguments: tuple[Any, ...]) -> Entry:
    """The kernel's code for arguments like these."""
    return entry_for(dispatcher, type_key(arguments), lambda: tuple(map(numba.typeof, arguments)))
