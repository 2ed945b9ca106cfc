"""The ambulance service as SimPy processes: calls come in, and units go out and come back."""

from collections import deque
from itertools import count

import simpy
from simpy.events import Event, ProcessGenerator

from runcard.models.checks.errors import InputError
from runcard.simulation.calls import Call, Calls
from runcard.simulation.logbook import Logbook, Tally
from runcard.simulation.scenario import WEEK, Rota, Scenario

_LONGEST_QUEUE = 200_000


def overloaded(scenario: Scenario, evidence: str) -> InputError:
    return InputError(
        f"{scenario.name}: the queue is overloaded. {evidence}, so waits grow without end. "
        'Add units, lengthen the run cards, or set when_busy = "lost".'
    )


def replicate(
    scenario: Scenario, seed: int, replication: int, warm_up: int, calls: int, trace: bool
) -> Tally:
    service = Service(scenario, Logbook(scenario, trace))
    source = Calls(scenario, seed, replication)
    service.env.run(service.env.process(service.take_calls(source, warm_up, calls)))
    return service.log.tally()


class Service:
    def __init__(self, scenario: Scenario, log: Logbook) -> None:
        self.scenario, self.log = scenario, log
        self.env = simpy.Environment()
        units = len(scenario.units)
        self.on_duty = [unit not in scenario.rotas for unit in range(units)]
        self.out = [False] * units
        self.free = list(self.on_duty)
        self.free_count = sum(self.free)
        self.waiting: deque[Call] = deque()
        self._travel, self._drives = scenario.travel.tolist(), scenario.drives
        self._none_free_since = 0.0
        for unit, rota in scenario.rotas.items():
            self.env.process(self.work_shifts(unit, rota))

    def take_calls(self, source: Calls, warm_up: int, calls: int) -> ProcessGenerator:
        """Warm up, then count. Calls that are still waiting at the end are seen to."""
        env, cards, free = self.env, self.scenario.cards, self.free
        now = 0.0
        for phase, number in enumerate((warm_up, calls)):
            if phase:
                self.log.open(now if warm_up else None)
            for call in source.next(number, phase):
                yield env.timeout(max(call[0] - now, 0.0))
                now = call[0]
                for unit in cards[call[1]]:
                    if free[unit]:
                        self.send(unit, call, now)
                        self.set_free(unit, False)
                        break
                else:
                    self.hold(call)
        self.log.close(now)
        while self.waiting:
            yield env.timeout(60)
        if not self.free_count:
            self.log.none_free(self._none_free_since, env.now)

    def hold(self, call: Call) -> None:
        """No unit on the card is free."""
        self.log.turned_away(call, all_busy=not self.free_count)
        if self.scenario.queues:
            self.waiting.append(call)
            if len(self.waiting) > _LONGEST_QUEUE:
                raise overloaded(self.scenario, f"Over {_LONGEST_QUEUE:,} calls were waiting")

    def send(self, unit: int, call: Call, now: float) -> None:
        arrived, zone, service_factor, travel_factor = call
        travel = self._travel[zone][unit] * travel_factor
        busy = self.scenario.task_minutes[unit] * service_factor
        if self._drives:
            busy += self.scenario.turnout + self._drives * travel
        self.out[unit] = True
        self.log.answered((arrived, zone, unit, now, travel, busy))
        # A process for each call would tell the same story at half the speed.
        self.env.timeout(busy, unit).callbacks.append(self.come_back)

    def come_back(self, event: Event) -> None:
        unit = event.value
        assert unit is not None
        self.out[unit] = False
        if self.on_duty[unit]:
            self.stand_by(unit)

    def stand_by(self, unit: int) -> None:
        """Take the longest-waiting call that has this unit on its card, or else be free."""
        for position, call in enumerate(self.waiting):
            if unit in self.scenario.cards[call[1]]:
                del self.waiting[position]
                self.send(unit, call, self.env.now)
                return
        self.set_free(unit, True)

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
                    if self.free[unit]:
                        self.set_free(unit, False)

    def set_free(self, unit: int, free: bool) -> None:
        if not self.free_count:
            self.log.none_free(self._none_free_since, self.env.now)
        self.free[unit] = free
        self.free_count += 1 if free else -1
        if not self.free_count:
            self._none_free_since = self.env.now
