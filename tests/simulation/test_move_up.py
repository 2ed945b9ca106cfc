"""A post list, against published figures, cases worked by hand, and a plain reference."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import Plan, Problem
from runcard.models.checks.errors import InputError
from runcard.models.data.case import validated_case
from runcard.simulation.calls import Calls, demand_of, joined

import cases
from plain_day import on_duty, shift_edges

ENGINES = pytest.mark.parametrize("engine", ["simpy", "compiled"])
UTRECHT = [3582, 3821, 3608, 3958, 3417, 3645, 3743, 4145, 3941, 3582]
UTRECHT += [3941, 3582, 3447, 3823, 3931, 3645, 3991, 3561, 4128, 3417]
LIMITED = {"moves": 1, "longest_minutes": 20}


def listed(homes, posts, **rule):
    units = {f"U{n}": site for n, site in enumerate(homes, 1)}
    return Plan(units, {}, move_up={"posts": list(posts), **rule})


@ENGINES
@pytest.mark.parametrize(
    ("log", "rule", "mean", "moves"),
    [
        ("a", {}, 9.593511, 0),
        ("b", {}, 8.781975, 0),
        ("a", LIMITED, 8.701894, 439),
        ("b", LIMITED, 8.640078, 301),
        ("a", LIMITED | {"least_gain_minutes": 0.25}, 8.851948, 344),
        ("b", LIMITED | {"least_gain_minutes": 0.25}, 8.667592, 231),
    ],
)
def test_utrechts_logs_give_what_another_program_found(engine, log, rule, mean, moves):
    keys = {"simulation.call_log": f"calls-{log}.csv"}
    problem = runcard.read_problem(cases.public_path("utrecht") / "problem.toml", keys)
    plan = listed(UTRECHT, UTRECHT, **rule)
    days = np.ptp(problem.simulation.call_log.minutes) / 1440
    result = runcard.simulate(problem, plan, engine=engine, replications=2, trace=True)
    assert result.measures.mean_response == pytest.approx(mean, abs=1e-6)
    assert result.trace.idle_moves.sum() == 2 * moves
    assert result.measures.moves_per_unit_day == pytest.approx(moves / 20 / days)


def on_a_road(calls, units, demand=1, **more):
    """Zones 0 to 30 are a minute apart along one road, with sites at 0, 10, 20 and 30."""
    log = pd.DataFrame(calls, columns=["minute", "zone", "on_scene_minutes"])
    return Problem(
        pd.DataFrame({"zone": range(31), "x": range(31), "y": 0, "demand": demand}),
        "manhattan",
        pd.DataFrame({"site": list("ABCD"), "x": [0, 10, 20, 30], "y": 0, "capacity": 3}),
        units=units,
        calls_per_hour=1,
        service_minutes=30,
        when_busy="queue",
        simulation={"call_log": log, "dispatch_from": "road", **more},
    )


def told(problem, plan, engine):
    """Each call's unit, its response, and the idle moves since the call before."""
    trace = runcard.simulate(problem, plan, engine=engine, replications=2, trace=True).trace
    rows = trace.query("replication == 1")[["unit", "response_minutes", "idle_moves"]]
    return list(rows.itertuples(index=False, name=None))


@ENGINES
@pytest.mark.parametrize(
    ("rule", "second"),
    [
        ({}, ("U2", 20, 0)),
        ({"moves": 1}, ("U2", 14, 0)),
        ({"moves": 1, "longest_minutes": 20}, ("U2", 14, 0)),
        ({"moves": 1, "longest_minutes": 19.9}, ("U2", 20, 0)),
        # From site D the mean drive is 15 minutes, and from site B it is 265 / 31, or 6.45 less.
        ({"moves": 1, "least_gain_minutes": 6.4}, ("U2", 14, 0)),
        ({"moves": 1, "least_gain_minutes": 6.5}, ("U2", 20, 0)),
    ],
)
def test_a_unit_moves_up_if_the_rule_lets_it_and_is_sent_from_the_road(engine, rule, second):
    problem = on_a_road([(0, 11, 100), (6, 10, 100)], 2)
    first = ("U1", 1, int(second[1] == 14))
    assert told(problem, listed("BD", "BD", **rule), engine) == [first, second]


