"""Kernels that compile once, load quickly, and can run as plain Python on tiny problems."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from time import monotonic
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.extending import _Intrinsic
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from runcard.models.runtime.numba_internals.inlining import LeanCompiler, inlined
from runcard.models.runtime.numba_internals.late_calls import late_call


def compiled(function: Callable[..., Any], options: Mapping[str, Any], result: Any) -> Any:
    """Compile as `njit` does. With a `result` type, other kernels call it and do not copy it."""
    options = {**options, "no_cfunc_wrapper": True}  # Nothing uses it, and it is slow to compile.
    kernel = numba.njit(**options, pipeline_class=LeanCompiler)(function)
    kernel.__class__ = _Kernel
    if result is None:
        kernel.stand_in = inlined(function, options)
    else:
        kernel.stand_in = late_call(function.__module__, function.__name__, result)
    with suppress(RuntimeError):  # There may be nowhere to write a cache.
        kernel._cache = _QuickCache(function)
    return kernel


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    @property
    def _numba_type_(self) -> Any:
        """Give other kernels the type of the stand-in, so that they call that instead."""
        return self.typingctx.resolve_value_type(self.stand_in)

    def _compile_for_args(self, *arguments: Any) -> Any:
        """Give Numba the function to call: plain Python while allowed, or else compiled code."""
        if _plain.admits(self):
            return partial(_in_python, self.py_func)
        return super()._compile_for_args(*arguments)


def _in_python(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):  # As compiled code does.
        return function(*arguments)


class _PlainPython:
    """Which kernels may run uncompiled, and for how much longer."""

    seconds = 1.5  # In one process. Work that outlasts this repays compiling.
    until = 0.0
    among: Callable[[str], bool] = staticmethod(lambda module: True)

    def admits(self, kernel: Any) -> bool:
        return (
            monotonic() < self.until and self.among(kernel.__module__) and _could_be_plain(kernel)
        )


_plain = _PlainPython()


@cache
def _could_be_plain(kernel: Any) -> bool:
    function = kernel.py_func
    used = (function.__globals__.get(name) for name in function.__code__.co_names)
    return not is_compiled(kernel) and not any(isinstance(value, _Intrinsic) for value in used)


def is_compiled(kernel: Any) -> bool:
    """Whether the kernel has machine code already, in this process or on disk."""
    index = getattr(getattr(kernel._cache, "_cache_file", None), "_index_path", "")
    return bool(kernel.overloads) or os.path.exists(index)


@contextmanager
def uncompiled(among: Callable[[str], bool], seconds: float) -> Iterator[None]:
    if _plain.until:
        yield
        return
    _plain.until, _plain.among = monotonic() + (seconds or _plain.seconds), among
    try:
        yield
    finally:
        _plain.seconds, _plain.until = _plain.until - monotonic(), 0.0


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """A cache that loads a kernel without importing Numba's whole compiler, and SciPy.

    Those imports are nearly half of a short command's time, and loading needs only the runtime.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # These are Numba's insides, so leave anything unforeseen to Numba.
            pass
        try:
            return super().load_overload(signature, context)
        except Exception:  # The cache is damaged. Empty it, and the kernel is compiled afresh.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # A full disk or a damaged index must not cost the answer.
            super().save_overload(signature, compiled)
