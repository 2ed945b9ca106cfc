"""A changed problem is, in all that the simulator reads, the one that is built with that change."""

import dataclasses
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem
from runcard.jobs.changes.scenario import changed_case, changed_problem, read_changes, typed_pairs
from runcard.models.data.case import validated_case
from runcard.results.notes import ScenarioChanges
from runcard.simulation.setup import setup_of

ZONES = pd.DataFrame({"zone": list("ABC"), "demand": [3, 1, 2], "x": [0, 4, 9], "y": [0, 3, 1]})
SITES = pd.DataFrame(
    {"site": list("PQR"), "x": [1, 5, 8], "y": [0, 1, 3], "capacity": 2, "required": [1, 0, 0]}
)
HOSPITALS = pd.DataFrame({"hospital": ["West", "East"], "x": [-2, 11], "y": 0})
PLAN = ["P", "R"]
TOP = {
    "calls_per_hour": 2,
    "service_minutes": [30, 50],
    "threshold_minutes": 8,
    "turnout_minutes": 1,
    "handling_minutes": 2,
    "outside_minutes": 25,
    "travel_unit": "km",
    "speed_kmh": 40,
    "travel_cv": 0.2,
    "travel_factor": 1.25,
    "travel_fixed_minutes": 0.5,
}
DAY = {
    "service": "gamma",
    "service_cv": 0.5,
    "on_scene_minutes": 16,
    "return_factor": 1.5,
    "hourly_profile": [1] * 7 + [3] * 17,
    "shifts": [{"units": [2], "start": 7, "end": 19, "days": ["Mon", "Sat"]}],
    "handling_cv": 0.3,
    "transport_share": 0.6,
    "handover_minutes": 20,
}
# Over all calls, handling takes 1.75 minutes, and the time on scene is 18.
URGENT = {"handling_minutes": 1, "on_scene_minutes": 24, "threshold_minutes": 6}
URGENT |= {"transport_share": 0.9, "travel_factor": 0.8, "units": [1]}


def built(a=(), b=(), sites=SITES, day=(), **top):
    kinds = [
        {"name": "a", "share": 0.25} | URGENT | dict(a),
        {"name": "b", "share": 0.75, "reserve": 1} | dict(b),
    ]
    day = {k: v for k, v in (DAY | {"priorities": kinds} | dict(day)).items() if v is not None}
    keys = {"units": 2, "hospitals": HOSPITALS} | TOP | top
    return Problem(ZONES, "manhattan", sites, simulation=day, **keys)


def plain(value):
    """Nested lists and dicts, with numbers to nine places."""
    if dataclasses.is_dataclass(value):
        return {one.name: plain(getattr(value, one.name)) for one in dataclasses.fields(value)}
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, dict):
        return {key: plain(one) for key, one in value.items()}
    if isinstance(value, np.ndarray):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return repr(round(float(value), 9)) if type(value) in (int, float, np.float64) else value


def inputs_of(problem, plan=PLAN):
    found = plain(setup_of(*validated_case(problem, plan)))
    conditions = found["demand"]["conditions"]
    del conditions["shifts"], conditions["priorities"]  # The plan and the classes hold them.
    columns = (problem.capacity, problem.required, problem.existing, problem.travel_minutes)
    return found | {"sites": plain([problem.sites, *columns, problem.service_minutes])}


def changed(problem, scenario, plan=PLAN):
    return changed_case(problem, plan, read_changes(typed_pairs(scenario)))


def with_site(x, y):
    new = {"site": ["New"], "x": x, "y": y, "capacity": 2, "required": 0}
    return pd.concat([SITES, pd.DataFrame(new)], ignore_index=True)


