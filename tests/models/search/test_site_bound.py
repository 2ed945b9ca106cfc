"""The bound in which each site stands alone, and the proofs that branch on it."""

from itertools import repeat

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Problem
from runcard.jobs.search.task import task_of
from runcard.models.exact import search, site_cuts
from runcard.models.options import SearchOptions
from runcard.models.runtime.progress import Clock
from runcard.models.search.all_placements import all_placements
from runcard.models.search.enumeration import best_cards
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.placements import placement_rules
from runcard.models.search.quick_bounds import is_ruled_out, quick_bounds
from runcard.models.search.task import Task

import cases

PER_CALL = st.sampled_from(["response", "response-all", "response-paper", "coverage"])


def task_for(problem, objective="response"):
    return Task(problem, OBJECTIVES[objective], placement_rules(problem, None), gap=0)


def every(task, pruning=None):
    return np.concatenate(list(all_placements(task.rules, repeat(50), pruning)))


@settings(max_examples=120)
@given(cases.problems(units=(1, 4), zones=(1, 3), plain=True), PER_CALL, st.booleans())
def test_no_cut_exceeds_any_placements_enumerated_optimum(problem, objective, waits):
    problem = cases.queued(problem) if waits and problem.utilisation < 1 else problem
    task = task_for(problem, objective)
    bounds, placements = quick_bounds(task), every(task)
    optima = np.array([best_cards(task, sites)[0].value for sites in placements])
    assert bounds.best <= optima.min() + 1e-9
    for cut in (bounds.cut, bounds.by_site.for_placement(placements[-1], bounds.cut)):
        sizes = [np.bincount(sites, minlength=len(problem.sites)) for sites in placements]
        below = [cut.constant - cut.savings[np.arange(len(one)), one].sum() for one in sizes]
        assert (below <= optima + 1e-9).all()


def test_with_two_units_and_two_zones_it_is_all_but_exact():
    problem = Problem([1, 1], [[1, 5], [5, 1]], units=2, utilisation=0.5)
    # A call's own unit is free 1 / 2 + 1 / 4 of the time that any is, as P_0 = P_1.
    assert quick_bounds(task_for(problem)).cut.bound == pytest.approx(0.75 * 1 + 0.25 * 5, rel=0.01)


@settings(max_examples=40)
@given(cases.problems(units=(2, 5), zones=(2, 4), sites=(2, 6), plain=True), st.floats(0, 1))
def test_the_pruned_walk_gives_just_the_placements_under_the_ceiling(problem, share):
    task = task_for(problem)
    bounds, placements = quick_bounds(task), every(task)
    cut, sites = bounds.cut, np.arange(len(problem.sites))
    values = np.array(
        [
            cut.constant - cut.savings[sites, np.bincount(one, minlength=len(sites))].sum()
            for one in placements
        ]
    )
    ceiling = np.quantile(values, share) + 1e-7
    cuts = site_cuts.SiteCuts(task, bounds.by_site, cut)
    cuts.aim_below(ceiling)
    assert every(task, cuts.pruning).tolist() == placements[values <= ceiling].tolist()


@settings(max_examples=40)
@given(cases.problems(units=(2, 3), zones=(2, 3), sites=(3, 6), plain=True), PER_CALL)
def test_a_proof_that_branches_on_sites_equals_enumeration(monkeypatch, problem, objective):
    monkeypatch.setattr(search, "has_many_placements", lambda task: True)
    monkeypatch.setattr(site_cuts, "_WORTH_A_CUT", 0)
    task = task_for(problem, objective)
    worst = max((task.scored(sites) for sites in every(task)), key=lambda one: one.value)
    best = min(best_cards(task, sites)[0].value for sites in every(task))
    outcome = search.solve_by_branching(task, worst)
    assert (outcome.best.value, outcome.bound) == pytest.approx((best, best), abs=1e-8)


@pytest.mark.parametrize(("units", "simulated", "gap"), [(37, 2.9702, 0.06), (25, 3.9726, 0.12)])
def test_austins_plans_are_shown_to_be_near_the_best(units, simulated, gap):
    bounds = quick_bounds(task_for(cases.public("austin", units=units)))
    assert (1 - gap) * simulated < bounds.best < simulated


def test_it_rules_out_a_fleet_that_the_median_bound_cannot():
    problem = cases.public("austin", units=25)
    task = task_of(problem, None, SearchOptions(max_response=3.4), Clock())
    assert quick_bounds(task).median < 3.4
    assert is_ruled_out(task)


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_a_search_that_is_cut_short_reports_no_less_than_the_quick_bounds(method):
    def stop(progress):
        raise StopIteration

    problem = cases.scattered(20, 20, units=5, utilisation=0.5)
    result = runcard.solve(problem, method=method, progress=stop)
    assert result.status == "feasible"
    assert result.bound >= quick_bounds(task_for(problem)).best - 1e-9
