"""A kernel as other kernels take it in: as code that is not yet optimised.

Numba would optimise it, make machine code and a wrapper for Python, and then do the first two
again inside each caller. Only that last is needed.
"""

from collections.abc import Callable, Mapping
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


def inlined(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """Make the form of a kernel that other kernels take in. Python cannot call it."""
    return _Inlined(function, targetoptions={**options, "nopython": True}, pipeline_class=_Compiler)


class _Inlined(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Treat constants as plain types, or Numba would compile again for each constant."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def add_overload(self, compiled: Any) -> None:
        """Register the code under a stand-in key, since it has no entry point to be found by."""
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(
            entry_point=compiled.fndesc
        )
        self.targetctx.insert_user_function(compiled.fndesc, compiled.fndesc, [compiled.library])


class _Compiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        """Turn off machine code only now, or NumPy's functions would be compiled twice."""
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper = True
        state.library = _Unoptimised(state.targetctx.codegen(), state.func_id.func_name)
        return super().define_pipelines()


class LeanCompiler(Compiler):  # type: ignore[misc]
    """The compiler for a kernel that gets machine code. It leaves the wrapper less optimised."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Lean(state.targetctx.codegen(), state.func_id.func_name)
        state.library.enable_object_caching()
        return super().define_pipelines()


class _Lean(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Optimise the kernel early, which makes it a tenth faster. Skip its Python wrapper."""
        module.data_layout = self._codegen._data_layout
        if module.name != "wrapper":
            passes, builder = self._codegen._function_pass_manager()
            for function in module.functions:
                if not function.is_declaration:
                    passes.run(function, builder)


class _Unoptimised(_Lean):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
