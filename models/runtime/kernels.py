"""How kernels are compiled, cached and spread over cores."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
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
_fingerprints: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk.

    Numba notices a change to a kernel's own file, but not to the kernels that it calls. It names
    the cache after the function, so the name is made to carry a fingerprint of them all.
    """
    function.__qualname__ += "_" + _fingerprint(function)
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
            return super().load_overload(signature, context)


def _fingerprint(function: Callable[..., Any]) -> str:
    if function.__module__ not in _fingerprints:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for imported in function.__globals__.values():
            if isinstance(imported, Dispatcher):
                digest.update(imported.py_func.__qualname__.encode())
        _fingerprints[function.__module__] = digest.hexdigest()[:8]
    return _fingerprints[function.__module__]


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
