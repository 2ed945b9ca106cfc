"""The hypercube and its measures, as plainly as they can be written. Nothing here is shared with
the code under test: it reads only a problem's and a plan's public fields."""

import itertools
import math
import statistics

import numpy as np
from scipy import integrate, optimize, special, stats


def erlang_levels(load, units):
    terms = np.array([load**k / math.factorial(k) for k in range(units + 1)])
    return terms / terms.sum()


def first_free(card, state):
    return next((unit for unit in card if unit >= 0 and not state >> int(unit) & 1), None)


def steady_state(calls, service, cards):
    """Equations 5 and 6, by one dense solve."""
    states = 2 ** len(service)
    generator = np.zeros((states, states))
    for state in range(states):
        for unit, rate in enumerate(service):
            if state >> unit & 1:
                generator[state, state - (1 << unit)] += rate
        for rate, card in zip(calls, cards, strict=True):
            if (unit := first_free(card, state)) is not None:
                generator[state, state + (1 << int(unit))] += rate
        generator[state, state] = -generator[state].sum()
    equations = generator.T / np.abs(generator).max()
    equations[0] = 1
    return np.linalg.solve(equations, np.eye(states)[0])


def variation(values):
    values = [float(value) for value in values]
    if len(values) < 2 or not any(values):
        return 0.0
    return statistics.stdev(values) / statistics.mean(values)


def within(problem, travel, minutes):
    allowed = minutes - problem.turnout_minutes
    if problem.travel_cv == 0 or travel == 0:
        return float(travel <= allowed + 1e-9)
    spread = math.sqrt(math.log(1 + problem.travel_cv**2))
    return stats.lognorm.cdf(allowed, spread, scale=travel * math.exp(-(spread**2) / 2))


def measures(problem, plan, percentile=True):
    units = list(plan.units)
    cards = [[units.index(unit) for unit in plan.lists[zone]] for zone in problem.zones]
    travel = problem.travel_minutes[:, [problem.sites.index(s) for s in plan.units.values()]]
    times, f = travel + problem.turnout_minutes, problem.call_share
    service = [1 / minutes for minutes in problem.service_minutes]
    p = steady_state(f * problem.calls_per_hour / 60, service, cards)

    sent = np.zeros(times.shape)
    for (state, chance), (zone, card) in itertools.product(enumerate(p), enumerate(cards)):
        if (unit := first_free(card, state)) is not None:
            sent[zone, unit] += chance
    if problem.when_busy == "queue":
        return queued_measures(problem, cards, travel)
    share = f[:, None] * sent
    busy = [sum(x for state, x in enumerate(p) if state >> n & 1) for n in range(len(units))]

    def reached(minutes):
        return np.array([[within(problem, t, minutes) for t in row] for row in travel])

    covered = reached(problem.threshold_minutes)
    zone_response = (sent * times).sum(axis=1) / sent.sum(axis=1)
    lost = 1 - share.sum()
    found = {
        "mean_response": (share * times).sum() / share.sum(),
        "mean_response_all": (share * times).sum() + lost * problem.outside_minutes,
        "mean_response_paper": (share * times).sum() / (1 - p[-1]),
        "coverage": (share * covered).sum(),
        "coverage_paper": sum(
            f[j] * covered[j, n] * (1 - busy[n]) * math.prod(busy[u] for u in card[:rank])
            for j, card in enumerate(cards)
            for rank, n in enumerate(card)
        ),
        "coverage_standard": f[times.min(axis=1) <= problem.threshold_minutes + 1e-9].sum(),
        "all_busy": p[-1],
        "lost": lost,
        "workloads": dict(zip(units, busy, strict=True)),
        "workload_cv": variation(busy),
        "zone_response": dict(zip(problem.zones, zone_response, strict=True)),
        "response_cv": variation(zone_response[f > 0]),
        "worst_zone": zone_response[f > 0].max(),
        "response_cv_paper": variation((f * zone_response)[f > 0]),
        "mean_wait": 0,
        "unit_hour_utilisation": np.mean(busy),
        "by_priority": {},
        "by_hour": {},
    }

    def short_of_90(minutes):
        return (share * reached(minutes)).sum() / share.sum() - 0.9

    if percentile and problem.travel_cv == 0:
        found["response_p90"] = min(t for t in times.ravel() if short_of_90(t) >= -1e-12)
    elif percentile:
        found["response_p90"] = optimize.bisect(short_of_90, -1, 1000, xtol=1e-10)
    return found


