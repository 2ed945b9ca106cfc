"""How kernels are compiled, cached and spread over cores."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba

# On any other version, kernels are plain `njit` functions, and the first run takes longer.
_TESTED_VERSIONS = ("0.68.",)
USES_INTERNALS = numba.__version__.startswith(_TESTED_VERSIONS)
if USES_INTERNALS:
    from runcard.models.runtime.numba_internals import dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])
Spread = Callable[..., Iterable[Any]]  # `map`, or a thread pool's.

# For the results of late kernels.
NUMBER, VECTOR, MATRIX = numba.float64, numba.float64[::1], numba.float64[:, ::1]

_STRICT = {"nogil": True, "error_model": "numpy"}
# Sums may be reordered, so that they vectorise. Infinity and NaN keep their meaning.
_QUICK = _STRICT | {"fastmath": {"reassoc", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep its machine code on disk."""
    return _compiled(function, _QUICK)


def strict_kernel(function: Function) -> Function:
    """A kernel whose arithmetic is Python's to the last bit, since no sum is reordered."""
    return _compiled(function, _STRICT)


def late_kernel(result: Any) -> Callable[[Function], Function]:
    """Compile a kernel only if it is reached, and just once. `result` is its Numba type.

    It must not return an array that it was given.
    """
    return partial(_compiled, options=_QUICK, result=result)


def _compiled(function: Function, options: dict[str, Any], result: Any = None) -> Function:
    # Numba notices a change to a kernel's own file, but not to the kernels and constants that it
    # takes in. It names the cache after the function, so the name carries a hash of them all.
    function.__qualname__ += "_" + _source_hash(function.__module__.startswith("runcard.models"))
    if USES_INTERNALS:
        return dispatcher.compiled(function, options, result)
    try:
        return numba.njit(**options, cache=True)(function)
    except RuntimeError:  # There is nowhere to write a cache.
        return numba.njit(**options)(function)


@cache
def _source_hash(is_in_models: bool) -> str:
    """A hash of every file with a kernel in it, and of the folders that hold their constants."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    layers = ("models",) if is_in_models else ("models", "simulation", "heuristics")
    for path in sorted(path for layer in layers for path in package.glob(f"{layer}/**/*.py")):
        source, folders = path.read_bytes(), path.relative_to(package).parts[:-1]
        if re.search(rb"\n@\w*kernel", source) or {"evaluation", "hypercube", "runtime"} & {
            *folders
        }:
            digest.update(source)
    return digest.hexdigest()[:12]


def is_compiled(function: Any) -> bool:
    """Whether a kernel is known to be ready to run, in this process or on disk."""
    return dispatcher.is_compiled(function) if USES_INTERNALS else bool(function.signatures)


def uncompiled(
    is_small: bool = True, among: Callable[[str], bool] = bool, seconds: float = 0
) -> AbstractContextManager[None]:
    """For work that is too small to repay compiling, let kernels run as plain Python for a while.

    `among` picks them by the names of their modules.
    """
    return dispatcher.uncompiled(among, seconds) if is_small and USES_INTERNALS else nullcontext()


def cores() -> int:
    """Count the threads to use: the cores that this process may run on, or NUMBA_NUM_THREADS."""
    return max(1, min(numba.config.NUMBA_NUM_THREADS, os.cpu_count() or 1))


@contextmanager
def threads() -> Iterator[ThreadPoolExecutor]:
    """Threads for kernels, which release the GIL. Unlike OpenMP's, they leave fork safe."""
    pool = ThreadPoolExecutor(cores())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
