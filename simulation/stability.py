"""Whether a queue settles down, and how long the system takes to forget its empty start."""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.array_types import Floats
from runcard.simulation.calls import Calls
from runcard.simulation.engines import compiled_records
from runcard.simulation.record import Engine, whole_record
from runcard.simulation.setup import Setup
from runcard.simulation.simpy_engine import overloaded

_TRIAL_CALLS = (20_000, 100_000, 500_000)


def warm_up_calls(setup: Setup, engine: Engine = compiled_records) -> int:
    """How many calls to run before counting begins. An overloaded queue is refused."""
    if setup.conditions.call_log is not None:
        return 0
    table, rate = setup.service.table[:, setup.plan.sites], setup.demand.calls_per_minute
    spread = max(setup.conditions.service_cv or 1, 1) ** 2
    minutes = 20 * spread * _busy_minutes(setup, table)[np.isfinite(table)].max()
    if setup.service.queues:
        load = _stable_load(setup, engine)
        # Several times the relaxation time of a single-server queue at this load.
        minutes += 5 * spread * load / (1 - np.sqrt(load)) ** 2 / rate
        minutes += WEEK if setup.has_shifts or setup.conditions.hourly_profile is not None else 0
    calls = 200 + int(minutes * rate)
    if calls > 5_000_000:
        raise InputError(
            f"{setup.name}: the system is so near to overloaded that no simulation of a useful "
            "length would settle. Add units."
        )
    return calls


def _busy_minutes(setup: Setup, table: Floats) -> Floats:
    """Return (zones, units): how long a call keeps a unit, given the drives in `table`."""
    demand, service, total = setup.demand, setup.service, np.zeros(table.shape)
    back = service.home[:, setup.plan.sites]
    back = back if service.busy_until_home else np.zeros(back.shape)
    for at, kind in enumerate(demand.classes):
        if not kind.share:
            continue
        minutes, after = kind.task * setup.plan.task + service.unlogged, back[: len(table)]
        if demand.hospital.size:
            away = demand.to_hospital[at] + setup.conditions.handover_minutes
            taken = away[:, None] + back[demand.hospital]
            after = kind.transport_share * taken + (1 - kind.transport_share) * after
        if service.adds_drives:
            minutes = minutes + service.turnout + demand.fixed + kind.slope * table + after
        total += kind.share * minutes
    return total


def _stable_load(setup: Setup, engine: Engine) -> float:
    """Estimate the load on the most pressed units, and refuse a queue that never settles.

    The load lies between two figures. Where they fall on either side of 1, a trial run decides.
    """
    cards, zones, units = setup.plan.cards, len(setup.zones), len(setup.units)
    may_send = np.zeros((zones, units + 1), bool)  # The last column is for empty places on cards.
    may_send[np.arange(zones)[:, None], cards] = setup.demand.share[:, None] > 0
    may_send = may_send[:, :-1]
    is_restricted = setup.service.reserve.any() or not setup.plan.may_answer.all()
    minutes, slowest = (
        np.where(may_send, _busy_minutes(setup, table), 0) for table in _ways_to_a_call(setup)
    )
    if may_send[setup.demand.share > 0].all():
        # A unit takes whichever call has waited longest, so it meets the zones in proportion.
        minutes, slowest = (
            np.where(may_send, setup.demand.share @ busy, 0) for busy in (minutes, slowest)
        )
    slowest = np.where(may_send, slowest.max(axis=0), 0)
    duty, with_overruns = _duty_shares(setup, minutes.max(axis=0))
    least = _least_load(setup, minutes, with_overruns)
    if least >= 1 - 1e-9:
        work = f"{least:.3g} times the work that their units can do"
        raise overloaded(setup, f"Calls bring {work}")
    is_known = not setup.has_shifts and np.array_equal(slowest, minutes)
    most = least if is_known else _least_load(setup, slowest, duty)
    if (most < 0.99 or is_known) and not is_restricted:
        return most
    # A single-server queue at load r holds r / (1 - r) calls.
    backlog = _settled_backlog(setup, engine)
    return max(least, min(backlog / (1 + backlog), 0.99))


