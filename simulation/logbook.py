"""What happened in a replication, folded into totals as it goes so that memory stays flat."""

from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.simulation.calls import Call
from runcard.simulation.scenario import Scenario

# When the call came, its zone, its unit, when that was sent, the drive, and the busy time.
Entry = tuple[float, int, int, float, float, float]
TRACE = ("call_minute", "zone", "unit", "wait_minutes", "response_minutes", "busy_minutes")

_FOLD_EVERY = 4096
# Responses are counted in bins 0.1% wide, from a hundredth of a minute to over a month.
_BINS, _BIN_WIDTH, _SHORTEST = 16_000, 1e-3, 0.01


@dataclass
class Tally:
    """Totals, which can be added across replications."""

    totals: dict[str, Floats]
    responses: Floats  # (bins,): how many.
    longest: Floats  # (bins,): the longest in each, so that a time which recurs is known exactly.
    trace: list[Floats] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        for name, total in self.totals.items():
            total += other.totals[name]
        self.responses += other.responses
        np.maximum(self.longest, other.longest, out=self.longest)


class Logbook:
    """Counts the calls that come, and the time that passes, between `open` and `close`."""

    def __init__(self, scenario: Scenario, trace: bool) -> None:
        self._scenario, self._tracing = scenario, trace
        zones, units = scenario.travel.shape
        sizes = {"answered": zones, "response": zones, "busy": units}
        singles = ("lost", "covered", "response_at_once", "found_all_busy", "none_free", "minutes")
        totals = {
            name: np.zeros(size) for name, size in (sizes | dict.fromkeys(singles, 1)).items()
        }
        self._tally = Tally(totals, np.zeros(_BINS), np.zeros(_BINS))
        self._entries: list[Entry] = []
        self._back_at = np.zeros(units)
        self._opened = self._closed = self._last_warm_call = np.inf

    def open(self, now: float | None) -> None:
        """Without a warm-up, the clock starts at the first call of the log that is replayed."""
        self._fold()
        log = self._scenario.conditions.call_log
        self._last_warm_call = -np.inf if now is None else now
        self._opened = log.minutes[0] if log else self._last_warm_call
        self._tally.totals["busy"] += np.maximum(self._back_at - self._opened, 0)

    def close(self, now: float) -> None:
        self._fold()
        self._closed = now
        self._tally.totals["busy"] -= np.maximum(self._back_at - now, 0)
        self._tally.totals["minutes"] += now - self._opened

    def answered(self, entry: Entry) -> None:
        self._entries.append(entry)
        if len(self._entries) == _FOLD_EVERY:
            self._fold()

    def turned_away(self, call: Call, all_busy: bool) -> None:
        """The call is lost, or will be answered later."""
        if call[0] > self._last_warm_call:
            totals = self._tally.totals
            totals["found_all_busy"][0] += all_busy
            if not self._scenario.queues:
                totals["lost"][0] += 1
                if self._tracing:
                    self._tally.trace.append(np.array([[*call[:2], -1, np.nan, np.nan, np.nan]]))

    def none_free(self, start: float, end: float) -> None:
        counted = min(end, self._closed) - max(start, self._opened)
        self._tally.totals["none_free"][0] += max(counted, 0)

    def tally(self) -> Tally:
        self._fold()
        return self._tally

    def _fold(self) -> None:
        entries = np.fromiter(chain.from_iterable(self._entries), float).reshape(-1, 6)
        self._entries.clear()
        scenario, tally, totals = self._scenario, self._tally, self._tally.totals
        unit, sent, busy = entries[:, 2].astype(int), entries[:, 3], entries[:, 5]
        np.maximum.at(self._back_at, unit, sent + busy)
        if self._opened < np.inf and self._closed == np.inf:
            np.add.at(totals["busy"], unit, busy)
        arrived, where, who, sent, travel, busy = entries[entries[:, 0] > self._last_warm_call].T
        wait = np.maximum(sent - arrived, 0)
        response = wait + scenario.turnout + travel
        np.add.at(totals["answered"], where.astype(int), 1.0)
        np.add.at(totals["response"], where.astype(int), response)
        totals["covered"] += (response <= scenario.threshold + 1e-9).sum()
        totals["response_at_once"] += response[wait == 0].sum()
        bins = np.log(np.maximum(response / _SHORTEST, 1)) / _BIN_WIDTH
        bins = np.minimum(bins.astype(int), _BINS - 1)
        np.add.at(tally.responses, bins, 1.0)
        np.maximum.at(tally.longest, bins, response)
        if self._tracing:
            tally.trace.append(np.column_stack([arrived, where, who, wait, response, busy]))