# Each scenario, its sentence, and the same change in the problem's own keys.
CHANGES = {
    "turnout_minutes=0.5": ("Turnout takes 0.5 minutes.", {"turnout_minutes": 0.5}),
    "threshold_minutes=7": (
        "The standard is 7 minutes.",
        {"threshold_minutes": 7, "a": {"threshold_minutes": 7}},
    ),
    "simulation.priorities.b.threshold_minutes=15": (
        "The standard for priority b is 15 minutes.",
        {"b": {"threshold_minutes": 15}},
    ),
    "handling_minutes=3.5": (
        "Handling takes 3.5 minutes.",
        {"handling_minutes": 3.5, "a": {"handling_minutes": 2}, "b": {"handling_minutes": 4}},
    ),
    "on_scene_minutes=9": (
        "The time on scene is 9 minutes.",
        {"day": {"on_scene_minutes": 9}, "a": {"on_scene_minutes": 12}}
        | {"b": {"on_scene_minutes": 8}},
    ),
    "transport_share=0.2": (
        "Set simulation.transport_share to 0.2.",
        {"day": {"transport_share": 0.2}, "a": {"transport_share": 0.2}},
    ),
    "dispatch_from=road": (
        "Set simulation.dispatch_from to road.",
        {"day": {"dispatch_from": "road"}},
    ),
    "hourly_profile=none": ("Remove simulation.hourly_profile.", {"day": {"hourly_profile": None}}),
    "speed_kmh=30": ("Set travel.speed_kmh to 30.", {"speed_kmh": 30}),
    "demand=-12.5%": ("Calls fall by 12.5%.", {"calls_per_hour": 1.75}),
    "travel=+20%": (
        "Drives take 20% more time.",
        {"travel_factor": 1.5, "travel_fixed_minutes": 0.6},
    ),
    "handover=+15": ("Handover takes 35 minutes.", {"day": {"handover_minutes": 35}}),
    "site=New@-2 1.5": ("Add the site New.", {"sites": with_site(-2, 1.5)}),
}
MORE = {
    "demand=1.5": ("Calls rise by 50%.", {"calls_per_hour": 3}),
    "travel=.8": ("Drives take 20% less time.", {"travel_factor": 1, "travel_fixed_minutes": 0.4}),
    "handover=-25%": ("Handover takes 15 minutes.", {"day": {"handover_minutes": 15}}),
    "handover=-20": ("Handover takes 0 minutes.", {"day": {"handover_minutes": 0}}),
    "handover_minutes=5": ("Handover takes 5 minutes.", {"day": {"handover_minutes": 5}}),
    "site= New @ B": ("Add the site New.", {"sites": with_site(4, 3)}),
    "travel_cv=0": ("Set travel.cv to 0.", {"travel_cv": 0}),
    "outside_minutes=9": ("Set outside_minutes to 9.", {"outside_minutes": 9}),
    "handling_cv=1": ("Set simulation.handling_cv to 1.", {"day": {"handling_cv": 1}}),
    "return_drive=false": (
        "Set simulation.return_drive to False.",
        {"day": {"return_drive": False}},
    ),
    "simulation.shifts=none": ("Remove simulation.shifts.", {"day": {"shifts": None}}),
    "simulation.priorities.b.handling_minutes=5": (
        "Handling for priority b takes 5 minutes.",
        {"b": {"handling_minutes": 5}},
    ),
    "simulation.priorities.a.on_scene_minutes=5": (
        "The time on scene for priority a is 5 minutes.",
        {"a": {"on_scene_minutes": 5}},
    ),
    "service_minutes=49": (  # That is 9 minutes more, and all of them are on scene.
        "A call keeps a unit 49 minutes.",
        {"service_minutes": 49, "day": {"on_scene_minutes": 27}, "a": {"on_scene_minutes": 36}}
        | {"b": {"on_scene_minutes": 24}},
    ),
}


@pytest.mark.parametrize("scenario", CHANGES | MORE)
def test_a_change_says_what_it_did_and_alters_nothing_else(scenario):
    sentence, keys = (CHANGES | MORE)[scenario]
    case, words = changed(built(), scenario)
    assert words == (sentence,)
    assert inputs_of(*case) == inputs_of(built(**keys))
    unplanned = changed_problem(built(), read_changes(typed_pairs(scenario)))
    assert inputs_of(unplanned) == inputs_of(*case)


