"""When a job should stop, and how it tells of its progress."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from math import inf
from time import monotonic
from typing import Any


@dataclass(frozen=True)
class Progress:
    """What a job is doing, with its best objective value and bound so far, where it has them."""

    stage: str
    seconds: float = 0.0
    value: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        return None if self.value is None else relative_gap(self.value, self.bound)


Listener = Callable[[Progress], None]


def relative_gap(value: float, bound: float | None) -> float | None:
    if bound is None:
        return None
    # Rounding error aside: otherwise a value of 0 could never be proved.
    distance = abs(value - bound)
    return 0.0 if distance <= 1e-12 else distance / (abs(value) or abs(bound))


class Clock:
    """A job's clock. It stands still while Numba compiles."""

    def __init__(self, time_limit: float | None = None, progress: Listener | None = None) -> None:
        self.limit = self.deadline = inf if time_limit is None else time_limit
        self.interrupted = False
        self.failure: BaseException | None = None  # Raised when the time is next asked for.
        self.latest = Progress("Starting")
        self._progress = progress
        self._started = monotonic()
        self._aside = ""
        self._compiling = 0
        self._compiling_since = 0.0

    @property
    def seconds(self) -> float:
        return (self._compiling_since if self._compiling else monotonic()) - self._started

    @property
    def left(self) -> float:
        if self.failure:
            raise self.failure
        return 0.0 if self.interrupted else max(self.deadline - self.seconds, 0.0)

    @property
    def expired(self) -> bool:
        return self.left == 0

    def spend(self, seconds: float) -> None:
        """Tell the clock of work that takes a desktop computer about this long.

        Only a `WorkClock` takes any notice.
        """

    def report(self, stage: str, value: float | None = None, bound: float | None = None) -> None:
        """Tell the listener of a stage. A value or bound that is not given stays as it was."""
        if self._aside:
            stage, value, bound = self._aside, None, None
        self.latest = Progress(
            stage,
            self.seconds,
            self.latest.value if value is None else value,
            self.latest.bound if bound is None else bound,
        )
        self._tell(self.latest)

    def _tell(self, progress: Progress) -> None:
        """Call the listener. As in SciPy, it asks the job to end by raising StopIteration."""
        try:
            if self._progress:
                self._progress(progress)
        except StopIteration:
            self.interrupted = True

    @contextmanager
    def until(self, seconds: float) -> Iterator[None]:
        """Bring the deadline forward, for one part of the job."""
        deadline, self.deadline = self.deadline, min(self.deadline, seconds)
        try:
            yield
        finally:
            self.deadline = deadline

    def share(self, part: float) -> AbstractContextManager[None]:
        """Bring the deadline forward, so that one part of the job gets a share of the time left."""
        return self.until(self.seconds + part * self.left)

    @contextmanager
    def aside(self, stage: str) -> Iterator[None]:
        """Report only `stage` during an inner search, whose own stages and values would confuse."""
        before, self._aside = self._aside, stage
        try:
            yield
        finally:
            self._aside = before

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C only asks the job to finish. A second one stops it.

        That goes for SIGTERM too, wherever it has been made to act as Ctrl-C.
        """
        on_main = threading.current_thread() is threading.main_thread()
        signals = (signal.SIGINT, signal.SIGTERM) if on_main else ()
        caught = [one for one in signals if signal.getsignal(one) is signal.default_int_handler]

        def handle_with(handler: Any) -> None:
            for number in caught:
                signal.signal(number, handler)

        def note(*_: object) -> None:
            self.interrupted = True
            handle_with(signal.default_int_handler)

        handle_with(note)
        try:
            yield
        finally:
            handle_with(signal.default_int_handler)

    @contextmanager
    def minding_compiles(self) -> Iterator[None]:
        from numba.core import event

        clock = self

        class Compiles(event.Listener):  # type: ignore[misc]
            def on_start(self, _: Any) -> None:
                clock._compile_started()

            def on_end(self, _: Any) -> None:
                clock._compile_ended()

        with event.install_listener("numba:compile", Compiles()):
            yield

    def _compile_started(self) -> None:
        if not self._compiling:
            self._compiling_since = monotonic()
            self._tell(replace(self.latest, stage="Compiling (first use only)"))
        self._compiling += 1

    def _compile_ended(self) -> None:
        if self._compiling == 1:
            self._started += monotonic() - self._compiling_since
        self._compiling = max(self._compiling - 1, 0)


class WorkClock(Clock):
    """A clock that only work moves, so that a search stops at the same step on any computer."""

    _work = 0.0

    @property
    def seconds(self) -> float:
        return self._work

    def spend(self, seconds: float) -> None:
        self._work += seconds
