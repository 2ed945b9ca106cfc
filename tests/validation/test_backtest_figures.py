"""Every figure and note of a back-test, against a plain count of a log with a known replay."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem
from runcard.models.data.conditions import CallLog
from runcard.results.backtest import FewRecords, HandlingReplayed, LogThinned, PlanStandsIn
from runcard.validation.backtest.replay import logged_names, recorded_units

from plain_day import flat

TRAVEL = np.array([[1, 2, 9, 6], [1, 8, 3, 7], [1, 7, 5, 4], [1, 3, 11, 12]])
SITES = pd.DataFrame({"site": list("WXYZ"), "unit": ["", "M1", "M2", "M3"]})
KINDS = [
    {"name": "high", "share": 0.5, "threshold_minutes": 5},
    {"name": "low", "share": 0.5, "threshold_minutes": 12},
]


def a_log(seed, count=100):
    """Calls come in bursts of up to four, so the k-th of a burst gets the k-th closest unit."""
    rng = np.random.default_rng(seed)
    burst = np.repeat(np.arange(count), rng.choice([1, 2, 3, 4], count, p=[0.5, 0.2, 0.2, 0.1]))
    log = pd.DataFrame({"burst": burst[:count]})
    rank, zone = log.groupby("burst").cumcount(), rng.integers(0, 4, count)[log.burst]
    log = log.assign(
        minute=411 * log.burst + 4 * rank,
        zone=zone + 1,
        priority=rng.choice(["high", "low", ""], count),
        handling_minutes=rng.integers(0, 4, count),
        response_minutes=np.where(rng.random(count) < 0.85, rng.integers(2, 16, count), np.nan),
        unit=rng.choice(["M1", "m2", "M3", "Other", ""], count, p=[0.4, 0.25, 0.15, 0.1, 0.1]),
    )
    log.loc[0, "response_minutes"] = 5
    sent = np.column_stack([TRAVEL[:, 1:].argsort(), np.full(4, -1)])[zone, rank]
    return log.assign(sent=sent, table=np.where(sent >= 0, TRAVEL[zone, 1 + sent], np.nan))


def problem_of(log, sites=SITES, **story):
    shuffled = log.drop(columns=["burst", "sent", "table"]).sample(frac=1, random_state=0)
    story |= {"call_log": shuffled, "service": "fixed", "priorities": KINDS}
    keys = {"calls_per_hour": 1, "service_minutes": 60, "threshold_minutes": 8}
    return Problem([1] * 4, TRAVEL, sites, units=3, turnout_minutes=1, simulation=story, **keys)


def figures(calls, column, times):
    def summary(group):
        minutes = group[column]
        return {
            "calls": len(group),
            "mean_response": minutes.mean(),
            "response_p90": minutes.repeat(times).quantile(0.9),
            "coverage": (minutes <= group.priority.map({"high": 5, "low": 12, "": 8})).mean(),
            "lost": minutes.isna().mean(),
        }

    groups = {
        "by_priority": calls.priority.replace("", None),
        "by_hour": calls.minute // 60 % 24,
        "by_area": calls.zone.map({1: "X", 2: "Y", 3: "Z", 4: "X"}),
    }
    return summary(calls) | {
        kind: {str(name): summary(group) for name, group in calls.groupby(of_call)}
        for kind, of_call in groups.items()
    }


@pytest.mark.parametrize("seed", range(3))
def test_every_figure_is_that_of_the_calls_with_a_recorded_response(seed):
    log = a_log(seed)
    test = runcard.backtest(problem_of(log), list("XYZ"))
    log["replayed"] = log.handling_minutes + 1 + log.table
    judged, named = log.dropna(subset="response_minutes"), log[log.unit.str.len() == 2]
    recorded, replayed = figures(judged, "response_minutes", 1), figures(judged, "replayed", 50)
    recorded["by_unit"] = {f"M{n}": (named.unit.str[1] == str(n)).sum() for n in (1, 2, 3)}
    replayed["by_unit"] = {f"M{n}": (named.sent == n - 1).sum() for n in (1, 2, 3)}
    assert flat(test.recorded) == pytest.approx(flat(recorded))
    assert flat(test.simulated) == pytest.approx(flat(replayed), nan_ok=True)
    by_unit = pd.Series(recorded["by_unit"]).corr(pd.Series(replayed["by_unit"]))
    assert test.unit_correlation == pytest.approx(by_unit)
    np.testing.assert_allclose(test.responses[0], np.sort(judged.response_minutes))
    np.testing.assert_allclose(test.responses[1], np.sort(judged.replayed).repeat(50))
    assert test.area_of_zone.tolist() == [1, 2, 3, 1]
    assert (test.plan_source, test.fitted, test.fit_method) == ("given", None, None)
    kept = dict(test.problem.inputs.provenance.last_backtest)
    del kept["fingerprint"], kept["alternatives"], kept["doubts"]
    assert kept == {
        "verdict": test.verdict,
        "calls": len(judged),
        "fitted": False,
        "failed": [check.name for check in test.checks if check.passed is False],
        "calls_per_hour": 1,
        "mean_error": pytest.approx(replayed["mean_response"] / recorded["mean_response"] - 1),
        "p90_error": pytest.approx(replayed["response_p90"] / recorded["response_p90"] - 1),
    }
    share = judged.handling_minutes.sum() / judged.response_minutes.sum()
    assert test.typed_notes[-2:] == (FewRecords(len(judged)), HandlingReplayed(share))


def test_after_a_fit_every_figure_is_of_the_later_half_and_the_fitted_travel():
    log = a_log(0)
    test = runcard.backtest(problem_of(log), list("XYZ"), fit=True, engine="compiled")
    later = log[50:]
    judged = later.dropna(subset="response_minutes")
    recorded = figures(judged, "response_minutes", 1)
    named = later.loc[judged.index[0] :].unit.str.upper()
    recorded["by_unit"] = {name: (named == name).sum() for name in ("M1", "M2", "M3")}
    assert flat(test.recorded) == pytest.approx(flat(recorded))
    fitted, provenance = test.fitted, test.problem.inputs.provenance
    drives = fitted["travel.fixed_minutes"] + fitted["travel.factor"] * TRAVEL
    np.testing.assert_allclose(test.problem.travel_minutes, drives)
    mean = (judged.handling_minutes + 1 + drives[judged.zone - 1, 1 + judged.sent])[
        judged.sent >= 0
    ]
    assert test.simulated["mean_response"] == pytest.approx(mean.mean(), rel=0.03)
    assert (provenance.overrides, provenance.last_backtest["fitted"]) == (fitted, True)


def plain(count, **keys):
    log = pd.DataFrame({"minute": 100 * np.arange(count), "zone": "1", "response_minutes": 4})
    keys = {"calls_per_hour": 0.6, "service_minutes": 10} | keys
    return Problem([1], [[9, 4]], units=1, simulation={"call_log": log}, **keys)


@pytest.mark.parametrize(("count", "notes"), [(299, (FewRecords(299),)), (300, ())])
def test_under_300_responses_are_called_few(count, notes):
    assert runcard.backtest(plain(count), ["2"], engine="compiled").typed_notes == notes


def test_a_fit_needs_30_responses_in_each_half():
    assert runcard.backtest(plain(60), ["2"], fit=True, engine="compiled").recorded["calls"] == 30
    with pytest.raises(InputError, match="30 recorded responses in each half"):
        runcard.backtest(plain(59), ["2"], fit=True)


@pytest.mark.parametrize(
    ("existing", "source", "site"), [([1, 0], "today", "1"), ([0, 0], "solve", "2")]
)
def test_with_no_plan_given_it_is_todays_or_else_a_stand_in(existing, source, site):
    sites = pd.DataFrame({"site": ["1", "2"], "existing": existing})
    test = runcard.backtest(plain(5, sites=sites))
    assert (test.plan_source, list(test.plan.units.values())) == (source, [site])
    assert (PlanStandsIn() in test.typed_notes) == (source == "solve")


@pytest.mark.parametrize(("ratio", "is_noted"), [(0.84, 1), (0.86, 0), (1.17, 0), (1.19, 1)])
def test_a_log_with_another_rate_of_calls_than_the_problems_is_noted(files, ratio, is_noted):
    """The problem has no time on scene, so the log's must not keep a unit for the next call."""
    top = f"units = 1\ncalls_per_hour = {2 / ratio}\nservice_minutes = 0.01\n"
    path = files(top + 'backtest.call_log = "log.csv"')
    rows = "".join(f"{minute},Elm St,2,500\n" for minute in (0, 20, 60))
    path.with_name("log.csv").write_text(f"minute,zone,response_minutes,on_scene_minutes\n{rows}")
    test = runcard.backtest(runcard.read_problem(path), ["North"])
    assert (LogThinned(2, 2 / ratio) in test.typed_notes) == is_noted
    assert test.problem.simulation.call_log is None
    assert test.simulated["lost"] == 0