@ENGINES
@pytest.mark.parametrize(
    ("zone", "posts", "next_response"), [(16, "BC", 20), (15, "CB", 20), (15, "BC", 10)]
)
def test_a_unit_that_clears_takes_the_nearest_hole_and_of_two_the_higher(
    engine, zone, posts, next_response
):
    problem = on_a_road([(0, zone, 5), (100, 0, 5)], 2)
    assert told(problem, listed("DD", posts), engine)[1] == ("U1", next_response, 0)


@ENGINES
def test_a_unit_for_which_the_list_is_too_short_goes_to_its_own_site(engine):
    problem = on_a_road([(0, 19, 5), (100, 30, 5)], 2)
    assert told(problem, listed("AC", "A"), engine) == [("U2", 1, 0), ("U2", 10, 0)]


@ENGINES
@pytest.mark.parametrize("relief", [[2, 3], [3, 2]])
def test_a_crew_that_relieves_another_takes_its_post_with_no_idle_move(engine, relief):
    shifts = [
        {"units": relief[:1], "start": 0, "end": 7},
        {"units": relief[1:], "start": 7, "end": 0},
    ]
    problem = on_a_road([(500, 10, 5), (501, 30, 5)], 3, shifts=shifts)
    trace = told(problem, listed("DAA", "BDC", moves=1, longest_minutes=15), engine)
    assert trace == [(f"U{relief[1]}", 0, 0), ("U1", 0, 0)]


@ENGINES
def test_others_move_up_when_a_free_unit_goes_off_duty(engine):
    problem = on_a_road(
        [(500, 10, 5), (900, 0, 5)], 2, shifts=[{"units": [1], "start": 0, "end": 7}]
    )
    assert told(problem, listed("BD", "BD", moves=1), engine)[0] == ("U2", 0, 1)


@ENGINES
@pytest.mark.parametrize(("move_up", "minutes"), [(None, 4), ({"posts": ["C"]}, 6)])
def test_driving_while_free_is_counted_for_each_day_on_duty(engine, move_up, minutes):
    """The unit clears at 14, and drives to its post. After that it is never free away from 10."""
    problem = on_a_road([(0, 14, 20), (100, 10, 50), (110, 10, 1)], 1)
    plan = Plan({"U1": "B"}, {}, move_up=move_up)
    measures = runcard.simulate(problem, plan, engine=engine, replications=2).measures
    assert measures.free_driving_minutes == pytest.approx(minutes * 1440 / 110)


def test_only_a_service_that_sends_from_the_road_has_figures_for_driving():
    measures = runcard.simulate(cases.toy(), list("123"), calls=50, replications=2).measures
    assert measures.free_driving_minutes is None
    assert "moves_per_unit_day" not in measures.to_dict()


def test_with_every_unit_free_the_reach_is_that_of_the_lists_top():
    problem = on_a_road([(minute, minute, 1) for minute in range(31)], 1)
    measures = runcard.simulate(problem, listed("A", "BA"), replications=2).measures
    assert measures.coverage_standard == pytest.approx(19 / 31)
    assert np.isnan(measures.coverage_paper)


@pytest.mark.parametrize(
    ("travel", "remedy"),
    [([[1.0, 2.0]], "every zone both ways"), ("manhattan", 'add dispatch_from = "road" and on_sc')],
)
def test_a_list_is_refused_with_what_to_add(travel, remedy):
    zones = pd.DataFrame({"zone": ["z"], "x": 0, "y": 0, "demand": 1})
    sites = pd.DataFrame({"site": ["1", "2"], "x": 1, "y": 1})
    problem = Problem(zones, travel, sites, units=1, utilisation=0.2)
    with pytest.raises(InputError, match=remedy):
        runcard.simulate(problem, listed("1", "2"))


