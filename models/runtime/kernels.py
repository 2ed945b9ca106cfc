"""How kernels are compiled, cached and spread over cores."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])
Spread = Callable[..., Iterable[Any]]  # `map`, or a thread pool's.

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
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # There may be nowhere to write a cache.
        compiled._cache = _QuickCache(function)
    return compiled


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
