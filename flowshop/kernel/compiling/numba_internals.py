"""Every use of a private part of Numba. Check this file when the pinned version changes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numba
from llvmlite import binding
from numba._dispatcher import compute_fingerprint
from numba.core import caching, codegen, compiler, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.types.misc import unliteral

from flowshop.kernel.compiling.cache import (
    Files,
    cache_folder,
    folder_for_users_code,
    turn_to_compile,
)

# These passes are for closures, array expressions and Numba's own inlining. No kernel uses those.
_NEEDLESS = ("InlineClosureLikes", "InlineInlinables", "LiteralUnroll", "NopythonRewrites")


class _PlainLibrary(codegen.JITCodeLibrary):
    """Code whose vectors are written out, so LLVM need not spend time on unrolling its loops."""

    def _optimize_functions(self, module: Any) -> None:
        """Only the cheap passes, which shrink the code before it is linked."""
        module.data_layout = self._codegen._data_layout
        passes, builder = binding.create_new_function_pass_manager(), self._codegen._pass_builder()
        for _ in range(2):
            passes.add_sroa_pass()
            passes.add_instruction_combine_pass()
            passes.add_simplify_cfg_pass()
        for function in module.functions:
            if not function.is_declaration:
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _LibraryToLink(_PlainLibrary):
    """Numba would optimise a helper and make machine code of it, and again in every caller."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Asked only to store the function's environment beside the machine code."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class PlainCompiler(compiler.Compiler):
    _library = _PlainLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self._library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]


class HelperCompiler(PlainCompiler):
    _library = _LibraryToLink


@contextmanager
def _jit_enabled() -> Iterator[None]:
    with global_compiler_lock:
        was_disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = was_disabled


def always_jitted(function: Callable[..., Any], **options: Any) -> Any:
    """`njit`, even under NUMBA_DISABLE_JIT: that is for users' code, and lanes have no Python."""
    if not numba.config.DISABLE_JIT:
        return numba.njit(function, **options)
    with _jit_enabled():
        dispatcher = numba.njit(function, **options)
    dispatcher.compile = _jit_enabled()(dispatcher.compile)  # Numba's own overloads call `jit`
    return dispatcher


def new_dispatcher(function: Callable[..., Any], is_helper: bool, **options: Any) -> Any:
    """Compile without reference counts: kernels allocate nothing, and each view would pay."""
    options |= {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    if is_helper:
        options |= {"no_cpython_wrapper": True, "pipeline_class": HelperCompiler}
    dispatcher = always_jitted(function, **options)
    # Numba would compile a function again for each constant that another kernel passes to it.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return dispatcher


class Entry(NamedTuple):
    """A kernel's code for one list of argument types."""

    address: int
    call: Callable[..., Any]  # trusts the types, which saves Numba's slow look at them


def compile_entry(dispatcher: Any, signature: tuple[Any, ...]) -> Entry:
    with global_compiler_lock, turn_to_compile(dispatcher.__name__, signature):
        dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return Entry(address, compiled.entry_point)


def _classes(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return type(values), *[_classes(value) for value in values if isinstance(value, tuple)]


def type_key(arguments: tuple[Any, ...]) -> Any:
    """Equal for arguments of the same Numba types, and far quicker to find than those.

    Numba's fingerprint knows a named tuple only by its name and fields, so the classes are added.
    """
    return compute_fingerprint(arguments), _classes(arguments)


def existing_functions() -> set[Any]:
    """Weak references to all that Numba knows now, among them each jitted function."""
    return set(cpu_target.typing_context._globals)


class _KernelLocator(caching.InTreeCacheLocator):
    """Ignores where the package lies and when it was copied, so shipped code finds its cache."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return cache_folder().name


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes = [_KernelLocator]  # noqa: RUF012


class _KernelCache(caching.FunctionCache):
    _impl_class = _Implementation


def cache_as(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Keep the dispatcher's code in our cache, under the name of `function`."""
    cache = dispatcher._cache = _KernelCache(function)
    stem = f"{function.__module__}.{cache._impl.filename_base}"  # two folders may share a file name
    cache._cache_file = Files(cache_folder() / stem, serialize.dumps)


def cache_copied_sources(versions: dict[Path, str]) -> None:
    """Make `cache=True` work in files that are copied to a new place for each worker.

    Their compiled code is kept by each file's version, which must cover all that it calls.
    """
    folders: set[str] = set()

    class Locator(caching.InTreeCacheLocator):
        @classmethod
        def from_function(cls, function: Any, file: str) -> Any:
            return cls(function, file) if Path(file) in versions else None

        def get_cache_path(self) -> str:
            folders.add(folder := str(folder_for_users_code(versions[Path(self._py_file)])))
            return folder

    def files(cache_path: str, filename_base: str, source_stamp: Any) -> Any:
        if cache_path in folders:
            return Files(Path(cache_path, filename_base), serialize.dumps)
        return numbas_files(cache_path, filename_base, source_stamp)

    caching.CacheImpl._locator_classes.insert(0, Locator)
    numbas_files, caching.IndexDataCacheFile = caching.IndexDataCacheFile, files
