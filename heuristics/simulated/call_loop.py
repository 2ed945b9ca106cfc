"""The simulator's twin: the same service, compiled, for scoring many plans.

It keeps no list of events. A unit is free if its `free_at` has passed, so nothing need happen
between two calls unless a shift changes or a call is waiting.
"""

from typing import NamedTuple

import numpy as np

from runcard.heuristics.simulated.loop_arrays import CallArrays, PlanArrays, ServiceArrays
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel

LONGEST_QUEUE = 3000
_INSTANT = 1e-7


class Outcomes(NamedTuple):
    """Each array has an entry for each call."""

    unit: Ints  # -1 if it got none.
    response: Floats
    wait: Floats
    busy: Floats
    found_none_free: Ints  # 1 or 0.


def outcomes_for(calls: int) -> Outcomes:
    (unit, found_none_free), (response, wait, busy) = (
        np.empty((2, calls), int),
        np.empty((3, calls)),
    )
    return Outcomes(unit, response, wait, busy, found_none_free)


@kernel
def answer_calls(
    service: ServiceArrays, plan: PlanArrays, calls: CallArrays, first: int, out: Outcomes
) -> int:
    """Fill `out` for the calls from `first` on, from an empty start.

    Returns how many were taken, which is fewer than all if the queue grows out of hand.
    """
    table, home, onward, points, grid = service[:5]
    sites, cards, task, may_answer, (edges, first_turn) = plan
    ready, zones, priorities, handling, traffic, tasks, rest, clears_at = calls
    sent, responses, waits, busy_times, found_none_free = out
    slopes, reserves, cell_starts, cell_zones = (
        service.slope,
        service.reserve,
        grid.starts,
        grid.zones,
    )
    units, count, on_road = len(sites), len(sent), onward.size > 0

    back_at, free_at = np.zeros(units), np.zeros(units)  # The second is infinite off duty.
    left_at, home_at, left_from = np.zeros(units), np.zeros(units), np.zeros(units, np.int64)
    # Each unit's next edge: its place in `edges`, its week's start, its time, and its turn.
    edge, week = np.zeros(units, np.int64), np.zeros(units)
    edge_at, turn, due = np.empty(units), np.empty(units, np.int64), np.empty(units, np.int64)
    # A linked list of waiting calls for each priority. Its head is stored after the calls.
    behind, last = np.empty(count + len(slopes), np.int64), np.empty(len(slopes), np.int64)

    def place_of(unit: int, now: float) -> int:
        """The zone nearest to the point that far along the straight line home."""
        place = left_from[unit]
        if now - left_at[unit] >= _INSTANT:
            along = (now - left_at[unit]) / (home_at[unit] - left_at[unit])
            end = len(home) + sites[unit]
            x = points[place, 0] + along * (points[end, 0] - points[place, 0])
            y = points[place, 1] + along * (points[end, 1] - points[place, 1])
            cell = int((x - grid.west) * grid.cells_a_unit) * grid.side
            cell += int((y - grid.south) * grid.cells_a_unit)
            least = np.inf
            for at in range(cell_starts[cell], cell_starts[cell + 1]):
                zone = cell_zones[at]
                apart = (points[zone, 0] - x) ** 2 + (points[zone, 1] - y) ** 2
                if apart < least:
                    least, place = apart, zone
        return place

    def count_free(now: float) -> int:
        free = 0
        for unit in range(units):
            free += free_at[unit] <= now
        return free

    def next_free(now: float) -> float:
        soonest = np.inf
        for unit in range(units):
            soonest = min(soonest, free_at[unit] if free_at[unit] > now else np.inf)
        return soonest

    def answer(call: int, now: float) -> bool:
        """Send a unit, if the call may have one."""
        at = first + call
        zone, priority = zones[at], priorities[at]
        chosen, minutes, has_one_at_home = -1, np.inf, False
        if reserves[priority] == 0 or count_free(now) > reserves[priority]:
            for rank in range(cards.shape[1]):
                unit = cards[zone, rank]
                if unit < 0:
                    break
                if free_at[unit] > now or not may_answer[priority, unit]:
                    continue
                if not on_road:
                    chosen, minutes = unit, table[zone, sites[unit]]
                    break
                offer = np.inf
                if now < home_at[unit] - _INSTANT:
                    offer = onward[zone, place_of(unit, now)]
                elif not has_one_at_home:
                    offer, has_one_at_home = table[zone, sites[unit]], True
                if offer < minutes or (offer == minutes and unit < chosen):
                    chosen, minutes = unit, offer
        if chosen >= 0:
            drive = (service.fixed + slopes[priority] * minutes) * traffic[at]
            busy = task[chosen] * tasks[at]
            if service.adds_drives:
                busy += service.turnout + drive + rest[at]
                if service.busy_until_home:
                    busy += home[clears_at[at], sites[chosen]] * traffic[at]
                elif on_road:
                    left_from[chosen], left_at[chosen] = clears_at[at], now + busy
                    home_at[chosen] = now + busy + home[clears_at[at], sites[chosen]]
            back_at[chosen] = free_at[chosen] = now + busy
            sent[call], waits[call], busy_times[call] = chosen, now - ready[at], busy
            responses[call] = now - ready[at] + service.turnout + drive + handling[at]
        return chosen >= 0

    def answer_the_waiting(now: float, free: int) -> int:
        """By priority, and then in turn. Returns how many got a unit."""
        answered = 0
        for priority in range(len(last)):
            ahead = count + priority
            while behind[ahead] >= 0 and free - answered > reserves[priority]:
                call = behind[ahead]
                if answer(call, now):
                    answered += 1
                    behind[ahead] = behind[call]
                    if last[priority] == call:
                        last[priority] = ahead
                else:
                    ahead = call
        return answered

    def change_shift(unit: int) -> None:
        """A stretch that ends with the week runs on into one that starts with it."""
        runs_on = edges[unit, edge[unit]] == WEEK and edges[unit, 0] == 0
        free_at[unit] = back_at[unit] if edge[unit] % 2 == 0 or runs_on else np.inf
        edge[unit] += 1
        if edges[unit, edge[unit]] == np.inf:
            edge[unit] = 1 if runs_on else 0
            week[unit] += WEEK
        edge_at[unit] = week[unit] + edges[unit, edge[unit]]

    next_edge = np.inf
    for unit in range(units):
        week[unit], turn[unit] = ready[first] // WEEK * WEEK, first_turn[unit]
        edge_at[unit] = week[unit] + edges[unit, 0]
        free_at[unit] = 0.0 if edge_at[unit] == np.inf else np.inf
        next_edge = min(next_edge, edge_at[unit])
    for priority in range(len(last)):
        last[priority], behind[count + priority] = count + priority, -1

    clock, waiting, turns, changing, changed = -np.inf, 0, units, 0, 0
    idle = 0  # How many units are free. It is kept up only while calls wait.
    for call in range(count + 1):
        # After the last call, those still waiting have four weeks.
        now = ready[first + call] if call < count else ready[first + count - 1] + 4 * WEEK
        while waiting or (next_edge <= now and call < count) or changed < changing:
            if changed == changing:
                soonest = min(next_edge, next_free(clock)) if waiting else next_edge
                if soonest > now:
                    break
                clock = soonest
                if soonest == next_edge:  # Units whose shifts change together do so in turn.
                    changing, changed, next_edge = 0, 0, np.inf
                    for unit in range(units):
                        if edge_at[unit] > clock:
                            next_edge = min(next_edge, edge_at[unit])
                            continue
                        at = changing
                        while at and turn[due[at - 1]] > turn[unit]:
                            due[at], at = due[at - 1], at - 1
                        due[at], changing = unit, changing + 1
            if changed < changing:
                unit, changed, turns = due[changed], changed + 1, turns + 1
                change_shift(unit)
                turn[unit], next_edge = turns, min(next_edge, edge_at[unit])
            if waiting:
                idle = count_free(clock)
                answered = answer_the_waiting(clock, idle)
                waiting, idle = waiting - answered, idle - answered
        if call == count:
            break
        clock, found_none_free[call] = now, 0
        is_full = waiting > 0 and idle == 0
        if not is_full and answer(call, now):
            idle -= 1
        else:
            idle = 0 if is_full else count_free(now)
            sent[call], found_none_free[call] = -1, idle == 0
            if service.queues:
                priority, waiting = priorities[first + call], waiting + 1
                behind[last[priority]], behind[call], last[priority] = call, -1, call
                if waiting > LONGEST_QUEUE:
                    return call
    return count - waiting
