"""How the search scores a plan, on calls whose figures can be counted by hand."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import Problem
from runcard.heuristics.simulated.card_moves import is_surely_better
from runcard.heuristics.simulated.trials import Trials
from runcard.models.data.measures import SINGLE
from runcard.models.data.plan import plan_arrays
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import named_limit
from runcard.models.search.objectives import choose_objective
from runcard.simulation.calls import demand_of, long_run
from runcard.simulation.setup import fleet_arrays

LINE = pd.DataFrame({"zone": list("ABC"), "x": [0, 5, 10], "y": 0, "demand": [6, 1, 3]})
WARM_UP = 50


def trials_of(problem, count, aim="response", **limits):
    calls = long_run(demand_of(problem), 0, 0, count)
    limits = [named_limit(name, value) for name, value in limits.items()]
    return Trials(problem, calls, choose_objective(problem, aim), limits, map, Clock()), calls


def quiet(**keys):
    """One unit, which every call finds free."""
    keys = {"calls_per_hour": 1, "service_minutes": 1e-7, "threshold_minutes": 6} | keys
    return Problem(LINE, "euclidean", units=1, **keys)


def at(problem, site):
    return fleet_arrays(problem, np.array([site]), np.zeros((3, 1), np.int16))


def on_all(trials, plan):
    return trials.tried([lambda: plan], trials.window(trials.size))[0]


@pytest.mark.parametrize("size", [2000, 24_000, 200_000])
def test_a_trial_counts_each_call_after_the_warm_up_once(size):
    problem = quiet()
    trials, calls = trials_of(problem, size + WARM_UP)
    plans = [lambda site=site: at(problem, site) for site in (0, 2)]
    for x, trial in zip((0, 10), trials.tried(plans, trials.window(10 * size)), strict=True):
        drives = abs(5 * calls.zone[WARM_UP:] - x)
        assert trial.counted.totals.by_zone[:, 0].sum() == size == trials.size
        assert trials.value(trials.objective, trial) == pytest.approx(drives.mean(), rel=1e-9)


def test_parts_follow_one_another_and_a_random_window_may_lie_anywhere():
    problem = quiet()
    trials, calls = trials_of(problem, 2000 + WARM_UP)
    found = [part.counted["mean_response"] for part in trials.in_parts(at(problem, 0), 4)]
    assert found == pytest.approx(5 * calls.zone[WARM_UP:].reshape(4, -1).mean(axis=1))
    rng = np.random.default_rng(0)
    windows = {run for _ in range(50) for run in trials.window(1998, rng)}
    assert windows == {(first, 1998 + WARM_UP) for first in range(3)}


def test_a_busy_service_warms_up_for_twelve_hours():
    trials, calls = trials_of(quiet(calls_per_hour=10), 10_000)
    assert trials.size == len(calls.zone) - 120


@pytest.mark.parametrize("when_busy", ["lost", "queue"])
def test_a_trial_has_the_simulators_figures_for_a_replayed_day(when_busy):
    """The day is the same each time, so it matters little which days are counted."""
    rng = np.random.default_rng(0)
    day = pd.DataFrame(
        {
            "minute": np.sort(rng.uniform(0, 1000, 25)),
            "zone": rng.choice(list("ABC"), 25),
            "priority": rng.choice(["a", "b"], 25),
            "on_scene_minutes": rng.uniform(10, 50, 25),
        }
    )
    log = pd.concat([day.assign(minute=day.minute + 1440 * n) for n in range(200)])
    kinds = [{"name": "a", "share": 0.5, "units": [2]}, {"name": "b", "share": 0.5}]
    shifts = [{"units": [1], "start": 3, "end": 12}]
    simulation = {"call_log": log, "priorities": kinds, "shifts": shifts, "return_drive": True}
    keys = {"when_busy": when_busy, "turnout_minutes": 1, "outside_minutes": 40}
    problem = Problem(LINE, "euclidean", units=2, utilisation=0.3, simulation=simulation, **keys)
    result = runcard.simulate(problem, ["C", "A"], replications=2, workers=1)
    plan, seen = fleet_arrays(problem, *plan_arrays(problem, result.plan)), []
    trials, _ = trials_of(problem, len(log), lambda measures: seen.append(measures) or 7)
    assert trials.value(trials.objective, on_all(trials, plan)) == 7
    for name in (*SINGLE, "workloads", "zone_response", "by_priority.a.coverage"):
        assert seen[0][name] == pytest.approx(result.measures[name], rel=0.01), name
    for aim in ("p90", "p90:b", "workload-cv", "coverage-paper", "response-all"):
        trials, _ = trials_of(problem, len(log), aim)
        found = trials.value(trials.objective, on_all(trials, plan))
        assert found == pytest.approx(result.measures[trials.objective.measure], rel=0.01), aim


def test_the_excess_adds_up_the_share_by_which_each_limit_is_missed():
    problem = quiet()
    limits = {"max_response": 2, "min_coverage": 0.8, "max_p90": 8, "max_lost": 0.5}
    trials, calls = trials_of(problem, 2000, **limits)
    drives = 5 * calls.zone[WARM_UP:]
    expected = (drives.mean() - 2) / 2 + (0.8 - (drives <= 6).mean()) / 0.8 + (10 - 8) / 8
    assert trials.excess(on_all(trials, at(problem, 0))) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("aim", "limits", "best_first"),
    [
        ("response", {}, [0, 1, 2]),  # 3.5, 4.5 and 6.5 minutes.
        ("coverage", {}, [1, 0, 2]),  # 1, 0.7 and 0.4.
        ("p90", {}, [1, 0, 2]),  # From either end it is 10 minutes, so the mean decides.
        (lambda measures: 0, {}, [0, 1, 2]),
        (lambda measures: -1e-2 * measures.mean_response, {}, [2, 1, 0]),
        ("response", {"min_coverage": 0.75}, [1, 0, 2]),
        ("coverage", {"max_response": 4}, [0, 1, 2]),
    ],
)
def test_merit_goes_by_the_limits_then_the_objective_then_the_mean(aim, limits, best_first):
    problem = quiet()
    trials, _ = trials_of(problem, 4000, aim, **limits)
    for sites in ([0, 1, 2], [2, 1, 0]):
        plans = [lambda site=site: at(problem, site) for site in sites]
        merits = trials.merits(plans, trials.window(4000))
        assert [sites[n] for n in np.argsort(merits)] == best_first


def test_merit_is_a_share_of_the_first_plans_value_and_a_missed_limit_weighs_twenty_times():
    problem = quiet(turnout_minutes=100)
    trials, calls = trials_of(problem, 2000, max_response=105)
    near, far = (100 + abs(5 * calls.zone[WARM_UP:] - x).mean() for x in (0, 10))
    merits = [trials.merit(on_all(trials, at(problem, site))) for site in (0, 2)]
    assert merits == pytest.approx([1, far / near + 20 * (far / 105 - 1)], abs=2e-3)


def test_a_plan_whose_queue_never_clears_is_worse_than_any_and_the_more_so_the_sooner():
    problem = quiet(when_busy="queue")
    trials, _ = trials_of(problem, 15_000, max_response=1e-3)
    plans = [at(problem, 2)._replace(task=np.array([minutes])) for minutes in (1.0, 120.0, 600.0)]
    found = [on_all(trials, plan) for plan in plans]
    assert found[0].unanswered == 0 < found[1].unanswered < found[2].unanswered <= 1
    assert trials.merit(found[0]) < trials.merit(found[1]) < trials.merit(found[2])
    assert trials.excess(found[1]) == np.inf


def test_a_plan_whose_objective_has_no_value_is_worse_than_one_that_has():
    problem = quiet()
    trials, _ = trials_of(problem, 2000, lambda m: np.nan if m.mean_response < 4 else 3.0)
    first, second = (trials.merit(on_all(trials, at(problem, site))) for site in (0, 2))
    assert first > second == pytest.approx(1, abs=0.05)


def test_a_limit_is_tightened_by_at_most_a_fifth_however_often_that_is_done():
    problem = quiet()
    trials, _ = trials_of(problem, 2000, max_response=4, min_coverage=0.5)
    for _ in range(2):
        trials.tighten_limits_by_sampling_error(at(problem, 0), 1)
        assert [limit.value for limit in trials.limits] == pytest.approx([3.2, 0.6])


class Scripted:
    """Trials in which a plan is its own merit on each part."""

    merit = float

    def in_parts(self, plan, parts):
        return np.resize(plan, parts)


@pytest.mark.parametrize(("gain", "is_sure"), [(0.5, True), (0.47, False), (-0.5, False)])
def test_a_gain_is_sure_only_past_students_t_for_twenty_parts(gain, is_sure):
    """Differences of 1 either way have a standard error of 1 / sqrt(19), and t is 2.09."""
    assert is_surely_better(Scripted(), [5, 9], [6 + gain, 8 + gain]) is is_sure
    assert not is_surely_better(Scripted(), [5, 9], [5, 9])
