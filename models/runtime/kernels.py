"""How kernels are compiled, cached and spread over cores."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.extending import _Intrinsic
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from runcard.models.runtime.inlining import LeanCompiler, inlined
from runcard.models.runtime.late_calls import late_call

Function = TypeVar("Function", bound=Callable[..., Any])
Spread = Callable[..., Iterable[Any]]  # `map`, or a thread pool's.

# For the results of late kernels.
NUMBER, VECTOR, MATRIX = numba.float64, numba.float64[::1], numba.float64[:, ::1]

_OPTIONS = {
    "nogil": True,
    "no_cfunc_wrapper": True,  # Nothing uses it, and it takes time to compile.
    "error_model": "numpy",
    # Sums may be reordered, so that they vectorise. Infinity and NaN keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz"},
}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk.

    Numba notices a change to a kernel's own file, but not to the kernels and constants that it
    takes in. It names the cache after the function, so the name carries a fingerprint of them all.
    """
    function.__qualname__ += "_" + _fingerprint()
    compiled = numba.njit(**_OPTIONS, pipeline_class=LeanCompiler)(function)
    compiled.__class__, compiled.stand_in = _Kernel, inlined(function, _OPTIONS)
    with suppress(RuntimeError):  # There may be nowhere to write a cache.
        compiled._cache = _QuickCache(function)
    return compiled


def late_kernel(result: Any) -> Callable[[Function], Function]:
    """One that is compiled only if it is reached, and just once. `result` is its Numba type.

    It must not return an array that it was given.
    """

    def decorate(function: Function) -> Function:
        compiled: Any = kernel(function)
        compiled.stand_in = late_call(function.__module__, function.__name__, result)
        return compiled

    return decorate


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    @property
    def _numba_type_(self) -> Any:
        """What other kernels take it for."""
        return self.typingctx.resolve_value_type(self.stand_in)

    def _compile_for_args(self, *arguments: Any) -> Any:
        """Numba calls whatever this gives."""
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
    return not is_compiled(kernel) and not any(isinstance(one, _Intrinsic) for one in used)


def is_compiled(kernel: Any) -> bool:
    """In this process, or on disk."""
    index = getattr(getattr(kernel._cache, "_cache_file", None), "_index_path", "")
    return bool(kernel.overloads) or os.path.exists(index)


@contextmanager
def uncompiled(
    is_small: bool = True, among: Callable[[str], bool] = bool, seconds: float = 0
) -> Iterator[None]:
    """For work that is too small to repay compiling, kernels run as plain Python for a while.

    `among` picks them by the names of their modules.
    """
    if not is_small or _plain.until:
        yield
        return
    _plain.until, _plain.among = monotonic() + (seconds or _plain.seconds), among
    try:
        yield
    finally:
        _plain.seconds, _plain.until = _plain.until - monotonic(), 0.0


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Numba's own cache imports the whole compiler, and SciPy, before it loads anything.

    That is nearly half of a short command's time, and loading needs only the runtime.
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


@cache
def _fingerprint() -> str:
    """Of every file with a kernel in it, and of the folders that they take constants from."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for path in sorted((*package.glob("models/**/*.py"), *package.glob("heuristics/**/*.py"))):
        source = path.read_bytes()
        if b"@kernel" in source or path.parent.name in ("evaluation", "hypercube", "runtime"):
            digest.update(source)
    return digest.hexdigest()[:12]


def cores() -> int:
    """Threads to use: the cores that this process may run on, or NUMBA_NUM_THREADS."""
    return max(1, min(numba.config.NUMBA_NUM_THREADS, os.cpu_count() or 1))


@contextmanager
def threads() -> Iterator[ThreadPoolExecutor]:
    """Threads for kernels, which release the GIL. Unlike OpenMP's, they leave fork safe."""
    pool = ThreadPoolExecutor(cores())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
