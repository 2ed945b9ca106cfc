"""What a report opens with: the question, the answer, and who gains and who loses."""

import html
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard.jobs.evidence import gather_evidence
from runcard.presenting.summaries.change import headline
from runcard.presenting.summaries.comparison import comparison_first_page
from runcard.presenting.summaries.first_page import lead_and_list, without_roads
from runcard.presenting.summaries.recommendation import recommendation
from runcard.presenting.summaries.roster import overtime_sentences, roster_sentence
from runcard.presenting.summaries.who_gains import who_gains, worst_loss
from runcard.results.plan import BeforeAndAfter
from runcard.results.who_gains import hour_changes

import cases

SHORT = {"shift_hours": [12], "time_limit": 1.5}


def town_and_isle(existing=(0, 1), **keys):
    sites = pd.DataFrame({"site": ["Town", "Isle"], "existing": existing})
    keys = {"calls_per_hour": 0.2, "service_minutes": 30, "units": sum(existing)} | keys
    return runcard.Problem({"Town": 99, "Isle": 1}, [[2, 30], [18, 12]], sites, **keys)


def words_of(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"<(style|script|svg).*?</\1>", "", page, flags=re.S)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def simulated(before, after):
    found = runcard.compare({"before": before, "after": after}, calls=3000, engine="compiled")
    return BeforeAndAfter(*found.results.values(), found.differences["after"])


def test_a_report_names_the_zone_that_a_good_move_leaves_behind(tmp_path):
    runcard.solve(town_and_isle()).save(tmp_path)
    first = words_of(tmp_path).partition("How far to trust it")[0]
    assert "Where should the units wait?" in first
    assert "Faster in 1 zone, with 99% of the calls: zone Town (30.0 to 2.0 minutes)." in first
    assert "Slower in 1 zone, with 1% of the calls: zone Isle (12.0 to 18.0 minutes)." in first


def test_a_closures_answer_names_the_place_that_its_mean_hides():
    zones = pd.DataFrame({"zone": ["Town", "Isle"], "demand": [99, 1], "x": [0, 20], "y": 0})
    keys = {"units": 2, "calls_per_hour": 1e-4, "service_minutes": 30}
    today = runcard.Problem(zones, "euclidean", **keys), ["Town", "Isle"]
    for scenario, closes in (("close=Isle;displaced=removed", True), ("handling=+2", False)):
        found = runcard.compare(
            {"today": today, "then": runcard.what_if(*today, scenario=scenario)}
        )
        first = comparison_first_page(found)
        (answer,) = first.answer
        assert ("With Isle closed" in answer) == closes
        assert ("The change slows" in answer) == closes  # Handling costs every zone the same.
        assert answer.endswith("The change slows zone Isle from 0.0 minutes to 20.0.") == closes
        assert ("from distance alone" in " ".join(first.trust)) == closes


def test_a_long_account_of_the_changes_goes_under_their_effect():
    effect, wordy = ["It is faster."], ["Do this and that. " * 20]
    assert lead_and_list(["Move U1."], effect) == ("Move U1. It is faster.", [])
    assert lead_and_list(wordy, effect) == ("It is faster. What was changed:", wordy)
    assert lead_and_list(["Move."] * 5, []) == ("Make these five changes:", ["Move."] * 5)


def test_drives_from_a_table_are_not_doubted_for_a_closure():
    problem = town_and_isle((1, 1))
    change = simulated((problem, ["Town", "Isle"]), (problem, ["Town", "Town"]))
    assert without_roads(change) == []


def test_the_hours_that_lose_their_unit_are_named():
    keys = {"calls_per_hour": 0.05, "simulation": {"hourly_profile": [1] * 12 + [2] * 12}}
    problem = town_and_isle((1, 1), **keys)
    days = runcard.what_if(problem, ["Town", "Isle"])[1].to_dict()
    days["shifts"] = {"U1": [{"start": 6, "end": 22}]}
    change = simulated((problem, ["Town", "Isle"]), (problem, runcard.Plan(**days)))
    assert who_gains(change)[2].startswith("Slower from 22:00 to 06:00, by up to 2")


def test_one_replayed_call_is_not_told_as_a_sure_loss():
    log = pd.DataFrame({"minute": 500 * np.arange(10), "zone": ["Isle"] + ["Town"] * 9})
    problem = town_and_isle((1, 1), simulation={"call_log": log})
    change = simulated((problem, ["Town", "Isle"]), (problem, ["Town", "Town"]))
    assert "zone Isle (12.0 to 18.0 minutes)" in who_gains(change)[1]
    assert who_gains(change)[-1].endswith("its change may be luck.")
    assert worst_loss(change) == []