def _ways_to_a_call(setup: Setup) -> tuple[Floats, Floats]:
    """Return the least and most table minutes to a call under a backlog, as (zones, units)."""
    demand, onward = setup.demand, setup.service.onward
    table = setup.service.table[:, setup.plan.sites]
    if not onward.size:
        return table, table
    from_scene = onward[:, : len(table)] @ demand.share
    from_hospital = onward[:, demand.hospital] @ demand.share if demand.hospital.size else 0
    most = np.maximum(np.maximum(from_scene, from_hospital)[:, None], table)
    return np.zeros(most.shape), most


def _duty_shares(setup: Setup, longest: Floats) -> tuple[Floats, Floats]:
    """Return each unit's share of time on duty, and a bound on it with last calls' overruns.

    Lorden's inequality bounds the mean overrun of a call whose mean is at most `longest`.
    """
    conditions = setup.conditions
    samples = conditions.service_samples
    cv = (conditions.service_cv or 0) if samples is None else samples.std() / samples.mean()
    factor = 1 + max(cv, setup.demand.travel_cv) ** 2
    if conditions.service == "exponential":
        factor = 2 + setup.demand.travel_cv**2 if setup.service.adds_drives else 1
    duty, with_overruns = np.ones(len(longest)), np.ones(len(longest))
    for unit in np.flatnonzero(np.isfinite(setup.plan.duty.edges[:, 0])).tolist():
        rota = setup.plan.duty.rota(unit)
        duty[unit] = sum(end - start for start, end in rota) / WEEK
        with_overruns[unit] = min(duty[unit] + len(rota) * factor * longest[unit] / WEEK, 1)
    return duty, with_overruns


def _least_load(setup: Setup, minutes: Floats, at_work: Floats) -> float:
    """The busiest unit's utilisation, if calls were shared out so as to spare it.

    `minutes` is (zones, units): the busy time, or 0 where the unit is not sent.
    """
    with_calls = setup.demand.share > 0
    kinds, kind_of = np.unique(minutes[with_calls], axis=0, return_inverse=True)
    calls = (
        np.bincount(kind_of.ravel(), setup.demand.share[with_calls]) * setup.demand.calls_per_minute
    )
    kind, unit = np.nonzero(kinds)
    work = calls[kind] * kinds[kind, unit] / at_work[unit]  # Were the unit to take all that kind.
    if len(kinds) == 1:
        return float(1 / (1 / work).sum())
    from scipy import optimize, sparse  # They are slow to import.

    shares, ones, units = np.arange(len(kind)), np.ones(len(kind)), len(at_work)
    by_unit = sparse.coo_array((work, (unit, shares)), (units, len(kind)))
    best = optimize.linprog(
        np.append(0 * ones, 1),
        A_ub=sparse.hstack([by_unit, sparse.coo_array(-np.ones((units, 1)))]),
        b_ub=np.zeros(units),
        A_eq=sparse.coo_array((ones, (kind, shares)), (len(kinds), len(kind) + 1)),
        b_eq=np.ones(len(kinds)),
    )
    return float(best.fun)


def _settled_backlog(setup: Setup, engine: Engine) -> float:
    """Return the mean queue length in a trial run, or refuse a queue that keeps growing."""
    in_ten_weeks = int(10 * WEEK * setup.demand.calls_per_minute)
    for calls in (max(size, min(in_ten_weeks, _TRIAL_CALLS[-1])) for size in _TRIAL_CALLS):
        source = Calls(setup.demand, 0, 0)
        batches = [*source.next(1, 0), *source.next(calls, 1)]
        record = whole_record(engine(setup, batches))
        came, sent = np.sort(record.ready)[1:], np.sort(record.sent)[1:]
        waiting = np.arange(1, len(came) + 1) - np.searchsorted(sent, came, side="right")
        early, late = waiting[: calls // 10], waiting[calls // 2 :]
        growth, chance = late.min() - early.mean(), np.sqrt(calls)
        if growth > 6 * chance:
            break
        # A queue that wanders as far as chance would take it has not shown that it settles.
        if growth <= 0 and late.mean() - early.mean() < chance / 5:
            return float(late.mean())
    raise overloaded(setup, f"In a trial run it kept growing, to {waiting[-1]:,} calls")
