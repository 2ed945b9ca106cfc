"""The two engines. Each runs calls under the plan's policy: its run cards, or its post list."""

from collections.abc import Callable, Iterable, Iterator

from runcard.models.data.calls import CallBatch
from runcard.simulation.calls import joined
from runcard.simulation.compiled_engine import answer_calls
from runcard.simulation.move_up.compiled_loop import answer_calls_from_posts
from runcard.simulation.move_up.dispatcher import PostDispatcher
from runcard.simulation.record import Engine, Record
from runcard.simulation.setup import PlanArrays, Setup
from runcard.simulation.simpy_engine import LONGEST_QUEUE, Dispatcher

_AT_A_TIME = 2048  # So few calls, as Python objects, stay in the processor's cache.


def simpy_records(setup: Setup, batches: Iterable[CallBatch]) -> Iterator[tuple[Record, float]]:
    """Run the calls in SimPy, and yield the record in parts, each with its last call's time."""
    dispatcher, last = (PostDispatcher if setup.plan.posts else Dispatcher)(setup), 0.0
    for calls in batches:
        for first in range(0, len(calls.ready), _AT_A_TIME):
            dispatcher.take(part := calls.rows(slice(first, first + _AT_A_TIME)))
            yield dispatcher.hand_in(), (last := float(part.ready[-1]))
    dispatcher.finish()
    yield dispatcher.hand_in(), last


def compiled_loop(plan: PlanArrays) -> Callable[..., int]:
    return answer_calls_from_posts if plan.posts else answer_calls


def compiled_records(setup: Setup, batches: Iterable[CallBatch]) -> Iterator[tuple[Record, float]]:
    """Run the calls on the compiled engine, which holds them all in memory at once."""
    calls = joined(batches)
    record, tables = Record.blank(len(calls.zone)), (setup.service, setup.grid, setup.plan)
    if compiled_loop(setup.plan)(*tables, calls, 0, LONGEST_QUEUE, record) == len(calls.zone):
        yield record, float(calls.ready[-1])
    else:  # The queue did not clear. SimPy waits longer, and says why if it never does.
        yield from simpy_records(setup, [calls])


ENGINES: dict[str, Engine] = {"simpy": simpy_records, "compiled": compiled_records}