@pytest.mark.parametrize(
    ("logged", "units"),
    [(["m2", "M1", "X", "", "", ""], [1, 0, -1, -1, -1, -1]), (["M1", "M2", "X", "Y"], None)],
)
def test_logged_units_count_only_if_most_of_those_named_are_the_plans(logged, units):
    log = CallLog(np.arange(len(logged)), np.zeros(len(logged)), units=np.array(logged))
    found = recorded_units(log, ["M1", "M2"])
    assert (found if found is None else found.tolist()) == units


def test_a_numbered_unit_takes_the_next_name_at_its_site_that_no_other_unit_has():
    problem = problem_of(a_log(0), SITES.assign(unit=["", "M1, M2, M3", "M4", ""], capacity=3))
    plan = runcard.Plan({"U1": "X", "M1": "Y", "U3": "X", "U4": "W"}, {})
    assert logged_names(problem, plan) == ["M2", "M1", "M3", "U4"]


def test_the_seed_decides_what_the_log_leaves_to_chance():
    one, again, other = (
        runcard.backtest(plain(5, travel_cv=0.3), ["2"], seed=seed).simulated["mean_response"]
        for seed in (1, 1, 2)
    )
    assert one == again != other


@pytest.mark.parametrize("column", [{}, {"response_minutes": np.nan}])
def test_a_log_with_no_response_in_it_cannot_be_back_tested(column):
    log = pd.DataFrame({"minute": [0, 9], "zone": "1"} | column)
    problem = Problem([1], [[4]], units=1, utilisation=0.1, simulation={"call_log": log})
    with pytest.raises(InputError, match="needs a log of recorded responses"):
        runcard.backtest(problem, ["1"])


def test_a_logged_time_on_scene_keeps_the_unit_in_the_replay():
    log = pd.DataFrame({"minute": [0, 50, 200, 250], "zone": "1", "response_minutes": 4})
    story = {"call_log": log.assign(on_scene_minutes=[90, 1, 1, 1]), "service": "fixed"}
    problem = Problem([1], [[4]], units=1, utilisation=0.1, simulation=story)
    assert runcard.backtest(problem, ["1"]).simulated["lost"] == 0.25
