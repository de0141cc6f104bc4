"""How kernels are compiled and cached."""

import atexit
import fcntl
import functools
import hashlib
import os
import shutil
import socket
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numba
from numba._dispatcher import compute_fingerprint
from numba.core import caching
from numba.core.types.misc import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])


@functools.cache
def cache_folder() -> Path:
    """A folder for this host and these kernel sources.

    Numba's own key covers one file, so it would miss a change to a callee in another.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache)
    folder = root / "flowshop" / socket.gethostname() / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="flowshop-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


class _Locator(caching.InTreeCacheLocator):
    """Ignores where the package lies and when it was copied, so shipped code finds its cache."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return cache_folder().name


class _CacheImplementation(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImplementation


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
    dispatcher._cache = _Cache(function)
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
    with open(cache_folder() / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Numba allots cache slots without a lock
        function.compile(signature)
    compiled = function.overloads[signature]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    _entries[key] = Entry(address, compiled.entry_point)
    return _entries[key], time.thread_time_ns() - began