def test_chance_makes_no_winners():
    problem = cases.scattered(60, 3, units=3, utilisation=0.3, travel_cv=0.5)
    problem = problem.replace(simulation={"hourly_profile": [1] * 12 + [2] * 12})
    sites = list(problem.sites)
    change = simulated((problem, sites), runcard.what_if(problem, sites, demand="+0.5%"))
    assert who_gains(change) == [
        "No zone is clearly faster.",
        "No zone is clearly slower.",
        "No hour of the day is clearly faster or slower.",
    ]


def test_a_small_loss_all_night_is_seen_whole_though_some_hours_alone_do_not_show_it():
    sites = pd.DataFrame({"site": ["Near", "Far"], "existing": 1})
    keys = {"calls_per_hour": 0.01, "service_minutes": 30, "units": 2, "travel_cv": 0.6}
    days = {"hourly_profile": [1] * 12 + [2] * 12}
    problem = runcard.Problem({"Town": 1}, [[10, 10.8]], sites, simulation=days, **keys)
    plan = runcard.what_if(problem, ["Near", "Far"])[1].to_dict()
    plan["shifts"] = {"U1": [{"start": 12, "end": 24}]}
    # With another call rate, the two runs have different calls in any one hour.
    busier = problem.replace(calls_per_hour=0.013), runcard.Plan(**plan)
    change = simulated((problem, ["Near", "Far"]), busier)
    alone = [change.differences[f"by_hour.{hour}.mean_response"] for hour in range(12)]
    assert not all(one["change"] > one["high"] - one["low"] for one in alone)
    (night,) = hour_changes(change)
    assert (night.start, night.end) == (0, 12)
    assert night.most == pytest.approx(0.8, abs=0.15)


def test_a_case_has_the_same_figures_whatever_it_is_compared_with():
    keys = {"units": 3, "calls_per_hour": 1.0, "when_busy": "queue", "service_minutes": 30}
    problem = cases.scattered(9, 4, simulation={"hourly_profile": [1] * 12 + [2] * 12}, **keys)
    sites = list(problem.sites[:3])
    longer = runcard.what_if(problem, sites, scenario="on_scene=+5")
    alone = runcard.simulate(*longer, calls=3000, engine="compiled")
    assert simulated((problem, sites), longer).after.measures == alone.measures


def test_today_is_always_the_service_with_none_of_a_scenarios_changes(tmp_path):
    (tmp_path / "zones.csv").write_text("zone,demand,x,y\nTown,3,0,0\nIsle,1,6,0\n")
    (tmp_path / "sites.csv").write_text("site,x,y,existing\nTown,0,0,0\nIsle,6,0,1\n")
    (path := tmp_path / "problem.toml").write_text(
        'units = 1\nutilisation = 0.01\nzones.file = "zones.csv"\nsites.file = "sites.csv"\n'
        'travel.metric = "euclidean"'
    )
    slower, _ = runcard.what_if(runcard.read_problem(path), ["Isle"], scenario="handling=+2")
    runcard.solve(slower, model="simulated", time_limit=2).save(tmp_path)
    # The move cuts the mean drive from 4.5 minutes to 1.5, and handling takes 2 minutes back.
    words = words_of(tmp_path)
    (seconds,) = set(re.findall(r"is ([\w. ]+) than today\b", words))
    assert seconds in [f"{near} seconds faster" for near in range(57, 64)]
    assert "Handling takes 2 minutes on average, in place of 0." in words


@pytest.fixture
def staffed(tmp_path):
    return runcard.read_problem(cases.moving_up(tmp_path, table=""))


def test_the_fewest_hours_are_set_against_todays_and_new_stations_are_named(staffed, tmp_path):
    found = runcard.schedule(staffed, min_unit_hours=True, min_coverage=0.97, **SHORT)
    found.save(tmp_path / "out")
    words, hours = words_of(tmp_path / "out"), found.roster.unit_hours
    assert hours > 72
    assert f"are {hours:.0f} a day: {hours - 72:.0f} more than today's 72." in words
    assert f"That is with {hours:.0f} unit-hours a day, against 72 today." in words
    assert "97.0% of calls reached within 9 minutes?" in words
    opened = " and ".join(sorted({*found.plan.units.values()} & {"C", "D"}))
    assert f"where no unit waits now: {opened}." in words


