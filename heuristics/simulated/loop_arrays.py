"""A service, a plan and a run of calls, as the compiled loop sees them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from runcard.heuristics.simulated.zone_grid import ZoneGrid, zone_grid
from runcard.models.data.calls import CallBatch, call_classes, task_minutes
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import Rota, rotas_of
from runcard.models.runtime.array_types import Cards, Flags, Floats, Ints


class ServiceArrays(NamedTuple):
    table: Floats  # (zones, sites) of minutes, before any factor and the fixed minutes.
    home: Floats  # (places, sites): the mean drive back.
    onward: Floats  # (zones, places), as `table`. Empty unless units are sent from the road.
    points: Floats  # (places + sites, 2), likewise.
    grid: ZoneGrid
    fixed: float
    turnout: float
    adds_drives: bool
    busy_until_home: bool
    queues: bool
    # By priority.
    slope: Floats
    reserve: Ints
    threshold: Floats


class Duty(NamedTuple):
    # (units, any even number): each stretch's start and end in minutes of the week, then infinity.
    # A unit with none is always on duty.
    edges: Floats
    turn: Ints  # (units,): the order in which those with the same hours come on.


class PlanArrays(NamedTuple):
    sites: Ints
    cards: Cards
    task: Floats  # (units,) of mean minutes.
    may_answer: Flags  # (priorities, units)
    duty: Duty


class CallArrays(NamedTuple):
    """As a `CallBatch`, with the minutes that no unit changes added together in `rest`."""

    ready: Floats
    zone: Ints
    priority: Ints
    handling: Floats
    traffic: Floats
    task: Floats
    rest: Floats
    clears_at: Ints


def service_arrays(problem: Problem) -> ServiceArrays:
    conditions, drives, classes = (
        problem.simulation,
        problem.simulation.drives,
        call_classes(problem),
    )
    fixed, factor = (
        problem.inputs.settings.travel_fixed_minutes,
        problem.inputs.settings.travel_factor,
    )
    table = np.array(problem.inputs.in_minutes(problem.inputs.travel), order="C")
    back = problem.inputs.in_minutes(drives.home) if drives else table
    onward, points = np.empty((0, 0)), np.empty((0, 2))
    if drives and drives.onward is not None and drives.points is not None:
        onward, points = problem.inputs.in_minutes(drives.onward).T.copy(), drives.points.copy()
    return ServiceArrays(
        table=table,
        home=np.ascontiguousarray(fixed + factor * conditions.return_factor * back),
        onward=onward,
        points=points,
        grid=zone_grid(points, len(problem.zones)),
        fixed=float(fixed),
        turnout=float(problem.turnout_minutes),
        adds_drives=conditions.on_scene_minutes is not None,
        busy_until_home=conditions.return_drive and not onward.size,
        queues=problem.when_busy == "queue",
        slope=np.array([one.slope for one in classes], float),
        reserve=np.array([one.reserve for one in classes], np.int64),
        threshold=np.array([one.threshold for one in classes], float),
    )


def loop_plan(problem: Problem, plan: Plan) -> PlanArrays:
    return fleet_arrays(problem, *plan_arrays(problem, plan))


def fleet_arrays(problem: Problem, sites: Ints, cards: Cards) -> PlanArrays:
    units = range(problem.units)
    may_answer = np.array([[unit in one.units for unit in units] for one in call_classes(problem)])
    duty = _duty(rotas_of(problem.simulation.shifts), problem.units)
    return PlanArrays(sites, cards, np.array(task_minutes(problem)), may_answer, duty)


def _duty(rotas: Mapping[int, Rota], units: int) -> Duty:
    edges = np.full((units, 2 * max(map(len, rotas.values()), default=0) + 2), np.inf)
    turn = np.zeros(units, np.int64)
    for order, (unit, rota) in enumerate(rotas.items()):
        edges[unit, : 2 * len(rota)], turn[unit] = np.ravel(rota), order
    return Duty(edges, turn)


def call_arrays(calls: CallBatch) -> CallArrays:
    rest = calls.on_scene + calls.transport + calls.handover
    return CallArrays(*calls[:6], rest, calls.clears_at)