def test_any_two_changes_together_are_both_made_and_so_are_two_in_turn():
    start = built()
    for first, second in combinations(CHANGES, 2):
        (_, ours), (_, theirs) = CHANGES[first], CHANGES[second]
        both = {key: ours[key] | theirs[key] for key in ours.keys() & theirs.keys()}
        expected = inputs_of(built(**ours | theirs | both))
        together = runcard.what_if(start, PLAN, scenario=f"{second}; {first};")
        assert inputs_of(*together) == expected, (first, second)
        in_turn = runcard.what_if(*runcard.what_if(start, PLAN, scenario=first), scenario=second)
        assert inputs_of(*in_turn) == expected, (first, second)


def test_changes_are_told_in_the_order_that_they_are_made_and_from_the_first_problem():
    start = built()
    once = runcard.what_if(start, PLAN, handover=2, demand=2, scenario={"handover_minutes": 5})
    twice, _ = runcard.what_if(*once, travel=2)
    (note,) = (note for note in twice.typed_notes if isinstance(note, ScenarioChanges))
    assert note.changes == (
        "Handover takes 5 minutes.",
        "Calls rise by 100%.",
        "Handover takes 10 minutes.",
        "Drives take 100% more time.",
    )
    assert twice.inputs.unchanged is start
    (same, _), words = changed(start, "demand=1;travel=+0%")
    assert (words, same.inputs.unchanged) == ((), None)


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [
        (
            {"service_minutes": 49, "on_scene_minutes": 18},
            {"service_minutes": 49, "day": {"on_scene_minutes": 18}, "b": {"on_scene_minutes": 16}},
        ),
        ({"service_minutes": [50, 30]}, {"service_minutes": [50, 30]}),
        (
            {"threshold_minutes": 7, "priorities": [{"name": "c", "share": 1} | URGENT]}
            | {"handling_minutes": 3},
            {"threshold_minutes": 7, "day": {"priorities": [{"name": "c", "share": 1} | URGENT]}}
            | {"handling_minutes": 3},
        ),
        (
            {"simulation": {"handling_cv": 1}, "on_scene_minutes": 5},
            {
                "day": dict.fromkeys([*DAY, "priorities"])
                | {"handling_cv": 1, "on_scene_minutes": 5}
            },
        ),
        ({"hourly_profile": [2] * 12 + [1] * 12}, {"day": {"hourly_profile": [2] * 12 + [1] * 12}}),
        (
            {"shifts": [{"units": "U1", "start": 1, "end": 2}]},
            {"day": {"shifts": [{"units": [1], "start": 1, "end": 2}]}},
        ),
    ],
)
def test_what_a_scenario_states_outright_is_not_scaled(scenario, keys):
    assert inputs_of(*runcard.what_if(built(), PLAN, scenario=scenario)) == inputs_of(built(**keys))


def test_a_drive_home_that_is_off_stays_off_when_another_key_changes():
    off = {"return_drive": False}
    found, _ = changed(built(day=off), "handling_cv=1")
    assert inputs_of(*found) == inputs_of(built(day=off | {"handling_cv": 1}))


def replaying(handover=(10, np.nan, 50), handling=(0, 0, 0), day=(), **keys):
    log = {"minute": [0, 50, 99], "zone": list("ABC"), "transport": "yes"}
    log = pd.DataFrame(log | {"handover_minutes": handover, "handling_minutes": handling})
    return built(day={"call_log": log, "hourly_profile": None} | dict(day), **keys)


@pytest.mark.parametrize(
    ("scenario", "sentence", "keys"),
    [
        ("handover=+15", "Handover takes 45", {"handover": (15, np.nan, 75)}),
        ("handover=+50%", "Handover takes 45", {"handover": (15, np.nan, 75)}),
        ("handover_minutes=30", "Handover takes 30", {}),
        (
            "handling_minutes=3.5",
            "Handling takes 3.5",
            CHANGES["handling_minutes=3.5"][1] | {"handling": 3.5, "day": {}},
        ),
    ],
)
def test_a_logs_own_times_are_scaled_and_so_is_the_mean_for_its_gaps(scenario, sentence, keys):
    case, words = changed(replaying(), scenario)
    assert words == (f"{sentence} minutes.",)
    assert inputs_of(*case) == inputs_of(replaying(**{"day": {"handover_minutes": 30}} | keys))


