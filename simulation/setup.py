"""A problem and a plan as the tables that both engines read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runcard.models.data.calls import task_minutes
from runcard.models.data.conditions import CallLog, Conditions
from runcard.models.data.move_up import MoveUp
from runcard.models.data.plan import Plan, plan_arrays, post_positions
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import WEEK, Rota, joined_stretches, rotas_of
from runcard.models.runtime.array_types import Cards, Flags, Floats, Ints
from runcard.simulation.calls import Demand, demand_of
from runcard.simulation.zone_grid import ZoneGrid, zone_grid

# Two times that are this close, in minutes, are one as far as a unit's place on the road goes.
INSTANT = 1e-7
# Minutes by which a move's gain may fall short, since each engine adds it up in its own order.
ROUNDING = 1e-9


class Service(NamedTuple):
    """The drives and the rules, which hold whatever the plan. A place is a zone or a hospital."""

    table: Floats  # (zones, sites) of minutes to the power, before any factor and fixed minutes.
    home: Floats  # (places, sites): the mean drive back.
    onward: Floats  # (zones, places), as `table`. Empty unless units are sent from the road.
    points: Floats  # (places + sites, 2) on a flat map, likewise.
    site_zones: Ints  # (sites,): the zone nearest to each, likewise.
    fixed: float  # Minutes in every drive.
    turnout: float
    unlogged: float  # Minutes for which a unit stays busy after each call, where it clears.
    adds_drives: bool  # Whether turnout and the drives count in the busy time.
    busy_until_home: bool
    queues: bool
    # By priority.
    slope: Floats
    reserve: Ints
    threshold: Floats  # NaN if its calls are not scored.


class Duty(NamedTuple):
    """When each unit is on duty."""

    # (units, an even number): each stretch's start and end, in minutes, and then infinity.
    # A unit with no stretch is always on duty.
    edges: Floats
    turn: Ints  # (units,): the order in which those with the same hours come on.
    period: float = WEEK  # After this long, it all begins again.

    def rota(self, unit: int) -> Rota:
        return [
            (start, end) for start, end in self.edges[unit].reshape(-1, 2).tolist() if end < np.inf
        ]


class Posts(NamedTuple):
    """A post list, and the rule for moving free units."""

    ranked: Ints  # (entries,): each one's column in the service's tables.
    moves: int
    longest: float  # Infinite if there is no limit.
    least_gain: float  # Minus infinity if there is no test.
    weights: Floats  # (zones,): the share of the calls, times the minutes in one of the table's.


class PlanArrays(NamedTuple):
    sites: Ints  # (units,): each one's column in the service's tables.
    cards: Cards
    task: Floats  # (units,): the mean busy time, less the drives if those are added.
    may_answer: Flags  # (priorities, units)
    duty: Duty
    posts: Posts | None = None  # With a post list, the order on the cards plays no part.

    @property
    def waiting_sites(self) -> Ints:
        """Give the column of each site that would have a unit, if they were all free at once."""
        ranked = self.posts.ranked if self.posts else self.sites
        return np.append(ranked, self.sites[len(ranked) :])[: len(self.sites)]


@dataclass(frozen=True, eq=False)
class Setup:
    name: str  # What messages call the problem.
    zones: tuple[str, ...]
    units: tuple[str, ...]
    demand: Demand
    service: Service
    plan: PlanArrays
    outside: float  # The minutes that a lost call is taken to wait.

    @property
    def conditions(self) -> Conditions:
        return self.demand.conditions

    @property
    def has_shifts(self) -> bool:
        return bool(np.isfinite(self.plan.duty.edges).any())

    @cached_property
    def grid(self) -> ZoneGrid:
        return zone_grid(self.service.points, len(self.zones))

    @cached_property
    def reach(self) -> "Reach":
        return Reach(self)


class Reach:
    """What the plan could reach in time, from its drives alone and however busy its units are."""

    def __init__(self, setup: Setup) -> None:
        service, plan, demand = setup.service, setup.plan, setup.demand
        table = service.table[:, plan.waiting_sites]
        listed = np.where(plan.cards >= 0, np.take_along_axis(table, plan.cards, axis=1), np.inf)
        # (zones, ranks): the most urgent call's drive, and the chance that a call is in time.
        self.drives = service.fixed + service.slope[0] * listed
        self.in_time = np.zeros(listed.shape)
        self.near = 0.0  # The share of calls that the closest unit could reach in time.
        unscored = sum(kind.share for kind in demand.classes if not kind.scored)
        for kind, may_answer in zip(demand.classes, plan.may_answer, strict=True):
            share = kind.share / (1 - unscored) if kind.scored else 0.0
            allowed = kind.threshold - kind.handling - service.turnout + 1e-9
            # A unit that moves up may be at any post.
            nearest = service.fixed + kind.slope * table[:, may_answer | bool(plan.posts)].min(
                axis=1
            )
            self.near += share * float(demand.share @ (nearest <= allowed))
            drives = service.fixed + kind.slope * listed
            self.in_time += share * _chance_within(drives, allowed, demand.travel_cv)


def _chance_within(drives: Floats, allowed: float, cv: float) -> Floats:
    if cv <= 1e-6 or allowed <= 0:
        return (drives <= allowed).astype(float)
    from scipy.special import erfc  # It is slow to import.

    variance = np.log(1 + cv**2)
    log_median = np.log(np.maximum(drives, 1e-300)) - variance / 2
    return erfc((log_median - np.log(allowed)) / np.sqrt(2 * variance)) / 2


def setup_of(problem: Problem, plan: Plan) -> Setup:
    """The setup for a validated case. Its tables have a column for each unit, then each post."""
    arrays = arrays_of(problem, plan)
    columns, cards = arrays.sites, arrays.cards
    own, posts = np.arange(len(columns)), arrays.posts
    if posts:  # Units at one site must share a column, so that they count as filling one post.
        columns = np.append(columns, np.setdiff1d(posts.ranked, columns))
        own, ranked = (
            (columns == one[:, None]).argmax(axis=1) for one in (arrays.sites, posts.ranked)
        )
        posts = posts._replace(ranked=ranked)
    cards = np.ascontiguousarray(cards[:, : (cards >= 0).sum(axis=1).max()])
    return Setup(
        name=problem.name,
        zones=problem.zones,
        units=tuple(plan.units),
        demand=demand_of(problem),
        service=service_of(problem, columns),
        plan=arrays._replace(sites=own, cards=cards, posts=posts),
        outside=problem.outside_minutes,
    )


def arrays_of(problem: Problem, plan: Plan, *, weekly: bool = False) -> PlanArrays:
    """Build a validated plan's arrays, for tables that have a column for every site."""
    sites, cards = plan_arrays(problem, plan)
    if not plan.move_up:
        return fleet_arrays(problem, sites, cards, weekly=weekly)
    arrays = fleet_arrays(problem, sites, full_cards(problem, len(sites)), weekly=weekly)
    return arrays._replace(posts=listed_posts(problem, plan.move_up))


