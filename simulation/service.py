"""The ambulance service as SimPy processes: calls come in, and units go out and come back."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, count

import simpy
from simpy.events import Event, ProcessGenerator

from runcard.models.checks.errors import InputError
from runcard.models.data.calls import CallBatch
from runcard.models.data.shifts import WEEK, Rota
from runcard.simulation.calls import Calls
from runcard.simulation.logbook import Logbook, Tally
from runcard.simulation.scenario import Scenario
from runcard.simulation.whereabouts import whereabouts

# When it needs a unit, its zone and priority, its handling time, its number, its traffic, its time
# on scene as a multiple of the unit's mean, the other minutes until it clears, and where that is.
Call = tuple[float, int, int, float, int, float, float, float, int]

_LONGEST_QUEUE = 200_000


def overloaded(scenario: Scenario, evidence: str) -> InputError:
    return InputError(
        f"{scenario.name}: the queue is overloaded. {evidence}, so waits grow without end. "
        'Add units, lengthen the run cards, or set when_busy = "lost".'
    )


def replicate(
    scenario: Scenario, seed: int, replication: int, warm_up: int, calls: int, trace: bool
) -> Tally:
    source = Calls(scenario.demand, seed, replication)
    return run_calls(scenario, source.next(warm_up, 0), source.next(calls, 1), trace)


def run_calls(
    scenario: Scenario, warm_up: Iterable[CallBatch], counted: Iterable[CallBatch], trace: bool
) -> Tally:
    service = Service(scenario, Logbook(scenario, trace))
    service.env.run(service.env.process(service.take_calls(warm_up, counted)))
    return service.log.tally()


def _one_by_one(calls: CallBatch) -> Iterator[Call]:
    rest = calls.on_scene + calls.transport + calls.handover
    columns = (*calls[:4], calls.number, calls.traffic, calls.task, rest, calls.clears_at)
    return zip(*(column.tolist() for column in columns), strict=True)


class Service:
    def __init__(self, scenario: Scenario, log: Logbook) -> None:
        self.scenario, self.log = scenario, log
        self.env = simpy.Environment()
        units = len(scenario.units)
        self.on_duty = [unit not in scenario.rotas for unit in range(units)]
        self.out = [False] * units
        self.free = list(self.on_duty)
        self.free_count = sum(self.free)
        self.fleet = whereabouts(scenario, self.free)
        self.lines: list[deque[Call]] = [deque() for _ in scenario.classes]
        self.waiting = 0
        self._rules = [
            (scenario.cards_for(one), one.reserve, one.slope) for one in scenario.classes
        ]
        self._fixed, self._adds_drives = scenario.demand.fixed, scenario.adds_drives
        self._none_free_since = 0.0
        for unit, rota in scenario.rotas.items():
            self.env.process(self.work_shifts(unit, rota))

    def take_calls(
        self, warm_up: Iterable[CallBatch], counted: Iterable[CallBatch]
    ) -> ProcessGenerator:
        """Warm up, then count. Calls that are still waiting at the end are seen to."""
        env, timeout, answer = self.env, self.env.timeout, self.answer
        now = 0.0
        for phase, calls in enumerate((warm_up, counted)):
            if phase:
                self.log.open(now or None)
            for call in chain.from_iterable(map(_one_by_one, self.log.noting(calls))):
                yield timeout(call[0] - now if call[0] > now else 0.0)
                now = call[0]
                if not answer(call, now):
                    self.hold(call)
                elif not self.free_count:
                    self._none_free_since = env.now
        self.log.close(now)
        yield from self.see_to_the_rest()
        if not self.free_count:
            self.log.none_free(self._none_free_since, env.now)

    def answer(self, call: Call, now: float) -> bool:
        """Send a unit, if the call may have one."""
        ready, zone, priority, handling, number, traffic, task, rest, clears_at = call
        cards, reserve, slope = self._rules[priority]
        choice = self.free_count > reserve and self.fleet.choose(cards[zone], zone, now)
        if not choice:
            return False
        unit, minutes = choice
        drive = (self._fixed + slope * minutes) * traffic
        busy = self.scenario.task_minutes[unit] * task
        if self._adds_drives:
            turnout = self.scenario.turnout
            back = self.fleet.head_home(unit, clears_at, now + turnout + drive + busy + rest)
            busy += turnout + (drive + back * traffic) + rest
        self.out[unit], self.free[unit] = True, False
        self.free_count -= 1
        self.log.write((ready, zone, priority, handling, number, unit, now, drive, busy))
        # A process for each call would tell the same story at half the speed.
        simpy.Timeout(self.env, busy, unit).callbacks.append(self.come_back)
        return True

    def hold(self, call: Call) -> None:
        """It waits, or goes to another service."""
        self.log.turned_away(call[:5], all_busy=not self.free_count)
        if self.scenario.queues:
            self.lines[call[2]].append(call)
            self.waiting += 1
            if self.waiting > _LONGEST_QUEUE:
                raise overloaded(self.scenario, f"Over {_LONGEST_QUEUE:,} calls were waiting")

    def come_back(self, event: Event) -> None:
        unit = event.value
        assert unit is not None
        self.out[unit] = False
        if self.on_duty[unit]:
            self.stand_by(unit)

    def stand_by(self, unit: int) -> None:
        """The unit is free, unless a call is waiting for it."""
        had_any = self.free_count
        self.free[unit] = True
        self.free_count += 1
        while self.waiting and self.free_count and self.answer_one_waiting():
            self.waiting -= 1
        if self.free_count and not had_any:
            self.log.none_free(self._none_free_since, self.env.now)
        elif had_any and not self.free_count:
            self._none_free_since = self.env.now

    def answer_one_waiting(self) -> bool:
        """By priority, and then in turn."""
        for line in self.lines:
            for call in line:
                if self.answer(call, self.env.now):
                    line.remove(call)
                    return True
                if self.free_count <= self._rules[call[2]][1]:
                    break  # Its reserve holds back the whole line.
        return False

    def see_to_the_rest(self) -> ProcessGenerator:
        while waiting := self.waiting:
            for _ in range(2 * 168):
                if self.waiting:
                    yield self.env.timeout(60)
            if self.waiting == waiting and not any(self.out):
                raise InputError(
                    f"{self.scenario.name}: some calls wait for ever, as no unit may ever take "
                    "them. Check each priority's units and reserve against the run cards and "
                    "shifts."
                )

    def work_shifts(self, unit: int, rota: Rota) -> ProcessGenerator:
        """A unit that is out at the end of its shift finishes the call."""
        for week in count():
            for start, end in rota:
                if not self.on_duty[unit]:
                    yield self.env.timeout(max(week * WEEK + start - self.env.now, 0.0))
                    self.on_duty[unit] = True
                    if not self.out[unit]:
                        self.stand_by(unit)
                yield self.env.timeout(max(week * WEEK + end - self.env.now, 0.0))
                if end < WEEK or rota[0][0] > 0:
                    self.on_duty[unit] = False
                    self.stand_down(unit)

    def stand_down(self, unit: int) -> None:
        if self.free[unit]:
            self.free[unit] = False
            self.free_count -= 1
            if not self.free_count:
                self._none_free_since = self.env.now