@pytest.mark.parametrize("later", ["", "site=New@B", "handover=+5", "dispatch_from=road"])
def test_a_closed_hospitals_patients_go_to_the_other_whatever_changes_next(later):
    case, words = changed(built(), "close=west")
    assert words == ("With West closed, its patients go to the nearest other hospital.",)
    demand = setup_of(*runcard.what_if(*case, scenario=later)).demand
    assert demand.hospital.tolist() == [4] * 3
    assert (demand.to_hospital[0] - demand.fixed).tolist() == [16.5, 15, 4.5]
    for name, message in (("West", "West is closed already"), ("East", "every hospital")):
        with pytest.raises(InputError, match=message):
            runcard.what_if(*case, close=name)


@pytest.mark.parametrize(
    ("problem", "scenario", "words"),
    [
        (built, "handover=-21", "only 20 minutes now"),
        (built, "handover=15", "as a change"),
        (built, "demand=0", "above 0"),
        (built, "travel=-100%", "above 0"),
        (built, {"demand": True}, "above 0"),
        (built, "service_minutes=22", "no time on scene, which is 18 minutes"),
        (built, "dispatch_from=road;return_drive=false", "free on their way home"),
        (built, "handling_minutes=1;handling_minutes=2", "twice"),
        (built, "on_scene_minutes=1;simulation.on_scene_minutes=2", "twice"),
        (built, "site=p@B", "no other site has"),
        (built, "site=New@D", 'no zone "D"'),
        (built, "site=@B", "NAME@ZONE"),
        (built, "close=North", 'no site or hospital "North"'),
        (built, "=1", "key=value"),
        (lambda: built(day={"handover_minutes": 0}), "handover=+5", "no handover"),
        (lambda: built({"handling_minutes": 0}, handling_minutes=0), "handling_cv=1", "is drawn"),
        (replaying, "transport_share=0.1", "gives each call's transport"),
        (replaying, "simulation.priorities.a.name=c", "how the tables are read"),
        (replaying, "timezone=UTC", "how the tables are read|timezone"),
        (lambda: Problem([1], [[1]], units=1, utilisation=0.1), "site=New@1", "from a table"),
        (lambda: Problem([1], [[1]], units=1, utilisation=0.1), "site=New@1 2", "from a table"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(problem, scenario, words):
    problem = problem()
    with pytest.raises(InputError, match=words):
        runcard.what_if(problem, problem.sites[: problem.units], scenario=scenario)


def test_a_key_with_no_effect_may_keep_its_value_but_a_plans_own_shifts_cannot_be_set():
    assert changed(built(when_busy="queue"), "outside_minutes=25")[1]
    roster = runcard.Plan({"A": "P", "B": "R"}, {}, shifts={"B": [{"start": 1, "end": 9}]})
    with pytest.raises(InputError, match="shifts of its own"):
        changed(built(), "simulation.shifts=none", roster)


def test_a_load_that_is_stated_as_utilisation_does_not_follow_a_later_change_of_fleet():
    problem = Problem(ZONES, "manhattan", units=2, utilisation=0.5)
    slower, _ = runcard.what_if(problem, ["A", "B"], travel=2)
    assert slower.replace(units=3, service_minutes=60).calls_per_hour == 1


def test_a_new_site_is_put_on_both_maps_and_must_be_on_earth():
    both = ZONES.assign(lon=10 + ZONES.x / 100, lat=50 - ZONES.y / 50)
    problem = Problem(both, "manhattan", units=2, utilisation=0.5)
    (found, _), _ = changed(problem, "site=New@10.02, 49.9;site=Next@C", ["A", "B"])
    assert found.travel_minutes[:, 3:].tolist() == [[7, 10], [4, 7], [11, 0]]
    assert found.inputs.sites.lonlat[3].tolist() == [10.02, 49.9]
    with pytest.raises(InputError, match="not on Earth"):
        changed(problem, "site=New@10 -91", ["A", "B"])
    in_line = Problem(both[:2], "manhattan", units=2, utilisation=0.5)
    with pytest.raises(InputError, match="on one line"):
        changed(in_line, "site=New@10 50", ["A", "B"])


def test_a_file_is_read_again_with_its_overrides_and_only_before_any_other_change(files, tmp_path):
    (tmp_path / "later.csv").write_text("zone,demand\nElm St,1\nOak Rd,4\n007,0\n")
    problem = runcard.read_problem(files(), {"turnout_minutes": 2}).replace(handling_minutes=1)
    case, _ = changed(problem, "zones.file=later.csv;handling_minutes=3", ["North", "South"])
    assert (case[0].turnout_minutes, case[0].handling_minutes, case[0].call_share[0]) == (2, 3, 0.2)
    with pytest.raises(InputError, match="changed already"):
        runcard.what_if(*case, scenario="zones.file=zones.csv")


def bare(sites=SITES, day=None, **keys):
    keys = {"units": 2, "calls_per_hour": 2, "service_minutes": 40} | keys
    return Problem(ZONES, "manhattan", sites, hospitals=HOSPITALS, simulation=day, **keys)


SCENE = {"on_scene_minutes": 16}
LOG = pd.DataFrame({"minute": [0, 50], "zone": "A"})
HALVES = [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}]


@pytest.mark.parametrize(
    ("start", "scenarios", "end"),
    [
        ({}, ["service_minutes=50"], {"service_minutes": 50}),
        (
            {"day": SCENE},
            ["service_minutes=50"],
            {"service_minutes": 50, "day": {"on_scene_minutes": 26}},
        ),
        (
            {"day": SCENE},
            ["utilisation=1;calls_per_hour=none"],
            {"calls_per_hour": 3, "day": SCENE},
        ),
        ({"day": SCENE}, ["on_scene_minutes=none"], {}),
        ({"when_busy": "queue"}, ["travel_cv=1"], {"when_busy": "queue", "travel_cv": 1}),
        (
            {"day": {"call_log": LOG}},
            ["handling_minutes=2"],
            {"day": {"call_log": LOG}, "handling_minutes": 2},
        ),
        (
            {"day": {"call_log": LOG.assign(handling_minutes=[1, 3])}},
            ["handling_minutes=0"],
            {"day": {"call_log": LOG.assign(handling_minutes=0)}},
        ),
        (
            {"day": {"call_log": LOG.assign(handling_minutes=[1, None]), "priorities": HALVES}},
            ["simulation.priorities.a.handling_minutes=2"],
            {
                "day": {
                    "call_log": LOG.assign(handling_minutes=[1, None]),
                    "priorities": [HALVES[0] | {"handling_minutes": 2}, HALVES[1]],
                }
            },
        ),
        (
            {"day": {"priorities": [HALVES[0] | {"handling_minutes": 0}, HALVES[1]]}},
            ["handling_minutes=2"],
            {"day": {"priorities": HALVES}, "handling_minutes": 2},
        ),
        (
            {"day": SCENE},
            ["site=New@300 400", "transport_share=1;dispatch_from=road"],
            {
                "sites": with_site(300, 400),
                "day": SCENE | {"transport_share": 1, "dispatch_from": "road"},
            },
        ),
    ],
)
def test_a_change_to_a_problem_with_few_conditions_gives_the_one_built_with_it(
    start, scenarios, end
):
    case = bare(**start), PLAN
    for scenario in scenarios:
        case = runcard.what_if(*case, scenario=scenario)
    assert inputs_of(*case) == inputs_of(bare(**end))


def test_a_new_site_takes_the_coordinates_that_the_zones_and_the_sites_both_have():
    def on_earth(table):
        return table.assign(lon=table.x / 100, lat=table.y / 100)

    listed = with_site(4, 3)
    for zones, sites, keys in (
        (on_earth(ZONES), listed, {"travel": "manhattan"}),
        (ZONES, on_earth(listed), {"travel": "manhattan"}),
        (on_earth(ZONES), on_earth(listed), {"travel": "haversine", "speed_kmh": 50}),
    ):
        if "speed_kmh" in keys:
            zones, sites = (table.drop(columns=["x", "y"]) for table in (zones, sites))
        keys |= {"units": 2, "utilisation": 0.3}
        (found, _), _ = changed(Problem(zones, sites=sites[:3], **keys), "site=New@B")
        expected = Problem(zones, sites=sites, **keys)
        assert found.travel_minutes == pytest.approx(expected.travel_minutes)
        assert plain(found.inputs.sites.lonlat) == plain(expected.inputs.sites.lonlat)
