"""What happened in a replication, folded into totals as it goes so that memory stays flat."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from runcard.models.data.calls import CallBatch
from runcard.models.data.shifts import minutes_on_duty
from runcard.models.runtime.array_types import Floats, Ints
from runcard.simulation.calls import joined
from runcard.simulation.percentiles import COARSE, FINE, Histogram
from runcard.simulation.scenario import Scenario
from runcard.simulation.trace import Trace, trace_of

# When the call was ready, its zone, priority, handling time and number; then its unit (-1 for
# none), when that was sent, the drive, and the busy time.
Entry = tuple[float, ...]

_SINGLES = (
    *("lost", "covered", "response_at_once", "wait"),
    *("found_all_busy", "none_free", "minutes", "duty"),
)
_BY_GROUP = ("group_answered", "group_response", "group_wait", "group_covered", "group_lost")


@dataclass
class Tally:
    """Totals, which can be added across replications."""

    totals: dict[str, Floats]
    responses: list[Histogram]  # Of all calls, by priority, and by hour.
    trace: Trace = field(default_factory=dict)

    def add(self, other: "Tally") -> None:
        for name, total in self.totals.items():
            total += other.totals[name]
        for ours, theirs in zip(self.responses, other.responses, strict=True):
            ours.add(theirs)


class Logbook:
    """Counts the calls that come, and the time that passes, between `open` and `close`."""

    def __init__(self, scenario: Scenario, trace: bool) -> None:
        self._scenario, self._tracing, self._groups = scenario, trace, scenario.groups
        zones, units = scenario.table.shape
        sizes = {"answered": zones, "response": zones, "busy": units}
        sizes |= dict.fromkeys(_SINGLES, 1) | dict.fromkeys(_BY_GROUP, len(self._groups))
        self._priorities = len(scenario.conditions.priorities)
        shapes = (
            (1, FINE),
            (self._priorities, FINE),
            (len(self._groups) - self._priorities, COARSE),
        )
        totals = {name: np.zeros(size) for name, size in sizes.items()}
        self._tally = Tally(totals, [Histogram(*shape) for shape in shapes])
        self._entries: list[Entry] = []
        self.write = self._entries.append
        self._calls: list[CallBatch] = []
        self._traced: list[Floats] = []
        self._back_at = np.zeros(units)
        self._opened = self._closed = self._last_warm_call = np.inf

    def noting(self, batches: Iterable[CallBatch]) -> Iterator[CallBatch]:
        """Calls on their way to the service. Between batches, the entries are folded away."""
        for calls in batches:
            self._fold()
            if self._tracing and self._opened < np.inf:
                self._calls.append(calls)
            yield calls

    def open(self, now: float | None) -> None:
        """Without a warm-up, the clock starts at the first call of the log that is replayed."""
        self._fold()
        log = self._scenario.conditions.call_log
        self._last_warm_call = -np.inf if now is None else now
        self._opened = log.minutes[0] if log else now or 0.0
        self._tally.totals["busy"] += np.maximum(self._back_at - self._opened, 0)

    def close(self, now: float) -> None:
        self._fold()
        self._closed, totals, rotas = now, self._tally.totals, self._scenario.rotas
        totals["busy"] -= np.maximum(self._back_at - now, 0)
        totals["minutes"] += now - self._opened
        totals["duty"] += (len(self._back_at) - len(rotas)) * (now - self._opened)
        for rota in rotas.values():
            totals["duty"] += np.diff(minutes_on_duty(rota, np.array([self._opened, now])))

    def turned_away(self, call: Entry, all_busy: bool) -> None:
        """The call is lost, or will be answered later."""
        if call[0] > self._last_warm_call:
            self._tally.totals["found_all_busy"][0] += all_busy
            if not self._scenario.queues:
                self.write((*call, -1, np.nan, np.nan, np.nan))

    def none_free(self, start: float, end: float) -> None:
        counted = min(end, self._closed) - max(start, self._opened)
        self._tally.totals["none_free"][0] += max(counted, 0)

    def tally(self) -> Tally:
        self._fold()
        if self._tracing:
            rows = np.concatenate(self._traced, axis=1)
            self._tally.trace = trace_of(self._scenario, joined(self._calls), *rows)
        return self._tally

    def _fold(self) -> None:
        if not self._entries:
            return
        entries = np.fromiter(chain.from_iterable(self._entries), float).reshape(-1, 9)
        self._entries.clear()
        self._count_work(*entries[entries[:, 5] >= 0].T[[5, 6, 8]])
        counted = entries[entries[:, 0] > self._last_warm_call]
        ready, zone, priority, handling, number, unit, sent, drive, busy = counted.T
        wait = np.maximum(sent - ready, 0)
        response = wait + self._scenario.turnout + drive + handling
        standard = self._scenario.demand.by_class("threshold")[priority.astype(int)]
        facts = np.array([unit >= 0, response, wait, response <= standard + 1e-9, unit < 0])
        self._count_responses(zone[unit >= 0].astype(int), *facts[1:4, unit >= 0])
        self._tally.totals["lost"] += (unit < 0).sum()
        _, by_priority, by_hour = self._tally.responses
        if self._priorities:
            self._count_groups(by_priority, 0, priority.astype(int), facts)
        if len(by_hour.counts):
            hour = ((ready - handling) / 60 + 24).astype(int) % 24
            self._count_groups(by_hour, self._priorities, hour, facts)
        if self._tracing:
            self._traced.append(np.array([number, unit, wait, response, drive, busy]))

    def _count_work(self, unit: Floats, sent: Floats, busy: Floats) -> None:
        np.maximum.at(self._back_at, unit.astype(int), sent + busy)
        if self._opened < np.inf and self._closed == np.inf:
            np.add.at(self._tally.totals["busy"], unit.astype(int), busy)

    def _count_responses(self, zone: Ints, response: Floats, wait: Floats, covered: Floats) -> None:
        totals = self._tally.totals
        np.add.at(totals["answered"], zone, 1.0)
        np.add.at(totals["response"], zone, response)
        totals["covered"] += covered.sum()
        totals["wait"] += wait.sum()
        totals["response_at_once"] += response[wait == 0].sum()
        self._tally.responses[0].count(0, response)

    def _count_groups(self, responses: Histogram, first: int, group: Ints, facts: Floats) -> None:
        for name, values in zip(_BY_GROUP, np.nan_to_num(facts), strict=True):
            self._tally.totals[name] += np.bincount(first + group, values, len(self._groups))
        responses.count(group[facts[0] > 0], facts[1, facts[0] > 0])
