"""Shorter ways through Numba's compiler, since a user waits for it at the first search."""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler

# For closures, array expressions and Numba's own inlining, none of which the kernels use.
_NEEDLESS = ("InlineClosureLikes", "InlineInlinables", "LiteralUnroll", "NopythonRewrites")


class _PlainLibrary(codegen.JITCodeLibrary):
    """Its loops are neither unrolled nor vectorised: their vectors are written out."""

    def _optimize_functions(self, module: Any) -> None:
        """Just enough to shrink what is linked."""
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