def queued_measures(problem, cards, travel):
    """The chain with its queue written out, and cut off where the rest is negligible."""
    f, calls = problem.call_share, problem.calls_per_hour / 60
    service = 1 / np.array(problem.service_minutes)
    cube, lengths = 2 ** len(service), int(-30 / math.log(problem.utilisation)) + 1
    generator = np.zeros((cube + lengths, cube + lengths))
    for state in range(cube):
        for unit, rate in enumerate(service):
            generator[state, state & ~(1 << unit)] += rate
        for share, card in zip(f, cards, strict=True):
            if (unit := first_free(card, state)) is not None:
                generator[state, state | 1 << unit] += calls * share
    for state in range(cube, cube + lengths):
        generator[state - 1, state], generator[state, state - 1] = calls, service.sum()
    equations = (generator - np.diag(generator.sum(axis=1))).T
    equations[0] = 1
    p = np.linalg.solve(equations, np.eye(len(equations))[0])
    tail, ahead = p[cube - 1 :], np.arange(1, lengths + 2)
    sent = np.zeros(travel.shape)
    for state, (zone, card) in itertools.product(range(cube - 1), enumerate(cards)):
        sent[zone, first_free(card, state)] += p[state]
    times, next_free = travel + problem.turnout_minutes, service / service.sum()
    by_zone = (sent * times).sum(axis=1) + tail.sum() * times @ next_free
    by_zone += tail @ ahead / service.sum()

    def waited_within(minutes):
        """A call behind k others waits for k + 1 completions."""
        return tail @ special.gammainc(ahead, service.sum() * max(minutes, 0))

    def covered_after_wait(mean):
        spare = problem.threshold_minutes - problem.turnout_minutes
        if problem.travel_cv == 0 or mean == 0:
            return waited_within(spare - mean)
        spread = math.sqrt(math.log(1 + problem.travel_cv**2))
        drive = stats.lognorm(spread, scale=mean * math.exp(-(spread**2) / 2))
        return integrate.quad(lambda t: drive.pdf(t) * waited_within(spare - t), 0, spare)[0]

    coverage = sum(
        f[j] * (sent[j, n] * within(problem, t, problem.threshold_minutes))
        + f[j] * next_free[n] * covered_after_wait(t)
        for (j, n), t in np.ndenumerate(travel)
    )
    return {
        "mean_response": f @ by_zone,
        "mean_response_all": f @ by_zone,
        "coverage": coverage,
        "all_busy": tail.sum(),
        "lost": 0,
        "worst_zone": by_zone[f > 0].max(),
    }


def erlang_c(load, units):
    blocked = erlang_levels(load, units)[-1]
    return blocked / (1 - load / units * (1 - blocked))


def placements(problem, max_moves=None):
    """Every way to give each unit a site."""
    for sites in itertools.product(range(len(problem.sites)), repeat=problem.units):
        counts = np.bincount(sites, minlength=len(problem.sites))
        arrivals = np.maximum(counts - problem.existing, 0).sum()
        departures = np.maximum(problem.existing - counts, 0).sum()
        fits = (problem.required <= counts).all() and (counts <= problem.capacity).all()
        if fits and (max_moves is None or min(arrivals, departures) <= max_moves):
            yield sites


def plans(problem, max_moves=None):
    """Every plan, as `units` and `lists`, but for trades between equal units."""
    units = [f"U{n + 1}" for n in range(problem.units)]
    distinct = {
        tuple(sorted(zip(problem.service_minutes, sites, strict=True))): sites
        for sites in placements(problem, max_moves)
    }
    cards = list(itertools.permutations(units, problem.backup))
    for sites in distinct.values():
        for lists in itertools.product(cards, repeat=len(problem.zones)):
            where = {unit: problem.sites[site] for unit, site in zip(units, sites, strict=True)}
            yield where, dict(zip(problem.zones, lists, strict=True))


def as_seen(arrays, sites):
    """Each unit's site and duties, alone and on each card, so that its number plays no part."""
    units = [
        (site, arrays.task[at], arrays.may_answer[:, at].tolist(), arrays.duty.rota(at))
        for at, site in enumerate(sites)
    ]
    return sorted(units), [[units[at] for at in card if at >= 0] for card in arrays.cards]