class Town:
    """A random service with a list, and a slow simulator that follows the manual's words."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.zones, self.sites, self.hospitals = (rng.uniform(0, 14, (n, 2)) for n in (25, 6, 2))
        self.demand, self.homes = rng.uniform(0, 1, 25), rng.choice(6, 5).tolist()
        self.posts = rng.choice(6, rng.integers(3, 6)).tolist()
        self.rule = {
            "moves": seed % 3,
            "longest_minutes": [None, 9.0][seed % 2],
            "least_gain_minutes": [None, 0.0, 0.4, None][seed // 3 % 4],
        }
        self.shifts = [
            {"units": [unit], "start": rng.uniform(1, 23), "end": rng.uniform(1, 23)}
            for unit in (4, 5)[: seed % 4]
        ]
        self.kinds = [{"name": "a", "share": 0.5, "units": [1, 2, 4]}]
        self.kinds += [{"name": "b", "share": 0.5, "reserve": seed % 2, "travel_factor": 1.3}]
        self.queues = seed % 5 > 0
        self.log = pd.DataFrame({"minute": rng.uniform(0, 4000, 150), "zone": rng.choice(25, 150)})

    def case(self):
        def places(noun, points, **more):
            return pd.DataFrame(
                {noun: range(len(points)), "x": points.T[0], "y": points.T[1], **more}
            )

        story = {"on_scene_minutes": 20, "transport_share": 0.5, "handover_minutes": 15}
        story |= {"dispatch_from": "road", "return_factor": 1.4, "unlogged_minutes": 2}
        problem = Problem(
            places("zone", self.zones, demand=self.demand),
            "euclidean",
            places("site", self.sites, capacity=5),
            units=5,
            calls_per_hour=2,
            service_minutes=50,
            when_busy="queue" if self.queues else "lost",
            travel_factor=1.2,
            travel_fixed_minutes=0.5,
            travel_cv=0.3,
            hospitals=places("hospital", self.hospitals),
            simulation=story
            | {"shifts": self.shifts, "priorities": self.kinds, "call_log": self.log},
        )
        return validated_case(problem, listed(self.homes, self.posts, **self.rule))

    def nearest_zone(self, point):
        return self.zones[np.hypot(*(self.zones - point).T).argmin()]

    def where(self, unit, now):
        """The unit's point, and the site that it is standing at, if any."""
        post, start, site, left, there = self.ways[unit]
        if post is not None and now >= there:
            return self.sites[post], post
        if post is None or now == left:
            return start, site
        return self.nearest_zone(
            start + (self.sites[post] - start) * (now - left) / (there - left)
        ), None

    def drive(self, unit, post, now):
        point, site = self.where(unit, now)
        point = point if site is None else self.nearest_zone(point)
        return 0 if site == post else 0.5 + 1.2 * 1.4 * np.hypot(*(point - self.sites[post]))

    def order(self, unit, post, now):
        if post != self.ways[unit][0]:
            self.ways[unit] = post, *self.where(unit, now), now, now + self.drive(unit, post, now)

    def holes(self, posted):
        wanted, at = self.posts[: len(self.free)], [self.ways[unit][0] for unit in posted]
        return [
            post for n, post in enumerate(wanted) if wanted[: n + 1].count(post) > at.count(post)
        ]

    def mean_drive(self, posts):
        apart = np.hypot(*(self.zones[:, None] - self.sites[posts]).T).min(axis=0)
        return 1.2 * np.average(apart, weights=self.demand)

    def move_up(self, now):
        longest, least = self.rule["longest_minutes"] or np.inf, self.rule["least_gain_minutes"]
        for _ in range(self.rule["moves"]):
            at, wanted = {u: self.ways[u][0] for u in self.free}, self.posts[: len(self.free)]
            options = [
                (rank, self.drive(unit, hole, now), unit, hole)
                for rank, hole in enumerate(self.holes(self.free))
                for unit, post in at.items()
                if [*at.values()].count(post) > wanted.count(post)
                and self.drive(unit, hole, now) <= longest
                and (
                    least is None
                    or self.mean_drive([*at.values()])
                    - self.mean_drive([*(at | {unit: hole}).values()])
                    >= least - 1e-9
                )
            ]
            if options:
                self.order(*min(options)[2:], now)
                self.moved.append(now)

    def send(self, call, now):
        kind = self.kinds[call.priority]
        offers = [
            (np.hypot(*(self.where(unit, now)[0] - self.zones[call.zone])), unit)
            for unit in self.free
            if unit + 1 in kind.get("units", [unit + 1])
        ]
        if not offers or len(self.free) <= kind.get("reserve", 0):
            return False
        apart, unit = min(offers)
        drive = (0.5 + 1.2 * kind.get("travel_factor", 1) * apart) * call.traffic
        self.clears[unit] = now + drive + 20 * call.task + call.transport + call.handover + 2
        self.ways[unit] = None, np.vstack([self.zones, self.hospitals])[call.clears_at], None, 0, 0
        self.answers[call.number], self.last_sent = (unit, now - call.ready + drive), now
        self.free.remove(unit)
        return True

    def run(self, batch):
        calls, waiting = list(pd.DataFrame(batch._asdict()).itertuples()), []
        edges = sorted(shift_edges(self.shifts, 9000).tolist())
        self.ways = {unit: (home, None, None, 0, 0) for unit, home in enumerate(self.homes)}
        self.free = {unit for unit in range(5) if unit + 1 not in (4, 5)[: len(self.shifts)]}
        self.clears, self.answers, self.moved, now = {}, {}, [], 0.0
        while calls or waiting:
            self.clears = {unit: at for unit, at in self.clears.items() if at > now}
            idle = set(range(5)) - self.clears.keys()
            free = {unit for unit in idle if on_duty(self.shifts, unit + 1, now + 1e-8)}
            new, events, self.free = free - self.free, len(free ^ self.free), free
            for unit in idle - free:
                self.order(unit, self.homes[unit], now)
            waiting = [call for call in waiting if not self.send(call, now)]
            for unit in sorted(new & self.free):
                holes = self.holes(self.free - {other for other in new if other >= unit})
                drives = [self.drive(unit, hole, now) for hole in holes]
                self.order(unit, holes[np.argmin(drives)] if holes else self.homes[unit], now)
            if calls and calls[0].ready == now:
                events = self.send(call := calls.pop(0), now)
                if not events and self.queues:
                    waiting = sorted([*waiting, call], key=lambda call: (call.priority, call.ready))
            for _ in range(events):
                self.move_up(now)
            times = [*self.clears.values(), *edges, *(call.ready for call in calls[:1])]
            now = min(time for time in [*times, np.inf] if time > now)


@pytest.mark.parametrize("seed", range(24))
def test_every_call_goes_as_in_a_plain_reference(seed):
    town = Town(seed)
    problem, plan = town.case()
    town.run(joined(Calls(demand_of(problem), 0, 0).next(150, 1)))
    engine = "simpy" if seed % 2 else "compiled"
    trace = runcard.simulate(problem, plan, engine=engine, replications=2, trace=True).trace
    trace = trace.query("replication == 1").dropna(subset="response_minutes")
    units, responses = zip(*(town.answers[number] for number in sorted(town.answers)), strict=True)
    assert trace.unit.cat.codes.tolist() == list(units)
    assert trace.response_minutes.tolist() == pytest.approx(responses)
    moved = np.searchsorted(town.moved, town.last_sent + np.array([-1e-9, 1e-9]))
    assert trace.idle_moves.sum() in moved
