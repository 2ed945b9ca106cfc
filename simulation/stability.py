"""Whether a queue settles down, and how long the system takes to forget its empty start."""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.simulation.scenario import WEEK, Scenario


def overloaded(scenario: Scenario, evidence: str) -> InputError:
    return InputError(
        f"{scenario.name}: the queue is overloaded. {evidence}, so waits grow without end. "
        'Add units, lengthen the run cards, or set when_busy = "lost".'
    )


def warm_up_calls(scenario: Scenario) -> int:
    """Calls to run before counting begins. An overloaded queue is refused."""
    if scenario.conditions.call_log is not None:
        return 0
    listed = np.isfinite(scenario.travel)
    spread = max(scenario.conditions.service_cv or 1, 1) ** 2
    minutes = 20 * spread * scenario.busy_minutes()[listed].max()
    if scenario.queues:
        load = _queue_load(scenario)
        if load >= 1 - 1e-9:
            raise overloaded(
                scenario, f"Calls bring {load:.3g} times the work that their units can do"
            )
        # Several times the relaxation time of a single-server queue at this load.
        minutes += 5 * spread * load / (1 - np.sqrt(load)) ** 2 / scenario.calls_per_minute
        minutes += WEEK if scenario.rotas or scenario.conditions.hourly_profile is not None else 0
    calls = 200 + int(minutes * scenario.calls_per_minute)
    if calls > 5_000_000:
        raise InputError(
            f"{scenario.name}: the system is so near to overloaded that no simulation of a useful "
            "length would settle. Add units."
        )
    return calls


def _queue_load(scenario: Scenario) -> float:
    """The utilisation of the most pressed units, were they never idle while on duty."""
    units = len(scenario.units)
    may_send = np.zeros(scenario.travel.shape, bool)
    for zone, card in enumerate(scenario.cards):
        may_send[zone, card] = True
    weights = may_send * scenario.share[:, None]
    minutes = (weights * np.where(may_send, scenario.busy_minutes(), 0)).sum(axis=0)
    rates = np.divide(weights.sum(axis=0), minutes, out=np.zeros(units), where=minutes > 0)
    for unit, rota in scenario.rotas.items():
        rates[unit] *= sum(end - start for start, end in rota) / WEEK
    if may_send.all():
        return scenario.calls_per_minute / rates.sum()
    from scipy import optimize, sparse

    # Share each kind of card's calls among its units, so as to spare the busiest unit.
    kinds, kind_of = np.unique(may_send, axis=0, return_inverse=True)
    calls = np.bincount(kind_of.ravel(), scenario.share) * scenario.calls_per_minute / rates.sum()
    kind, unit_of = np.nonzero(kinds)
    flows, ones = np.arange(len(kind)), np.ones(len(kind))
    by_unit = sparse.coo_array((ones, (unit_of, flows)), (units, len(kind)))
    best = optimize.linprog(
        np.append(0 * ones, 1),
        A_ub=sparse.hstack([by_unit, sparse.coo_array(-rates[:, None] / rates.sum())]),
        b_ub=np.zeros(units),
        A_eq=sparse.coo_array((ones, (kind, flows)), (len(kinds), len(kind) + 1)),
        b_eq=calls,
    )
    return float(best.fun)
