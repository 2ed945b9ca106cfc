"""Sites for units whose hours are known, one unit at a time."""

from collections.abc import Mapping

import numpy as np

from runcard.models.data.calls import hourly_load
from runcard.models.data.fleet import crews_today
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.runtime.array_types import Cards, Floats, Ints

_STEPS = 12
_MOST_ZONES = 400


def greedy_sites(
    problem: Problem,
    duty: Floats,
    stock: Ints | None = None,
    given: Mapping[int, int] | None = None,
) -> Ints:
    """Place each unit where it cuts the expected drive most, if units are busy independently.

    `duty` is (units, 168). Those on duty longest choose first, and fill any required places.
    `stock` is how many units each site must get. Without it, each has its capacity at every hour.
    `given` has the sites of any units that are placed already.
    """
    load, on_duty = hourly_load(problem), duty > 0
    busy = np.minimum(load / np.maximum(duty.sum(axis=0), 1e-9), 0.9)
    zones = np.argsort(-problem.call_share, kind="stable")[:_MOST_ZONES]
    travel = problem.travel_minutes[zones]
    finite = travel[np.isfinite(travel)]
    steps = np.quantile(finite, np.geomspace(0.5 / len(duty), 1, _STEPS))
    # A mean drive is the sum, over steps of time, of the chance that no free unit is that near.
    is_near = (travel[:, None] <= steps[:, None]).reshape(-1, len(problem.sites)).astype(float)
    widths = np.append(np.diff(steps), steps[-1] + 1)
    missed = np.tile(np.outer(problem.call_share[zones], widths).ravel(), (168, 1))
    placed, sites = np.zeros((len(problem.sites), 168), np.int64), np.zeros(len(duty), np.int64)
    given, stock = given or {}, None if stock is None else stock.copy()
    for unit in sorted(range(len(duty)), key=lambda unit: (unit not in given, -duty[unit].sum())):
        hours = on_duty[unit]
        if stock is None:
            over = (placed[:, hours] >= problem.capacity[:, None]).sum(axis=1)
            need = (placed[:, hours] < problem.required[:, None]).sum(axis=1) - 1000 * over
        else:
            need = np.minimum(stock, 1)
        gain = (duty[unit] * load * (1 - busy)) @ missed @ is_near
        sites[unit] = site = given.get(unit, np.lexsort((-gain, -need))[0])
        placed[site] += hours
        missed[hours] *= 1 - np.outer(1 - busy[hours], is_near[:, site])
        if stock is not None:
            stock[site] -= 1
    return sites


def matched_to_shifts(problem: Problem, old: Ints, cards: Cards) -> tuple[Ints, Cards]:
    """Share a steady plan's sites among units with shifts, which that plan took no notice of.

    Today's units stay where they can. The most useful other places go to the longest on duty.
    """
    is_mixed = len(set(problem.service_minutes)) > 1 or any(
        priority.units for priority in problem.simulation.priorities
    )
    if is_mixed or not problem.simulation.shifts:
        return old, cards
    duty = duty_by_hour(problem.simulation.shifts, problem.units)
    stock, staying = np.bincount(old, minlength=len(problem.sites)), dict[int, int]()
    if crews := crews_today(problem):
        for unit in np.argsort(-duty.sum(axis=1), kind="stable").tolist():
            site = int(crews[0][unit])
            if list(staying.values()).count(site) < stock[site]:
                staying[unit] = site
    new = greedy_sites(problem, duty, stock, staying)
    renamed = np.full(len(old) + 1, -1, np.int16)  # The last is for an empty place on a card.
    renamed[np.argsort(old, kind="stable")] = np.argsort(new, kind="stable")
    return new, renamed[cards]
