"""The service in SimPy: a dispatcher takes the calls, and each ambulance lives its own story.

Events of one instant happen in the order in which they were set in train, and a call comes last.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import count
from math import inf, nan
from typing import NamedTuple

import numpy as np
import simpy
from simpy.events import Event, ProcessGenerator, Timeout

from runcard.models.checks.errors import InputError
from runcard.models.data.calls import CallBatch
from runcard.simulation.record import Record
from runcard.simulation.setup import INSTANT, Setup

LONGEST_QUEUE = 200_000


class Call(NamedTuple):
    """One row of a `CallBatch`, which says what each field means."""

    number: int
    called: float
    ready: float
    zone: int
    priority: int
    handling: float
    traffic: float
    task: float
    on_scene: float
    transport: float
    handover: float
    clears_at: int


def overloaded(setup: Setup, evidence: str) -> InputError:
    return InputError(
        f"{setup.name}: the queue is overloaded. {evidence}, so waits grow without end. "
        'Add units, lengthen the run cards, or set when_busy = "lost".'
    )


class Ambulance:
    def __init__(self, number: int, dispatcher: "Dispatcher") -> None:
        service, plan = dispatcher.service, dispatcher.setup.plan
        self.number, self.dispatcher, self.env = number, dispatcher, dispatcher.env
        self.site, self.task_minutes = int(plan.sites[number]), float(plan.task[number])
        self.post = self.site  # Where it waits, or is driving to.
        self.minutes_to, self.minutes_home = (
            table[:, self.site].tolist() for table in (service.table, service.home)
        )
        self.rota = plan.duty.rota(number)
        self.is_on_duty = self.is_free = not self.rota
        self.is_out = False
        # Its way to that post, if it may be sent from the road: from where, when, and until when.
        self.left_from, self.left_at, self.home_at = 0, -inf, -inf
        self.orders = self.env.event()
        self.env.process(self.answer_calls())

    def answer_calls(self) -> ProcessGenerator:
        """Wait for orders, go to the call, see it through, and report back."""
        env, dispatcher, service = self.env, self.dispatcher, self.dispatcher.service
        slopes, write = service.slope.tolist(), dispatcher.cells.extend
        while True:
            call, sent, table_minutes, found_none_free, moves, driving = yield self.orders
            self.orders = Event(env)
            drive = (service.fixed + slopes[call.priority] * table_minutes) * call.traffic
            response = sent - call.ready + service.turnout + drive + call.handling
            busy = self.task_minutes * call.task + service.unlogged
            if service.adds_drives:
                busy += service.turnout + drive + (call.on_scene + call.transport + call.handover)
                if service.busy_until_home:
                    busy += self.minutes_home[call.clears_at] * call.traffic
                elif dispatcher.sends_from_road:
                    self.left_from, self.left_at = call.clears_at, sent + busy
                    driving += dispatcher.order_way_back(self, sent)
            write(call[:5])
            write((self.number, sent, drive, response, busy, found_none_free, moves, driving))
            yield Timeout(env, sent + busy - env.now)
            self.is_out = False
            if self.is_on_duty:
                dispatcher.stand_by(self)
            else:
                dispatcher.stand_down(self)

    def work_shifts(self, period: float) -> ProcessGenerator:
        """Come on duty and go off. A unit that is out at the end of its shift finishes the call."""
        env, runs_on = self.env, self.rota[0][0] == 0
        for first_minute in count(0, period):
            for start, end in self.rota:
                if not self.is_on_duty:
                    yield env.timeout(max(first_minute + start - env.now, 0.0))
                    self.is_on_duty = True
                    if not self.is_out:
                        self.dispatcher.stand_by(self)
                yield env.timeout(max(first_minute + end - env.now, 0.0))
                if end < period or not runs_on:
                    self.is_on_duty = False
                    self.dispatcher.stand_down(self)

    def place(self, now: float) -> int:
        """Find the zone nearest to this unit, as it drives to its post along a straight line."""
        if now - self.left_at < INSTANT:
            return self.left_from
        dispatcher, along = self.dispatcher, (now - self.left_at) / (self.home_at - self.left_at)
        x, y = dispatcher.points[self.left_from]
        home_x, home_y = dispatcher.points[len(self.minutes_home) + self.post]
        east = dispatcher.zone_x - (x + along * (home_x - x))
        north = dispatcher.zone_y - (y + along * (home_y - y))
        return int((east * east + north * north).argmin())


class Dispatcher:
    """A dispatcher who goes by the run cards, and sends each unit back to its own site."""

    def __init__(self, setup: Setup) -> None:
        service, plan = setup.service, setup.plan
        self.setup, self.service, self.env = setup, service, simpy.Environment()
        self.cells: list[float] = []  # The record, row after row, since it was last handed in.
        self.sends_from_road, self.points = bool(service.onward.size), service.points.tolist()
        self.zone_x, self.zone_y = service.points[: len(service.table)].T.copy()
        self.fleet = fleet = [Ambulance(number, self) for number in range(len(plan.sites))]
        self.free_count = sum(unit.is_free for unit in fleet)
        self.reserves, cards = service.reserve.tolist(), plan.cards.tolist()
        self.cards = [
            [[fleet[unit] for unit in card if unit >= 0 and allowed[unit]] for card in cards]
            for allowed in plan.may_answer.tolist()
        ]
        # For each priority, the calls that wait, each with whether it found no unit free.
        self.lines: list[deque[tuple[Call, bool]]] = [deque() for _ in self.reserves]
        self.waiting = 0
        self.next_call = 0.0  # When it is ready.
        self.step: Callable[[], None] = self.env.step
        for number in np.argsort(plan.duty.turn, kind="stable"):
            if fleet[number].rota:
                self.env.process(fleet[number].work_shifts(plan.duty.period))

    def take(self, calls: CallBatch) -> None:
        """Take each call as its handling ends, once all that comes before it has happened."""
        next_event, step = self.env.peek, self.step
        rows = zip(*(column.tolist() for column in calls), strict=True)
        for call in map(partial(tuple.__new__, Call), rows):
            self.next_call = now = call.ready
            while next_event() <= now:
                step()
            if not self.send_a_unit(call, now, False):
                self.hold(call)
        while next_event() <= calls.ready[-1]:
            step()

    def send_a_unit(self, call: Call, now: float, found_none_free: bool) -> bool:
        """Send the first free unit on the card, unless one on the road is closer."""
        if self.free_count <= self.reserves[call.priority]:
            return False
        chosen, minutes, has_one_at_home = None, inf, False
        for unit in self.cards[call.priority][call.zone]:
            if not unit.is_free:
                continue
            if not self.sends_from_road:
                chosen, minutes = unit, unit.minutes_to[call.zone]
                break
            if now < unit.home_at - INSTANT:
                offer = self.service.onward.item(call.zone, unit.place(now))
            elif has_one_at_home:
                continue
            else:
                offer, has_one_at_home = unit.minutes_to[call.zone], True
            if chosen is None or (offer, unit.number) < (minutes, chosen.number):
                chosen, minutes = unit, offer
        if chosen is None:
            return False
        chosen.is_out, chosen.is_free = True, False
        self.free_count -= 1
        chosen.orders.succeed((call, now, minutes, found_none_free, 0, 0.0))
        return True

    def order_way_back(self, unit: Ambulance, now: float) -> float:
        """Order a unit that is being sent to drive home after. Return the driving that adds."""
        minutes, called_off = unit.minutes_home[unit.left_from], max(unit.home_at - now, 0.0)
        unit.home_at = unit.left_at + minutes
        return minutes - called_off

    def hold(self, call: Call) -> None:
        """Queue a call that got no unit, or record it as lost to another service."""
        if not self.service.queues:
            self.cells.extend((*call[:5], -1, nan, nan, nan, nan, not self.free_count, 0, 0.0))
            return
        self.lines[call.priority].append((call, not self.free_count))
        self.waiting += 1
        if self.waiting > LONGEST_QUEUE:
            raise overloaded(self.setup, f"Over {LONGEST_QUEUE:,} calls were waiting")

    def stand_by(self, unit: Ambulance) -> None:
        """Mark the unit as free, and then answer any waiting calls that can be answered."""
        unit.is_free = True
        self.free_count += 1
        while self.waiting and self.free_count and self.answer_one_waiting():
            self.waiting -= 1

    def stand_down(self, unit: Ambulance) -> None:
        self.free_count -= unit.is_free
        unit.is_free = False

    def answer_one_waiting(self) -> bool:
        """Send a unit to the most urgent call that may have one, and of those the earliest."""
        for line, reserve in zip(self.lines, self.reserves, strict=True):
            for at, (call, found_none_free) in enumerate(line if self.free_count > reserve else ()):
                if self.send_a_unit(call, self.env.now, found_none_free):
                    del line[at]
                    return True
        return False

    def finish(self) -> None:
        """After the last call, go on until none is waiting."""
        self.next_call, rest = inf, self.env.process(self.see_to_the_rest())
        while not rest.processed:
            self.step()

    def see_to_the_rest(self) -> ProcessGenerator:
        while waiting := self.waiting:
            for _ in range(2 * 168):
                if self.waiting:
                    yield self.env.timeout(60)
            if self.waiting == waiting and not any(unit.is_out for unit in self.fleet):
                raise InputError(
                    f"{self.setup.name}: some calls wait for ever, as no unit may ever take "
                    "them. Check each priority's units and reserve against the run cards and "
                    "shifts."
                )
        yield self.env.timeout(0.0)  # A unit that has just been sent has yet to write its row.

    def hand_in(self) -> Record:
        """Return the record's rows that were written since the last call, and forget them."""
        table = np.array(self.cells, float).reshape(-1, len(Record._fields))
        record = Record.blank(len(table))
        for column, values in zip(record, table.T, strict=True):
            column[:] = values
        self.cells.clear()
        return record
