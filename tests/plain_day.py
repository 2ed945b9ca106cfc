"""Small services with every feature mixed, and a slow, plain simulator and count to hold them to.

The reference reads the keys as a user gave them. It takes only the drawn calls from Runcard.
"""

import heapq
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from runcard import Plan, Problem
from runcard.jobs.simulate import simulated
from runcard.models.data.case import validated_case
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock
from runcard.simulation.calls import Calls, demand_of, joined

WEEK, DAYS = 7 * 1440, ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
CALLS, WARM_UP, REPLICATIONS, SEED = 90, 15, 3, 7
ZONES, UNITS = 5, 3


def on_duty(shifts, unit, minutes):
    """Whether the unit, numbered from 1, is on duty at each of these minutes."""
    spells = [
        (minutes - 1440 * DAYS.index(day) - 60 * shift["start"]) % WEEK
        < 60 * (shift["end"] - shift["start"] + 24 * (shift["end"] <= shift["start"]))
        for shift in shifts
        if unit in shift["units"]
        for day in shift.get("days", DAYS)
    ]
    return np.any(spells, axis=0) if spells else np.full(np.shape(minutes), True)


def shift_edges(shifts, until):
    hours = [shift[key] for shift in shifts for key in ("start", "end")]
    return np.add.outer(np.arange(0, until, 1440), 60 * np.array(hours)).ravel()