def test_a_given_roster_is_bettered_on_its_own_hours(staffed, tmp_path):
    nights = {unit: [{"start": 0, "end": 12}] for unit in ("U1", "U2")}
    ours = runcard.Plan(**runcard.what_if(staffed, list("AAB"))[1].to_dict() | {"shifts": nights})
    found = runcard.schedule(staffed, plan=ours, **SHORT)
    assert found.roster.unit_hours == 48
    found.save(tmp_path / "out")
    words = words_of(tmp_path / "out")
    mean = found.gains["given"].other.measures.mean_response
    assert f"Is our roster any good? Your roster has a mean response of {mean:.1f}" in words
    assert "It can be bettered." in words
    assert "that overtime is not counted" in words  # It has four changes of crew, and yours two.
    assert "That is with 48 unit-hours a day, against 72 today." in words
    by_luck = {"mean_response": {"verdict": "within chance"}}
    yours = found.gains["given"].other.measures
    slight = replace(found, measures=replace(yours, mean_response=0.995 * mean))
    assert "by under 1%" in recommendation(slight, gather_evidence(slight)).answer[1]
    assert not overtime_sentences(BeforeAndAfter(found.gains["given"].other, found, by_luck))


def test_a_roster_that_cannot_be_bettered_is_not_told_to_change():
    problem = town_and_isle((1, 0))
    found = runcard.schedule(problem, plan=["Town"], **SHORT)
    first = recommendation(found, gather_evidence(found))
    assert first.answer[1:] == ["No roster was found that is clearly better on the same hours."]
    assert not any("gain" in line for line in first.detail)


def test_a_roster_that_wins_by_overfilling_a_site_is_said_to():
    sites = pd.DataFrame({"site": ["Town", "Isle"], "existing": 1, "capacity": 1})
    keys = {"units": 2, "calls_per_hour": 0.5, "service_minutes": 30}
    problem = runcard.Problem({"Town": 99, "Isle": 1}, [[2, 30], [18, 12]], sites, **keys)
    found = runcard.schedule(problem, plan=["Town", "Town"], shift_hours=[24], time_limit=1)
    told = " ".join(recommendation(found, gather_evidence(found)).detail)
    assert 'yours does not. Site "Town" has 2 units, but its capacity is 1.' in told


def test_a_search_under_a_scenario_does_not_call_that_today(staffed):
    slower, _ = runcard.what_if(staffed, list("ABE"), scenario="handling=+2")
    told = " ".join(str(runcard.schedule(slower, unit_hours=96, **SHORT)).split())
    assert "today's units under this scenario" in told


def test_a_deep_cut_in_hours_is_said_to_be_untested(staffed):
    quiet = staffed.replace(calls_per_hour=0.3)
    found = runcard.schedule(quiet, min_unit_hours=True, min_coverage=0.3, **SHORT)
    assert found.roster.unit_hours <= 48
    assert "No log of today can test so deep a cut" in " ".join(str(found).split())


def test_a_roster_names_the_stations_that_it_leaves_empty(staffed):
    quiet = staffed.replace(calls_per_hour=0.3)
    found = runcard.schedule(quiet, unit_hours=48, shift_hours=[24], time_limit=1)
    emptied = [site for site in "ABE" if site not in found.plan.units.values()]
    told = " ".join(str(found).split())
    assert f"of today's stations with no unit: {' and '.join(emptied)}." in told


def test_a_roster_names_the_stations_that_are_empty_at_some_hours():
    problem = town_and_isle((1, 1))
    hours = {"U1": [{"start": 6, "end": 18}], "U2": [{"start": 18, "end": 6}]}
    hours["U3"] = [{"start": 17, "end": 5}]
    units = {"U1": "Town", "U2": "Town", "U3": "Isle"}
    plan = runcard.Plan(units, dict.fromkeys(problem.zones, tuple(units)), shifts=hours)
    told = roster_sentence(runcard.simulate(problem, plan, calls=10, replications=2))
    assert told.endswith("on duty. At some hours it has no unit at Isle.")


def test_a_stretch_of_most_of_the_day_is_told_by_the_hours_that_it_leaves_out():
    keys = {"calls_per_hour": 0.05, "simulation": {"hourly_profile": [1] * 12 + [2] * 12}}
    problem = town_and_isle((1, 1), **keys)
    brief = runcard.what_if(problem, ["Town", "Isle"])[1].to_dict()
    brief["shifts"] = {"U1": [{"start": 17, "end": 21}]}
    change = simulated((problem, ["Town", "Isle"]), (problem, runcard.Plan(**brief)))
    assert "Slower at every hour but from 17:00 to 21:00," in who_gains(change)[2]


def test_the_headline_is_rounded_as_its_range_is():
    sides = [SimpleNamespace(measures={"mean_response": 6 + seconds / 60}) for seconds in (0, 2.9)]
    found = {"change": 2.9 / 60, "verdict": "worse", "plausible": [2.6 / 60, 3.8 / 60]}
    change = BeforeAndAfter(*sides, {"mean_response": found})
    assert headline(change, "today") == "the mean response is about 3 seconds slower than today."


def test_no_plan_is_compared_with_itself(tmp_path):
    problem = town_and_isle((1, 0))
    runcard.solve(problem, model="simulated", time_limit=2).save(tmp_path)
    assert not re.search("same as|than today|than with", words_of(tmp_path))
