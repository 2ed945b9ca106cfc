"""The same service as in SimPy, as one compiled loop. It writes the same record, to the last bit.

It keeps no list of events. A unit is free if its `free_at` has passed, so nothing need happen
between two calls unless a shift changes or a call is waiting.
"""

import numpy as np

from runcard.models.data.calls import CallBatch
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.kernels import strict_kernel
from runcard.simulation.record import Record
from runcard.simulation.setup import INSTANT, PlanArrays, Service
from runcard.simulation.zone_grid import ZoneGrid

_LAST_TURN = 2**62


@strict_kernel
def answer_calls(
    service: Service,
    grid: ZoneGrid,
    plan: PlanArrays,
    calls: CallBatch,
    first: int,
    longest_queue: int,
    record: Record,
) -> int:
    """Fill the record with the calls from `first` on, from an empty start.

    Returns the number of rows written. That is fewer than the record holds if the queue grows past
    `longest_queue`, or if calls are still waiting four weeks after the last.
    """
    table, home, onward, points = service.table, service.home, service.onward, service.points
    slopes = service.slope
    reserves = service.reserve
    cell_starts = grid.starts
    cell_zones = grid.zones
    sites, cards, task, may_answer, (edges, first_turn, period) = plan[:5]
    numbers, called, ready, zones, priorities, handling, traffic = calls[:7]
    tasks, on_scene, transport, handover, clears_at = calls[7:]
    row_number, row_called, row_ready, row_zone, row_priority, row_unit = record[:6]
    row_sent, row_drive, row_response, row_busy, row_found_none_free = record[6:11]
    row_idle_moves, row_free_driving = record[11:]
    units, count, on_road = len(sites), len(row_unit), onward.size > 0
    back_at, free_at = np.zeros(units), np.zeros(units)  # The second is infinite off duty.
    left_at, home_at, left_from = np.zeros(units), np.zeros(units), np.zeros(units, np.int64)
    # Each unit's next edge of a shift: its place in `edges`, its period's start, and its time.
    edge, period_start, edge_at = np.zeros(units, np.int64), np.zeros(units), np.empty(units)
    # Events of one instant go in turn, in the order in which they were set in train.
    edge_turn, back_turn = np.empty(units, np.int64), np.zeros(units, np.int64)
    # A linked list of waiting calls for each priority. Its head is stored after the calls.
    behind, last = np.empty(count + len(slopes), np.int64), np.empty(len(slopes), np.int64)
    found_none_free = np.zeros(count, np.bool_)

    def place_of(unit: int, now: float) -> int:
        """Find the zone nearest to a unit that is driving home along a straight line."""
        place = left_from[unit]
        if now - left_at[unit] >= INSTANT:
            along = (now - left_at[unit]) / (home_at[unit] - left_at[unit])
            end = len(home) + sites[unit]
            x = points[place, 0] + along * (points[end, 0] - points[place, 0])
            y = points[place, 1] + along * (points[end, 1] - points[place, 1])
            cell = int((x - grid.west) * grid.cells_a_unit) * grid.side
            cell += int((y - grid.south) * grid.cells_a_unit)
            least = np.inf
            for at in range(cell_starts[cell], cell_starts[cell + 1]):
                zone = cell_zones[at]
                east, north = points[zone, 0] - x, points[zone, 1] - y
                if east * east + north * north < least:
                    least, place = east * east + north * north, zone
        return place

    def is_free(unit: int, now: float, turn: int) -> bool:
        return (free_at[unit] < now) | ((free_at[unit] == now) & (back_turn[unit] <= turn))

    def count_free(now: float, turn: int) -> int:
        free = 0
        for unit in range(units):
            free += is_free(unit, now, turn)
        return free

    def choose(call: int, now: float, turn: int) -> tuple[int, float]:
        """Choose the unit to send, or -1, and give the table's minutes from where it is."""
        zone, priority = zones[first + call], priorities[first + call]
        chosen, minutes, has_one_at_home = -1, np.inf, False
        for rank in range(cards.shape[1]):
            unit = cards[zone, rank]
            if unit < 0:
                break
            if not (is_free(unit, now, turn) and may_answer[priority, unit]):
                continue
            if not on_road:
                chosen, minutes = unit, table[zone, sites[unit]]
                break
            offer = np.inf
            if now < home_at[unit] - INSTANT:
                offer = onward[zone, place_of(unit, now)]
            elif not has_one_at_home:
                offer, has_one_at_home = table[zone, sites[unit]], True
            if offer < minutes or (offer == minutes and unit < chosen):
                chosen, minutes = unit, offer
        return chosen, minutes

    def write(row: int, call: int, unit: int, minutes: float, now: float, turn: int) -> None:
        """Send the unit, unless it is -1, and write the call's row."""
        at = first + call
        sent = drive = response = busy = np.nan
        driving = 0.0
        if unit >= 0:
            sent, drive = now, (service.fixed + slopes[priorities[at]] * minutes) * traffic[at]
            response = sent - ready[at] + service.turnout + drive + handling[at]
            busy = task[unit] * tasks[at] + service.unlogged
            if service.adds_drives:
                busy += service.turnout + drive + (on_scene[at] + transport[at] + handover[at])
                if service.busy_until_home:
                    busy += home[clears_at[at], sites[unit]] * traffic[at]
                elif on_road:
                    driving = home[clears_at[at], sites[unit]] - max(home_at[unit] - sent, 0.0)
                    left_from[unit], left_at[unit] = clears_at[at], sent + busy
                    home_at[unit] = left_at[unit] + home[clears_at[at], sites[unit]]
            back_at[unit], free_at[unit], back_turn[unit] = sent + busy, sent + busy, turn
        row_number[row], row_called[row], row_ready[row] = numbers[at], called[at], ready[at]
        row_zone[row], row_priority[row], row_unit[row] = zones[at], priorities[at], unit
        row_sent[row], row_drive[row], row_response[row] = sent, drive, response
        row_busy[row], row_found_none_free[row] = busy, found_none_free[call]
        row_idle_moves[row], row_free_driving[row] = 0.0, driving

    def next_to_change() -> int:
        """The unit whose shift is the next to start or end."""
        soonest = 0
        for unit in range(1, units):
            if (edge_at[unit], edge_turn[unit]) < (edge_at[soonest], edge_turn[soonest]):
                soonest = unit
        return soonest

    def next_to_clear(now: float, turn: int) -> tuple[float, int]:
        """The time and the turn at which a unit next clears while it is on duty."""
        soonest, its_turn = np.inf, _LAST_TURN
        for unit in range(units):
            soonest = min(soonest, np.inf if is_free(unit, now, turn) else free_at[unit])
        for unit in range(units):
            is_due = (free_at[unit] == soonest) & ((soonest > now) | (back_turn[unit] > turn))
            its_turn = min(its_turn, back_turn[unit] if is_due else _LAST_TURN)
        return soonest, its_turn

    def change_shift(unit: int) -> None:
        """Take a unit on or off duty. Duty that ends with the period may run on into the next."""
        runs_on = edges[unit, edge[unit]] == period and edges[unit, 0] == 0
        free_at[unit] = back_at[unit] if edge[unit] % 2 == 0 or runs_on else np.inf
        edge[unit] += 1
        if edges[unit, edge[unit]] == np.inf:
            edge[unit] = 1 if runs_on else 0
            period_start[unit] += period
        edge_at[unit] = period_start[unit] + edges[unit, edge[unit]]

    for unit in range(units):
        period_start[unit] = ready[first] // period * period if first else 0.0
        edge_at[unit], edge_turn[unit] = period_start[unit] + edges[unit, 0], first_turn[unit]
        free_at[unit] = 0.0 if edge_at[unit] == np.inf else np.inf
    for priority in range(len(last)):
        last[priority], behind[count + priority] = count + priority, -1
    clock, turn, turns, edge_turns, waiting, rows = -np.inf, 0, units, 0, 0, 0
    changing, free = next_to_change(), 0  # The count of free units is kept only while calls wait.
    for call in range(count + 1):
        now = ready[first + call] if call < count else ready[first + count - 1] + 4 * WEEK
        while waiting or (edge_at[changing] <= now and call < count):
            soonest, its_turn = next_to_clear(clock, turn) if waiting else (np.inf, 0)
            is_edge = (edge_at[changing], edge_turn[changing]) < (soonest, its_turn)
            if is_edge:
                soonest, its_turn = edge_at[changing], edge_turn[changing]
            if soonest > now:
                break
            if soonest > clock:  # As in SimPy, next edges go before this instant's clearings.
                edge_turns, turns = turns, turns + 2 * units
            clock, turn = soonest, its_turn
            if is_edge:
                change_shift(changing)
                edge_turns += 1
                edge_turn[changing] = edge_turns
                changing = next_to_change()
            free = count_free(clock, turn) if is_edge and waiting else free + 1
            for priority in range(len(last)):  # The most urgent first, and of those the earliest.
                ahead = count + priority
                while behind[ahead] >= 0 and free > reserves[priority]:
                    held = behind[ahead]
                    unit, minutes = choose(held, clock, turn)
                    if unit < 0:
                        ahead = held
                        continue
                    write(rows, held, unit, minutes, clock, turns + 1)
                    rows, turns, waiting, free = rows + 1, turns + 1, waiting - 1, free - 1
                    behind[ahead] = behind[held]
                    if last[priority] == held:
                        last[priority] = ahead
        if call == count:
            break
        clock, turn, priority = now, turns, priorities[first + call]
        unit, minutes = -1, np.inf
        if not waiting:
            free = count_free(now, turn) if reserves[priority] else units
        if free > reserves[priority]:
            unit, minutes = choose(call, now, turn)
        free = free - 1 if unit >= 0 else free if waiting else count_free(now, turn)
        found_none_free[call] = unit < 0 and free == 0
        if unit >= 0 or not service.queues:
            write(rows, call, unit, minutes, now, turns + 1)
            rows, turns = rows + 1, turns + 1
        else:
            behind[last[priority]], behind[call], last[priority] = call, -1, call
            waiting += 1
            if waiting > longest_queue:
                break
    return rows