class Day:
    """No two events fall on one instant. Unit 1 is on every card and may answer anything."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)

        def maybe(chance=0.5, **keys):
            return keys if rng.random() < chance else {}

        self.zones, self.sites, self.hospitals = (rng.uniform(0, 9, (n, 2)) for n in (ZONES, 4, 2))
        self.demand = rng.permutation([5, 3, 2, 1, rng.choice([0, 0.01, 1])])
        self.keys = {
            "calls_per_hour": 2.0,
            "service_minutes": [30.0, 45.0, 60.0] if rng.random() < 0.5 else [40.0] * UNITS,
            "when_busy": "queue" if seed % 2 else "lost",
            "threshold_minutes": 9.0,
            "outside_minutes": 33.0,
        }
        for keys in (
            {"turnout_minutes": 1.25},
            {"handling_minutes": 2.0},
            {"travel_fixed_minutes": 0.7},
            {"travel_factor": 1.2},
            {"travel_cv": 0.3},
            {"speed_kmh": 80, "travel_unit": "km"},
        ):
            self.keys |= maybe(0.6, **keys)
        self.story = story = maybe(handling_cv=0.5)
        if adds_drives := seed % 4 < 3 - seed // 4 % 2:
            story |= {"on_scene_minutes": 18.0} | maybe(transport_share=0.5, handover_minutes=9.0)
            story |= maybe(0.6, return_factor=1.5) | maybe(0.4, dispatch_from="road")
        kinds = [
            {"name": "a", "share": 0.3, "travel_factor": 0.8}
            | maybe(handling_minutes=0, threshold_minutes=6),
            {"name": "b", "share": 0.2}
            | maybe(units=[1, 3])
            | maybe(0.5 * adds_drives, on_scene_minutes=30),
            {"name": "c", "share": 0.5, "travel_factor": 1.4}
            | maybe(reserve=1)
            | maybe(threshold_minutes=20, handling_minutes=4),
        ]
        shifts = [
            {"units": [unit], "start": rng.uniform(0, 24), "end": rng.uniform(0, 24)} | days
            for unit, days in ((2, {}), (3, maybe(days=["Sun", "Mon", "Thu"])), (3, {}))
        ]
        story |= maybe(0.7, priorities=kinds) | maybe(shifts=shifts)
        log = pd.DataFrame(
            {"minute": rng.uniform(8500, 11_500, CALLS), "zone": rng.choice(4, CALLS)}
        )
        story |= maybe(0.3, call_log=log) or maybe(hourly_profile=rng.uniform(0.2, 2, 24).tolist())
        self.homes = rng.choice(4, UNITS)
        self.cards = [
            [unit for unit in rng.permutation(UNITS) if not unit or rng.random() < 0.8]
            for _ in self.zones
        ]
        self.keys |= maybe(travel_power=0.7)
        story |= maybe(unlogged_minutes=4.0)
        kinds[seed % 2] |= maybe(0.4, scored=False)
        self.shifts = story.get("shifts", [])
        self.kinds = story.get("priorities", [{"name": "all", "share": 1}])
        self.share = self.demand / self.demand.sum()
        if "call_log" in story:
            self.share = np.bincount(log.zone, minlength=ZONES) / CALLS
        self.task = np.array(self.keys["service_minutes"])
        if adds_drives:
            self.task *= 18 / self.task.mean()

    def case(self):
        def places(noun, points, **more):
            return pd.DataFrame(points, columns=["x", "y"]).assign(
                **{noun: range(len(points))}, **more
            )

        problem = Problem(
            places("zone", self.zones, demand=self.demand),
            "euclidean",
            places("site", self.sites, capacity=UNITS),
            units=UNITS,
            hospitals=places("hospital", self.hospitals),
            simulation=self.story,
            **self.keys,
        )
        sites = {f"U{unit + 1}": str(site) for unit, site in enumerate(self.homes)}
        lists = {str(z): [f"U{unit + 1}" for unit in card] for z, card in enumerate(self.cards)}
        return validated_case(problem, Plan(sites, lists))

    def own(self, kind, key):
        return kind.get(key, (self.keys | self.story).get(key, 0))

    def drive(self, start, end, factor):
        minutes = np.hypot(*(start - end)) * 60 / self.keys.get("speed_kmh", 60)
        minutes **= self.keys.get("travel_power", 1)
        factor *= self.keys.get("travel_factor", 1)
        return self.keys.get("travel_fixed_minutes", 0) + factor * minutes

    def from_home(self, unit, zone, kind):
        site = self.sites[self.homes[unit]]
        return self.drive(site, self.zones[zone], kind.get("travel_factor", 1))


def answered(day, batch):
    """Follow the story in docs/simulation.md, and give a row for each call."""
    calls = [SimpleNamespace(**row) for row in pd.DataFrame(batch._asdict()).to_dict("records")]
    story, places = day.story, np.vstack([day.zones, day.hospitals])
    turnout, on_road = day.keys.get("turnout_minutes", 0), "dispatch_from" in story
    clears, ways_home, waiting = np.zeros(UNITS), {}, []

    def way_of(unit, now):
        """Where the unit is taken to be, and whether that is on the road."""
        site = day.sites[day.homes[unit]]
        start, minutes = ways_home.get(unit, (site, 0))
        if now >= clears[unit] + minutes:
            return site, False
        point = start + (site - start) * (now - clears[unit]) / minutes
        nearest = day.zones[np.hypot(*(day.zones - point).T).argmin()]
        return (start if now == clears[unit] else nearest), True

    def send(call, now, free):
        kind, scene = day.kinds[call.priority], day.zones[call.zone]
        able = [
            u for u in day.cards[call.zone] if u in free and u + 1 in kind.get("units", [u + 1])
        ]
        if len(free) <= kind.get("reserve", 0) or not able:
            return False
        ways = {unit: way_of(unit, now) for unit in able}
        offers = [u for u in able if ways[u][1]] + [u for u in able if not ways[u][1]][:1]
        unit = min(offers, key=lambda unit: (np.hypot(*(ways[unit][0] - scene)), unit))
        call.unit, call.sent, call.wait = unit, now, now - call.ready
        call.drive = call.traffic * day.drive(ways[unit][0], scene, kind.get("travel_factor", 1))
        call.response = call.handling + call.wait + turnout + call.drive
        call.at_scene = day.task[unit] * call.task + call.on_scene
        call.busy = call.at_scene + story.get("unlogged_minutes", 0)
        if "on_scene_minutes" in story:
            call.busy += turnout + call.drive + call.transport + call.handover
            end, site = places[call.clears_at], day.sites[day.homes[unit]]
            back = day.drive(end, site, story.get("return_factor", 1))
            if on_road:
                unfinished = clears[unit] + ways_home.get(unit, (site, 0))[1] - now
                ways_home[unit], call.driving = (end, back), back - max(unfinished, 0)
            elif "return_factor" in story:
                call.busy += back * call.traffic
        clears[unit] = now + call.busy
        heapq.heappush(events, (clears[unit], -1))
        free.remove(unit)
        return True

    events = [(call.ready, at) for at, call in enumerate(calls)]
    edges = shift_edges(day.shifts, batch.ready[-1] + WEEK)
    events += [(edge, -1) for edge in edges[edges > batch.ready[0]]]
    heapq.heapify(events)
    while events:
        now, at = heapq.heappop(events)
        if at < 0 and not waiting:
            continue
        free = {
            u for u in range(UNITS) if clears[u] <= now and on_duty(day.shifts, u + 1, now + 1e-8)
        }
        if at >= 0:
            call = calls[at]
            call.unit, call.none_free, call.driving = -1, not free, 0
            call.scored = day.kinds[call.priority].get("scored", True)
            call.standard = day.own(day.kinds[call.priority], "threshold_minutes")
            if not send(call, now, free) and day.keys["when_busy"] == "queue":
                waiting = sorted([*waiting, call], key=lambda call: (call.priority, call.ready))
        else:
            waiting = [call for call in waiting if not send(call, now, free)]
    return pd.DataFrame(map(vars, calls))


def replication(day, problem, number):
    """The counted calls, and the minutes from the end of the warm-up to the last of them."""
    log = day.story.get("call_log")
    source, early = Calls(demand_of(problem), SEED, number), WARM_UP * (log is None)
    calls = answered(day, joined([*source.next(early, 0), *source.next(CALLS, 1)]))
    start, end = calls.ready[early - 1] if early else log.minute.min(), calls.ready.max()
    sent, back = calls.sent.to_numpy(), (calls.sent + calls.busy).to_numpy()
    cuts = np.concatenate([sent, back, shift_edges(day.shifts, end)])
    cuts = np.unique([start, end, *cuts[(cuts > start) & (cuts < end)]])
    middle, length = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
    during = (sent[:, None] < middle) & (middle < back[:, None])
    out = np.array([during[calls.unit == unit].any(axis=0) for unit in range(UNITS)])
    duty = np.array([on_duty(day.shifts, unit + 1, middle) for unit in range(UNITS)])
    return SimpleNamespace(
        calls=calls[early:],
        minutes=end - start,
        busy=out @ length,
        duty=(duty @ length).sum(),
        none_free=(out | ~duty).all(axis=0) @ length,
    )


def mean(values):
    return values.mean() if len(values) else np.nan


def cv(values):
    values = np.array([value for value in values if not np.isnan(value)])
    return values.std(ddof=1) / values.mean()


def groups(day, calls):
    """Which calls are in each group, by the start of its measures' dotted names."""
    found = {"": (is_scored := calls.scored.to_numpy())}
    for at, kind in enumerate(day.story.get("priorities", ())):
        if kind.get("scored", True):
            found[f"by_priority.{kind['name']}."] = calls.priority.to_numpy() == at
    if day.story.keys() & {"shifts", "call_log", "hourly_profile"}:
        hours = calls.called.to_numpy() // 60 % 24
        found |= {f"by_hour.{hour}.": is_scored & (hours == hour) for hour in range(24)}
    return found


