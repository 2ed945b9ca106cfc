"""Move-up as one compiled loop. It writes the same record as the dispatcher in SimPy."""

import numpy as np

from runcard.models.data.calls import CallBatch
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.array_types import Flags
from runcard.models.runtime.kernels import strict_kernel
from runcard.simulation.record import Record
from runcard.simulation.setup import INSTANT, ROUNDING, PlanArrays, Service
from runcard.simulation.zone_grid import ZoneGrid

_NO_POST = -1
_REMEMBERED = 4096  # Sets of filled posts, each with its mean drive.


@strict_kernel
def answer_calls_from_posts(
    service: Service,
    grid: ZoneGrid,
    plan: PlanArrays,
    calls: CallBatch,
    first: int,
    longest_queue: int,
    record: Record,
) -> int:
    """Fill the record as `answer_calls` does, for a plan that has a post list."""
    table, home, onward, points, site_zones = service[:5]
    slopes = service.slope
    reserves = service.reserve
    cell_starts = grid.starts
    cell_zones = grid.zones
    sites, _, task, may_answer, (edges, _, period), posts = plan
    ranked, most_moves, longest, least_gain, weights = posts  # type: ignore[misc]
    ready, zones, priorities, handling, traffic, tasks = calls[2:8]
    on_scene, transport, handover, clears_at = calls[8:]
    row_call, row_unit, row_sent, row_drive = record.number, record.unit, record.sent, record.drive
    row_response, row_busy, _, row_idle_moves, row_free_driving = record[8:]
    units, count, columns, first_site = len(sites), len(row_unit), table.shape[1], len(home)
    post, left_from = sites.copy(), first_site + sites
    left_at, there_at, back_at = np.zeros(units), np.zeros(units), np.full(units, np.inf)
    is_on_duty, is_changed = edges[:, 0] == np.inf, np.zeros(units, np.bool_)
    changed = np.empty(units, np.int64)
    edge, period_start, edge_at = np.zeros(units, np.int64), np.zeros(units), np.empty(units)
    # The free units come first in `pool`, in any order. `slot` is each one's place there, or -1.
    pool, slot = np.empty(units, np.int64), np.full(units, -1)
    filled, wanted = np.zeros(columns, np.int64), np.zeros(columns, np.int64)
    above = np.empty(len(ranked), np.int64)  # For each entry, those of its post that are higher.
    # A set of filled posts is known by the exclusive or of their codes. `tally` has the present
    # set's, the number of units free, and the idle moves since a unit was last sent.
    known_set, known_drive = np.zeros(_REMEMBERED, np.int64), np.empty(_REMEMBERED)
    codes = np.array([_scrambled(column) for column in range(columns)])
    tally, driving = np.zeros(3, np.int64), np.zeros(1)
    code, free, moves = 0, 1, 2
    in_set, spare, spare_at = np.empty(columns, np.int64), pool.copy(), pool.copy()
    # A linked list of waiting calls for each priority. Its head is stored after the calls.
    behind, last = np.empty(count + len(slopes), np.int64), np.empty(len(slopes), np.int64)
    found_none_free = np.zeros(count, np.bool_)

    def position(unit: int, now: float) -> int:
        place = left_from[unit]
        if post[unit] != _NO_POST and now >= there_at[unit] - INSTANT:
            place = first_site + post[unit]
        elif post[unit] != _NO_POST and now - left_at[unit] >= INSTANT:
            along = (now - left_at[unit]) / (there_at[unit] - left_at[unit])
            end = first_site + post[unit]
            x = points[place, 0] + along * (points[end, 0] - points[place, 0])
            y = points[place, 1] + along * (points[end, 1] - points[place, 1])
            cell = int((x - grid.west) * grid.cells_a_unit) * grid.side
            cell += int((y - grid.south) * grid.cells_a_unit)
            least = np.inf
            for zone in cell_zones[cell_starts[cell] : cell_starts[cell + 1]]:
                east, north = points[zone, 0] - x, points[zone, 1] - y
                if east * east + north * north < least:
                    least, place = east * east + north * north, zone
        return place

    def drive(start: int, to: int) -> float:
        site = start - first_site
        return 0.0 if site == to else home[start if site < 0 else site_zones[site], to]

    def send_to_post(unit: int, start: int, to: int, now: float) -> None:
        if to != post[unit]:
            minutes = drive(start, to)
            driving[0] += minutes - max(there_at[unit] - now, 0.0)
            post[unit], left_from[unit], left_at[unit], there_at[unit] = (
                to,
                start,
                now,
                now + minutes,
            )

    def fill(to: int, more: int) -> None:
        if (filled[to] == 0) | (filled[to] + more == 0):
            tally[code] ^= codes[to]
        filled[to] += more

    def join(unit: int) -> None:
        if tally[free] < len(ranked):
            wanted[ranked[tally[free]]] += 1
        pool[tally[free]], slot[unit] = unit, tally[free]
        tally[free] += 1

    def leave(unit: int) -> None:
        tally[free] -= 1
        if tally[free] < len(ranked):
            wanted[ranked[tally[free]]] -= 1
        other = pool[tally[free]]
        pool[slot[unit]], slot[other] = other, slot[unit]
        slot[unit] = -1
        if not is_changed[unit]:
            fill(post[unit], -1)

    def mean_drive() -> float:
        """Give the mean drive from the nearest filled post."""
        at = tally[code] % _REMEMBERED
        if known_set[at] != tally[code]:
            size, total = 0, 0.0
            for column in range(columns):
                in_set[size] = column
                size += filled[column] > 0
            for zone in range(len(table)):
                least = np.inf
                for member in range(size):
                    least = min(least, table[zone, in_set[member]])
                total += weights[zone] * least
            known_set[at], known_drive[at] = tally[code], total
        return known_drive[at]

    def gain_of(start: int, to: int) -> float:
        gain = 0.0
        for sign in (1, -1):  # Before the move, and after it. Then it is undone.
            gain += sign * mean_drive()
            fill(start, -sign)
            fill(to, sign)
        return gain

    def make_an_idle_move(now: float) -> bool:
        spares, chosen = 0, -1
        for at in range(tally[free]):
            spare[spares] = pool[at]
            spares += filled[post[pool[at]]] > wanted[post[pool[at]]]
        for at in range(spares):
            spare_at[at] = position(spare[at], now)
        for entry in range(min(tally[free], len(ranked)) if spares else 0):
            hole, least = ranked[entry], np.inf
            for at in range(spares if filled[hole] <= above[entry] else 0):
                minutes = drive(spare_at[at], hole)
                is_closest = minutes < least or (minutes == least and spare[at] < spare[chosen])
                if (is_closest and minutes <= longest) and (
                    least_gain < 0 or gain_of(post[spare[at]], hole) >= least_gain - ROUNDING
                ):
                    chosen, least = at, minutes
            if chosen >= 0:
                fill(post[spare[chosen]], -1)
                fill(hole, 1)
                send_to_post(spare[chosen], spare_at[chosen], hole, now)
                tally[moves] += 1
                break
        return chosen >= 0

    def send_a_unit(row: int, call: int, now: float) -> bool:
        """Send the closest unit that may go, if there is one, and begin the call's row."""
        at, unit, least = first + call, -1, np.inf
        zone, priority = zones[at], priorities[at]
        for other in pool[: tally[free] if tally[free] > reserves[priority] else 0]:
            start = position(other, now)
            offer = onward[zone, start] if start < first_site else table[zone, start - first_site]
            if (offer < least or (offer == least and other < unit)) and may_answer[priority, other]:
                unit, least = other, offer
        if unit >= 0:
            leave(unit)
            driving[0] -= max(there_at[unit] - now, 0.0)
            minutes = (service.fixed + slopes[priority] * least) * traffic[at]
            busy = task[unit] * tasks[at] + service.unlogged
            busy += service.turnout + minutes + (on_scene[at] + transport[at] + handover[at])
            post[unit], left_from[unit], there_at[unit] = _NO_POST, clears_at[at], now
            back_at[unit] = now + busy
            row_call[row], row_unit[row], row_sent[row], row_drive[row] = call, unit, now, minutes
            row_response[row] = now - ready[at] + service.turnout + minutes + handling[at]
            row_busy[row] = busy
        return unit >= 0

    def close_row(row: int) -> None:
        row_idle_moves[row], row_free_driving[row] = tally[moves], driving[0]
        tally[moves], driving[0] = 0, 0.0

    def change_shift(unit: int) -> None:
        runs_on = edges[unit, edge[unit]] == period and edges[unit, 0] == 0
        is_on_duty[unit] = edge[unit] % 2 == 0 or runs_on
        edge[unit] += 1
        if edges[unit, edge[unit]] == np.inf:
            edge[unit] = 1 if runs_on else 0
            period_start[unit] += period
        edge_at[unit] = period_start[unit] + edges[unit, edge[unit]]

    for entry in range(len(ranked)):
        above[entry] = filled[ranked[entry]]
        filled[ranked[entry]] += 1
    filled[:] = 0
    for unit in range(units):
        period_start[unit] = ready[first] // period * period if first else 0.0
        edge_at[unit] = period_start[unit] + edges[unit, 0]
        if is_on_duty[unit]:
            join(unit)
            fill(post[unit], 1)
    for priority in range(len(last)):
        last[priority], behind[count + priority] = count + priority, -1
    call, rows, waiting, next_event = 0, 0, 0, edge_at.min()
    while (call < count or waiting) and waiting <= longest_queue:
        next_call = ready[first + call] if call < count else ready[first + count - 1] + 4 * WEEK
        now, events, is_sent = min(next_event, next_call), 0, False
        if next_event <= next_call:
            until, next_event = min(now + INSTANT, next_call), np.inf
            for unit in range(units):
                if min(back_at[unit], edge_at[unit]) <= until:
                    while edge_at[unit] <= until:
                        change_shift(unit)
                    back_at[unit] = back_at[unit] if back_at[unit] > until else np.inf
                    is_free = is_on_duty[unit] and back_at[unit] == np.inf
                    if is_free != (slot[unit] >= 0):
                        join(unit) if is_free else leave(unit)
                        is_changed[unit], changed[events], events = True, unit, events + 1
                    if not is_on_duty[unit] and back_at[unit] == np.inf:
                        send_to_post(unit, position(unit, now), sites[unit], now)
                next_event = min(next_event, min(back_at[unit], edge_at[unit]))
            for priority in range(len(last) if waiting and events else 0):
                ahead = count + priority
                while behind[ahead] >= 0 and tally[free] > reserves[priority]:
                    held = behind[ahead]
                    if not send_a_unit(rows, held, now):
                        ahead = held
                        continue
                    close_row(rows)
                    next_event = min(next_event, now + row_busy[rows])
                    rows, waiting = rows + 1, waiting - 1
                    behind[ahead] = behind[held]
                    last[priority] = ahead if last[priority] == held else last[priority]
            for unit in changed[:events]:
                if slot[unit] >= 0:
                    start, to, least = position(unit, now), sites[unit], np.inf
                    for entry in range(min(tally[free], len(ranked))):
                        hole = ranked[entry]
                        if filled[hole] <= above[entry] and drive(start, hole) < least:
                            to, least = hole, drive(start, hole)
                    send_to_post(unit, start, to, now)
                    fill(to, 1)
                is_changed[unit] = False
        elif call == count:
            break
        elif send_a_unit(rows, call, now):
            call, events, is_sent = call + 1, 1, True
            next_event = min(next_event, now + row_busy[rows])
        else:
            found_none_free[call], priority = tally[free] == 0, priorities[first + call]
            if service.queues:
                behind[last[priority]], behind[call], last[priority] = call, -1, call
                waiting += 1
            else:
                row_call[rows], row_unit[rows] = call, -1
                row_sent[rows] = row_drive[rows] = row_response[rows] = row_busy[rows] = np.nan
                row_idle_moves[rows] = row_free_driving[rows] = 0.0
                rows += 1
            call += 1
        for _ in range(events * most_moves):
            if not make_an_idle_move(now):
                break
        if is_sent:
            close_row(rows)
            rows += 1
    _copy_calls(calls, first, found_none_free, rows, record)
    return rows


@strict_kernel
def _copy_calls(
    calls: CallBatch, first: int, found_none_free: Flags, rows: int, record: Record
) -> None:
    """Finish the rows, each of which has its call's place in the run where its number will be."""
    numbers, called, ready, zones, priorities = calls[:5]
    row_number, row_called, row_ready, row_zone, row_priority = record[:5]
    row_found_none_free = record.found_none_free
    for row in range(rows):
        at, row_found_none_free[row] = first + row_number[row], found_none_free[row_number[row]]
        row_number[row], row_called[row], row_ready[row] = numbers[at], called[at], ready[at]
        row_zone[row], row_priority[row] = zones[at], priorities[at]


@strict_kernel
def _scrambled(number: int) -> int:
    """Turn a number into 62 bits that look random, so that two sets all but never share a code."""
    bits = number + 1
    for _ in range(3):
        bits = (bits * 0x2545F4914F6CDD1D) & (2**62 - 1)
        bits ^= bits >> 29
    return bits
