"""Running jobs side by side, on this machine or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from runcard.models.checks.errors import InputError

_SECONDS_FOR_A_WORKER = 10

# Like itertools.starmap: a function, and the arguments for each of its calls.
Spread = Callable[[Callable[..., Any], Iterable[tuple[Any, ...]]], Iterator[Any]]


@contextmanager
def spread_over(
    workers: int | None, scheduler: str | None, *, in_order: bool = True, threads: bool = False
) -> Iterator[Spread]:
    """Spread jobs over `workers`, or one for each core. They are processes unless `threads`."""
    import joblib

    with ExitStack() as stack:
        if scheduler is not None:
            stack.enter_context(_client(scheduler))
            stack.enter_context(joblib.parallel_config(backend="dask"))
        parallel = joblib.Parallel(
            n_jobs=-1 if scheduler or not workers else workers,
            return_as="generator" if in_order else "generator_unordered",
            prefer="threads" if threads and not scheduler else None,
            batch_size=1,
            max_nbytes=None,
        )
        yield lambda job, calls: parallel(joblib.delayed(job)(*arguments) for arguments in calls)


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask. In a clone, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}). Check it.") from None
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        client.close()
        raise InputError(
            f"the Dask scheduler at {address} has no workers. Start one with: dask worker {address}"
        ) from None
    return client
