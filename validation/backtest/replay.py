"""What the simulator makes of each call of a log."""

from typing import NamedTuple

import numpy as np

from runcard.models.data.conditions import CallLog
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, with_conditions
from runcard.models.data.unit import is_own_name
from runcard.models.runtime.array_types import Floats, Ints
from runcard.simulation.replication import audit, chosen_engine, replicate
from runcard.simulation.setup import setup_of

_REPLAYS = 4  # The fewest that a back-test makes.


class Replay(NamedTuple):
    """Each replayed call, in arrays of (replications, calls). One with no unit has -1 and NaN."""

    unit: Ints
    priority: Ints
    response: Floats
    drive: Floats
    table: Floats  # The drive as the table has it: no power, factor, fixed minutes or chance.
    handling: Floats
    busy: Floats


def with_log(problem: Problem, log: CallLog) -> Problem:
    return with_conditions(problem, call_log=log, hourly_profile=None)


def log_of(problem: Problem) -> tuple[CallLog, Floats]:
    """Return the problem's log, and each call's recorded response or NaN."""
    log = problem.simulation.call_log
    assert log
    assert log.responses is not None
    return log, log.responses


def audited_engine(problem: Problem, plan: Plan, seed: int, calls: int, asked: str | None) -> str:
    """Choose one engine for several replays of about this many `calls` each, and check it."""
    count = len(log_of(problem)[1])
    engine = chosen_engine(asked, _REPLAYS * _times(calls, count) * count, count)
    if engine == "compiled":
        audit(setup_of(problem, plan), seed, 0, count)
    return engine


def _times(calls: int, count: int) -> int:
    return int(np.clip(calls // count, 2, 50))


def replayed(problem: Problem, plan: Plan, seed: int, calls: int, engine: str) -> Replay:
    """Replay the problem's log as many times as come to about this many `calls`."""
    setup, count = setup_of(problem, plan), len(log_of(problem)[1])
    times, power = _times(calls, count), problem.inputs.settings.travel_power
    traces = [replicate(setup, engine, seed, n, 0, count, trace=True).trace for n in range(times)]
    seen = {name: np.array([trace[name] for trace in traces]) for name in traces[0]}
    slope = setup.demand.by_class("slope")[seen["priority"]]
    raised = (seen["drive_minutes"] / seen["traffic"] - setup.demand.fixed) / slope
    return Replay(
        unit=seen["unit"].astype(np.int64),
        priority=seen["priority"],
        response=seen["response_minutes"],
        drive=seen["drive_minutes"],
        table=np.maximum(raised, 0) ** (1 / power),
        handling=seen["handling_minutes"],
        busy=seen["busy_minutes"],
    )


def logged_names(problem: Problem, plan: Plan) -> list[str]:
    """Each unit as the log would name it: by its own name, or else by one that its site lists."""
    names = [plan.name_of(unit) for unit in plan.units]
    homes = dict(zip(problem.sites, map(list, problem.inputs.sites.homes), strict=False))
    spare = {site: [name for name in home if name not in names] for site, home in homes.items()}
    return [
        spare[site].pop(0) if spare.get(site) and not is_own_name(name) else name
        for name, site in zip(names, plan.units.values(), strict=True)
    ]


def recorded_units(log: CallLog, names: list[str]) -> Ints | None:
    """Find each call's unit in `names`, or -1. Return None if most are not among them."""
    if log.units is None:
        return None
    position = {name.casefold(): at for at, name in enumerate(names)}
    logged, which = np.unique(log.units, return_inverse=True)
    units = np.array([position.get(name.casefold(), -1) for name in logged.tolist()])[which]
    return units if 2 * (units >= 0).sum() > (log.units != "").sum() else None
