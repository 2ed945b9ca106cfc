"""What the local search keeps and what it turns down, on merits that are known exactly."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from runcard import Problem
from runcard.heuristics.simulated.card_moves import with_better_cards
from runcard.heuristics.simulated.deployment import SITE, Deployment
from runcard.heuristics.simulated.given_fleet import GivenFleet
from runcard.heuristics.simulated.local_search import LocalSearch
from runcard.heuristics.simulated.roster import Roster
from runcard.heuristics.simulated.roster_moves import EVERY_DAY, ShiftRules
from runcard.models.runtime.progress import WorkClock
from runcard.models.search.placements import placement_rules

ALL = 10**6


class Known:
    """Trials whose merit is a function of the plan, or another on less than all the calls."""

    size, objective = ALL, None

    def __init__(self, clock, merit, misleading=None):
        self.clock, self.true, self.misleading = clock, merit, misleading or merit
        self.tightened_for, self.windows = [], []

    def window(self, calls, rng=None):
        self.windows.append((calls, rng is not None))
        return calls

    def tried(self, plans, window):
        self.clock.spend(1e-3 * len(plans))
        merit = self.true if window == ALL else self.misleading
        return [SimpleNamespace(merit=merit(make()), unanswered=0) for make in plans]

    def merit(self, trial):
        return trial.merit

    excess = merit

    def value(self, _, trial):
        return trial.merit

    def merits(self, plans, window):
        return np.array([trial.merit for trial in self.tried(plans, window)])

    def tighten_limits_by_sampling_error(self, plan, calls):
        self.tightened_for.append(calls)


def street(zones=30, units=2, **columns):
    places = pd.DataFrame({"id": range(zones), "demand": 1, "x": range(zones), "y": 0})
    sites = places.assign(**{"capacity": 1} | columns)
    return Problem(places, "euclidean", sites, units=units, utilisation=0.1)


def search(merit, problem=None, seconds=1.0, misleading=None, listener=None, fleet=None):
    problem, clock = problem or street(), WorkClock(seconds, listener)
    fleet = fleet or GivenFleet(problem, placement_rules(problem, None))
    return LocalSearch(Known(clock, merit, misleading), fleet, np.random.default_rng(0), clock, 777)


def from_20(plan):
    """The best plan is at 20 and 21, since a site holds one unit."""
    return float(abs(plan.sites - 20.1).sum())


def sites_of(deployment):
    return sorted(deployment.lines[:, SITE].tolist())


def test_the_search_finds_the_best_plan_that_keeps_the_rules_and_reports_ever_better_values():
    told = []
    local = search(from_20, listener=told.append)
    assert sites_of(local.run(Deployment.at([0, 1]), "Looking")) == [20, 21]
    values = [one.value for one in told]
    assert values == sorted(values, reverse=True)
    assert (values[0], values[-1], told[0].stage) == (pytest.approx(39.2), 1, "Looking")
    assert not local.ran_out_of_time
    assert set(local.trials.tightened_for) == {777}
    assert local.clock.seconds < 1.1


def test_one_round_keeps_the_best_of_the_moves_that_it_draws():
    local = search(from_20, seconds=0.1)
    assert from_20(local.fleet.arrays(local.run(Deployment.at([0, 1]), ""))) < 15


def test_the_calls_grow_as_the_search_goes_on_and_only_the_last_rounds_use_them_all():
    local = search(from_20)
    local.run(Deployment.at([0, 1]), "", calls=2000)
    drawn = [calls for calls, is_random in local.trials.windows if is_random]
    assert drawn[:3] == [32_000, 2000, 8000]
    assert 150_000 < max(drawn) <= 16 * 24_000
    assert {calls for calls, is_random in local.trials.windows if not is_random} == {ALL}


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_broken_rule_is_mended_whatever_it_costs_and_even_with_no_time(seconds):
    local = search(from_20, street(required=[1] + [0] * 29), seconds)
    found = local.run(Deployment.at([20, 20]), "")
    assert sites_of(found)[0] == 0 < sites_of(found)[1]
    assert local.ran_out_of_time == (seconds == 0)


def test_a_search_that_is_interrupted_has_not_run_out_of_time():
    local = search(from_20)
    local.clock.interrupted = True
    assert sites_of(local.run(Deployment.at([0, 1]), "")) == [0, 1]
    assert not local.ran_out_of_time


def test_the_start_is_kept_if_what_won_on_few_calls_loses_on_them_all():
    local = search(from_20, misleading=lambda plan: -from_20(plan))
    assert sites_of(local.run(Deployment.at([20, 21]), "")) == [20, 21]


def test_a_search_ends_early_and_moves_nothing_where_every_plan_is_as_good():
    local = search(lambda plan: 1.0, street(4), seconds=100)
    assert local.run(Deployment.at([3, 1]), "").lines[:, SITE].tolist() == [3, 1]
    assert local.clock.seconds < 2


def test_the_last_rounds_go_on_while_they_gain_on_all_the_calls():
    local = search(from_20, street(24), seconds=3, misleading=lambda plan: from_20(plan) * 1e-12)
    assert sites_of(local.run(Deployment.at([0, 1]), "")) == [20, 21]


def test_of_several_plans_the_rules_count_first_and_the_earlier_wins_a_tie():
    local = search(from_20, misleading=lambda plan: -from_20(plan))
    options = [Deployment.at(sites) for sites in ([20, 20], [0, 1], [5, 6], [6, 5])]
    assert local.best_of(options) is options[2]
    assert [local.shortfall(one) for one in options[:2]] == [np.inf, pytest.approx(39.2)]
    assert local.trials.tightened_for == [777]


def test_small_cards_are_swapped_into_an_order_that_no_offsets_give():
    wanted = np.array([[1, 0], [0, 1], [1, 0], [0, 1]])
    local = search(lambda plan: float((plan.cards != wanted).sum()), street(4))
    found = with_better_cards(local, Deployment.at([0, 3]))
    assert (found.cards.tolist(), sites_of(found)) == (wanted.tolist(), [0, 3])


def test_a_swap_never_puts_a_gap_before_a_unit_on_a_card():
    travel = [[1, 2], [1, np.inf]]
    problem = Problem([1, 1], travel, units=2, utilisation=0.1, unreachable=True)
    local = search(lambda plan: float(plan.cards[1, 0] - plan.cards[0, 0]), problem)
    assert with_better_cards(local, Deployment.at([0, 1])).cards.tolist() == [[1, 0], [0, -1]]


@pytest.mark.parametrize("is_roster", [False, True])
def test_large_cards_and_a_rosters_are_tuned_by_offsets_alone(is_roster):
    """The first unit should be first for two zones more than it is closest to."""
    zones = 8 if is_roster else 80
    problem, start, roster = street(zones), Deployment.at([0, zones - 1]), None
    if is_roster:
        start.lines[:, 1:] = 0, 24, EVERY_DAY
        roster = Roster(problem, ShiftRules(336, (24,), 24, False))

    def merit(plan):
        return abs((plan.cards[:, 0] == 0).sum() - zones / 2 - 2)

    local = search(merit, problem, 0.5, fleet=roster)
    found = with_better_cards(local, start)
    assert (found.cards, merit(local.fleet.arrays(found))) == (None, 0)


def test_cards_are_left_alone_where_every_unit_is_as_close():
    local, start = search(from_20, street(capacity=2)), Deployment.at([3, 3])
    assert with_better_cards(local, start) is start