def counted(day, runs):
    """Every measure, as docs/measures.md defines it, by its dotted name."""
    calls, found = pd.concat([run.calls for run in runs]).query("scored"), {}
    response, wait, standard, zone, none_free = (
        calls[name].to_numpy() for name in ("response", "wait", "standard", "zone", "none_free")
    )
    got = ~np.isnan(response)
    for group, is_in in groups(day, calls).items():
        rising = np.append(np.sort(response[is_in & got]), np.nan)
        found |= {
            f"{group}mean_response": mean(response[is_in & got]),
            f"{group}response_p90": rising[-(-9 * (len(rising) - 1) // 10) - 1],
            f"{group}coverage": mean((response <= standard)[is_in]),
            f"{group}mean_wait": mean(wait[is_in & got]),
            f"{group}lost": mean(~got[is_in]),
        }
    minutes, busy, duty, all_busy = (
        sum(getattr(run, name) for run in runs) for name in ("minutes", "busy", "duty", "none_free")
    )
    by_zone = np.array([mean(response[got & (zone == at)]) for at in range(ZONES)])
    found |= {f"zone_response.{at}": value for at, value in enumerate(by_zone)}
    found |= {f"workloads.U{at + 1}": value for at, value in enumerate(busy / minutes)}
    if "dispatch_from" in day.story:
        driven = sum(run.calls.driving.sum() for run in runs)
        found |= {"moves_per_unit_day": 0, "free_driving_minutes": driven * 1440 / duty}
    return found | {
        "mean_response_all": np.where(got, response, day.keys["outside_minutes"]).mean(),
        "mean_response_paper": response[wait == 0].sum() / (~none_free).sum(),
        "all_busy": all_busy / minutes,
        "unit_hour_utilisation": busy.sum() / duty,
        "workload_cv": cv(busy),
        "response_cv": cv(by_zone),
        "response_cv_paper": cv(day.share * by_zone),
        "worst_zone": np.nanmax(by_zone),
        **_coverages(day, busy / minutes),
    }


def _coverages(day, workloads):
    paper = standard = 0
    sigma = np.sqrt(np.log(1 + day.keys.get("travel_cv", 0) ** 2))
    scored = [kind for kind in day.kinds if kind.get("scored", True)]
    for kind in scored:
        left = day.own(kind, "threshold_minutes") - day.own(kind, "handling_minutes")
        left -= day.keys.get("turnout_minutes", 0)
        for zone, card in enumerate(day.cards):
            weight = kind["share"] / sum(other["share"] for other in scored) * day.share[zone]
            drives = [day.from_home(unit, zone, kind) for unit in range(UNITS)]
            standard += weight * any(drives[u - 1] <= left for u in kind.get("units", (1, 2, 3)))
            for unit in card:
                slack = np.log(left / drives[unit])
                in_time = ndtr(slack / sigma + sigma / 2) if sigma else slack >= 0
                paper += weight * (1 - workloads[unit]) * in_time
                weight *= workloads[unit]
    return {"coverage_paper": paper, "coverage_standard": standard}


def flat(nested, start=""):
    """Nested figures by dotted names."""
    found = {}
    for name, value in nested.items():
        found |= (
            flat(value, f"{start}{name}.") if isinstance(value, dict) else {start + name: value}
        )
    return found


def both_ways(day, engine):
    """The day as Runcard simulates it, and as the reference does."""
    case = day.case()
    effort = Effort(
        calls=CALLS, replications=REPLICATIONS, seed=SEED, engine=engine, workers=1, trace=True
    )
    ((result, run),) = simulated([case], effort, Clock(), WARM_UP * ("call_log" not in day.story))
    runs = [replication(day, case[0], number) for number in range(REPLICATIONS)]
    return SimpleNamespace(
        day=day,
        result=result,
        run=run,
        runs=runs,
        calls=pd.concat([run.calls for run in runs]),
        figures=counted(day, runs),
        left_out=[counted(day, runs[:at] + runs[at + 1 :]) for at in range(REPLICATIONS)],
    )


@cache
def studied(seed):
    return both_ways(Day(seed), "compiled" if seed % 3 else "simpy")