def listed_posts(problem: Problem, move_up: MoveUp) -> Posts:
    longest, gain = move_up["longest_minutes"], move_up["least_gain_minutes"]
    return Posts(
        post_positions(problem, move_up),
        move_up["moves"],
        np.inf if longest is None else float(longest),
        -np.inf if gain is None else float(gain),
        problem.inputs.settings.travel_factor * problem.call_share,
    )


def full_cards(problem: Problem, units: int) -> Cards:
    """Make run cards that list every unit, for a plan that may send any."""
    return np.tile(np.arange(units, dtype=np.int16), (len(problem.zones), 1))


def service_of(problem: Problem, sites: Ints) -> Service:
    """The problem's service, with columns for these sites."""
    inputs, conditions, drives = problem.inputs, problem.simulation, problem.simulation.drives
    demand, factor = demand_of(problem), inputs.settings.travel_factor
    table = np.ascontiguousarray(inputs.raised(inputs.travel[:, sites]), float)
    back = inputs.raised(drives.home[:, sites]) if drives else table
    onward, points = np.empty((0, 0)), np.empty((0, 2))
    if drives and drives.onward is not None and drives.points is not None:
        onward = np.array(inputs.raised(drives.onward).T, float, order="C")
        points = drives.points[np.append(np.arange(len(back)), len(back) + sites)]
    return Service(
        table=table,
        home=np.ascontiguousarray(demand.fixed + factor * conditions.return_factor * back),
        onward=onward,
        points=np.ascontiguousarray(points),
        site_zones=_nearest_zones(points[len(back) :], points[: len(table)]),
        fixed=float(demand.fixed),
        turnout=float(problem.turnout_minutes),
        unlogged=float(conditions.unlogged_minutes),
        adds_drives=conditions.on_scene_minutes is not None,
        busy_until_home=conditions.return_drive and not onward.size,
        queues=problem.when_busy == "queue",
        slope=demand.by_class("slope"),
        reserve=demand.by_class("reserve").astype(np.int64),
        threshold=np.where(demand.by_class("scored"), demand.by_class("threshold"), np.nan),
    )


def _nearest_zones(sites: Floats, zones: Floats) -> Ints:
    return np.array([((zones - site) ** 2).sum(axis=1).argmin() for site in sites], np.int64)


def fleet_arrays(
    problem: Problem, sites: Ints, cards: Cards, *, weekly: bool = False
) -> PlanArrays:
    """Build the arrays for units at these sites. `weekly` is for calls timed by the local clock."""
    conditions, numbers = problem.simulation, np.arange(1, problem.units + 1)
    own = [priority.units or numbers for priority in conditions.priorities] or [numbers]
    rotas, period, log = rotas_of(conditions.shifts), WEEK, conditions.call_log
    if rotas and log and log.clock_shift is not None and not weekly:
        weeks = int(log.minutes[-1] // WEEK) + 6  # Calls may still be waiting after the last.
        rotas = {unit: _by_the_logs_clock(rota, log, weeks) for unit, rota in rotas.items()}
        period = (weeks + 1) * WEEK
    may_answer = np.array([np.isin(numbers, units) for units in own])
    duty = _duty(rotas, problem.units, period)
    return PlanArrays(sites, cards, np.array(task_minutes(problem)), may_answer, duty)


def _by_the_logs_clock(rota: Rota, log: CallLog, weeks: int) -> Rota:
    """A weekly rota in the log's elapsed time, so that it keeps to the clock when that changes."""
    assert log.clock_shift is not None
    local = np.add.outer(WEEK * np.arange(weeks), np.ravel(rota)).ravel()
    after = np.searchsorted(np.maximum.accumulate(log.local_minutes), local)
    elapsed = local - log.clock_shift[np.minimum(after, len(log.minutes) - 1)]
    earliest = np.append(0, log.minutes + INSTANT)[after]  # An hour that the clocks skipped.
    stretches = np.maximum.accumulate(np.maximum(elapsed, earliest)).reshape(-1, 2).tolist()
    return joined_stretches([(start, end) for start, end in stretches if end > start])


def _duty(rotas: Mapping[int, Rota], units: int, period: float) -> Duty:
    edges = np.full((units, 2 * max(map(len, rotas.values()), default=0) + 2), np.inf)
    turn = np.zeros(units, np.int64)
    for order, (unit, rota) in enumerate(rotas.items()):
        edges[unit, : 2 * len(rota)], turn[unit] = np.ravel(rota), order
    return Duty(edges, turn, period)
