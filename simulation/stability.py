"""Whether a queue settles down, and how long the system takes to forget its empty start."""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.array_types import Floats
from runcard.simulation.scenario import Scenario
from runcard.simulation.service import overloaded, replicate

_TRIAL_CALLS = (20_000, 100_000, 500_000)


def warm_up_calls(scenario: Scenario) -> int:
    """Calls to run before counting begins. An overloaded queue is refused."""
    if scenario.conditions.call_log is not None:
        return 0
    listed = np.isfinite(scenario.table)
    spread = max(scenario.conditions.service_cv or 1, 1) ** 2
    minutes = 20 * spread * scenario.busy_minutes(scenario.table)[listed].max()
    if scenario.queues:
        load = _stable_load(scenario)
        # Several times the relaxation time of a single-server queue at this load.
        minutes += 5 * spread * load / (1 - np.sqrt(load)) ** 2 / scenario.demand.calls_per_minute
        minutes += WEEK if scenario.rotas or scenario.conditions.hourly_profile is not None else 0
    calls = 200 + int(minutes * scenario.demand.calls_per_minute)
    if calls > 5_000_000:
        raise InputError(
            f"{scenario.name}: the system is so near to overloaded that no simulation of a useful "
            "length would settle. Add units."
        )
    return calls


def _stable_load(scenario: Scenario) -> float:
    """About how loaded the most pressed units are, if the queue settles.

    The load lies between two figures. Where they fall on either side of 1, a trial run decides.
    """
    may_send = np.zeros(scenario.table.shape, bool)
    for zone, card in enumerate(scenario.cards):
        may_send[zone, card] = scenario.demand.share[zone] > 0
    is_restricted = any(
        one.reserve or len(one.units) < len(scenario.units) for one in scenario.classes
    )
    minutes, slowest = (
        np.where(may_send, scenario.busy_minutes(table), 0) for table in _ways_to_a_call(scenario)
    )
    if may_send[scenario.demand.share > 0].all():
        # A unit takes whichever call has waited longest, so it meets the zones in proportion.
        minutes, slowest = (
            np.where(may_send, scenario.demand.share @ one, 0) for one in (minutes, slowest)
        )
    slowest = np.where(may_send, slowest.max(axis=0), 0)
    duty, with_overruns = _duty_shares(scenario, minutes.max(axis=0))
    least = _least_load(scenario, minutes, with_overruns)
    if least >= 1 - 1e-9:
        work = f"{least:.3g} times the work that their units can do"
        raise overloaded(scenario, f"Calls bring {work}")
    is_known = not scenario.rotas and np.array_equal(slowest, minutes)
    most = least if is_known else _least_load(scenario, slowest, duty)
    if (most < 0.99 or is_known) and not is_restricted:
        return most
    # A single-server queue at load r holds r / (1 - r) calls.
    backlog = _settled_backlog(scenario)
    return max(least, min(backlog / (1 + backlog), 0.99))


def _ways_to_a_call(scenario: Scenario) -> tuple[Floats, Floats]:
    """(zones, units): the least and the most that the table's minutes come to, with a backlog."""
    if scenario.onward is None:
        return scenario.table, scenario.table
    demand, zones = scenario.demand, len(scenario.zones)
    from_scene = demand.share @ scenario.onward[:zones]
    from_hospital = demand.share @ scenario.onward[demand.hospital] if demand.hospital.size else 0
    most = np.maximum(np.maximum(from_scene, from_hospital)[:, None], scenario.table)
    return np.zeros(most.shape), most


def _duty_shares(scenario: Scenario, longest: Floats) -> tuple[Floats, Floats]:
    """Each unit's share of time on duty, and at most that at work: it finishes its last call.

    Lorden's inequality bounds the mean overrun of a call whose mean is at most `longest`.
    """
    conditions = scenario.conditions
    samples = conditions.service_samples
    cv = (conditions.service_cv or 0) if samples is None else samples.std() / samples.mean()
    factor = 1 + max(cv, scenario.demand.travel_cv) ** 2
    if conditions.service == "exponential":
        factor = 2 + scenario.demand.travel_cv**2 if scenario.adds_drives else 1
    duty, with_overruns = np.ones(len(longest)), np.ones(len(longest))
    for unit, rota in scenario.rotas.items():
        duty[unit] = sum(end - start for start, end in rota) / WEEK
        with_overruns[unit] = min(duty[unit] + len(rota) * factor * longest[unit] / WEEK, 1)
    return duty, with_overruns


def _least_load(scenario: Scenario, minutes: Floats, at_work: Floats) -> float:
    """The busiest unit's utilisation, if calls were shared out so as to spare it.

    `minutes` is (zones, units): the busy time, or 0 where the unit is not sent.
    """
    with_calls = scenario.demand.share > 0
    kinds, kind_of = np.unique(minutes[with_calls], axis=0, return_inverse=True)
    calls = (
        np.bincount(kind_of.ravel(), scenario.demand.share[with_calls])
        * scenario.demand.calls_per_minute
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


def _settled_backlog(scenario: Scenario) -> float:
    """The mean number waiting in a trial run, if they keep coming back to where they were early."""
    in_ten_weeks = int(10 * WEEK * scenario.demand.calls_per_minute)
    for calls in (max(one, min(in_ten_weeks, _TRIAL_CALLS[-1])) for one in _TRIAL_CALLS):
        trace = replicate(scenario, 0, 0, 1, calls, trace=True).trace
        came = trace["call_minute"] + trace["handling_minutes"]
        came, sent = np.sort(came), np.sort(came + trace["wait_minutes"])
        waiting = np.arange(1, len(came) + 1) - np.searchsorted(sent, came, side="right")
        early, late = waiting[: calls // 10], waiting[calls // 2 :]
        growth, chance = late.min() - early.mean(), np.sqrt(calls)
        if growth > 6 * chance:
            break
        # A queue that wanders as far as chance would take it has not shown that it settles.
        if growth <= 0 and late.mean() - early.mean() < chance / 5:
            return float(late.mean())
    raise overloaded(scenario, f"In a trial run it kept growing, to {waiting[-1]:,} calls")
