import signal
from dataclasses import replace
from itertools import repeat

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import runcard
from runcard.jobs.solve import METHODS
from runcard.models.exact.expansion import Expansion, Node
from runcard.models.exact.pricing import Pricing
from runcard.models.exact.screening import screen
from runcard.models.exact.tree import Tree
from runcard.models.search.all_placements import all_placements, count_placements
from runcard.models.search.enumeration import best_cards
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.placements import placement_rules
from runcard.models.search.quick_bounds import quick_bounds
from runcard.models.search.task import Outcome, Task

import cases
import reference

PROVERS = ["mip", "exact", "enumerate"]
PER_CALL = st.sampled_from([name for name, one in OBJECTIVES.items() if one.per_call])


def task_for(problem, objective="response"):
    return Task(problem, OBJECTIVES[objective], placement_rules(problem, None), gap=0)


def without_local_search(patch):
    for module in ("tree", "expansion"):
        patch.setattr(f"runcard.models.exact.{module}.improved", lambda task, start: start)


def placements(rules):
    return np.concatenate(list(all_placements(rules, repeat(7))))


@settings(max_examples=40)
@given(cases.problems(units=(1, 3), zones=(1, 2), sites=(1, 3)), st.sampled_from(list(OBJECTIVES)))
def test_enumerate_matches_a_plain_enumeration(problem, name):
    aim = OBJECTIVES[name]
    best = cases.best_by_reference(problem, aim.measure, -1 if aim.maximise else 1)
    result = runcard.solve(problem, method="enumerate", objective=name)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, abs=1e-8))


@pytest.mark.parametrize("units", [1, 2, 3, 4])
@settings(max_examples=30)
@given(data=st.data(), objective=PER_CALL)
def test_the_three_provers_agree(units, data, objective):
    problem = data.draw(cases.problems(units=(units, units), zones=(2, 3), sites=(2, 4)))
    best = runcard.solve(problem, method="enumerate", objective=objective).value
    for method in ("mip", "exact"):
        result = runcard.solve(problem, method=method, objective=objective, gap=1e-8)
        assert (result.status, result.value) == ("optimal", pytest.approx(best, abs=1e-7)), method


@settings(max_examples=30)
@given(cases.problems(units=(1, 3), zones=(2, 3)), st.sampled_from(list(OBJECTIVES)))
def test_mip_takes_every_objective_but_the_percentile_on_a_toy(problem, objective):
    if objective == "p90":
        with pytest.raises(runcard.InputError, match="mip cannot take p90"):
            runcard.solve(problem, method="mip", objective=objective)
        return
    best = runcard.solve(problem, method="enumerate", objective=objective).value
    gap = 1e-8 / np.clip(best, 1e-6, 1)  # HiGHS's tolerances are absolute.
    result = runcard.solve(problem, method="mip", objective=objective, gap=gap)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, abs=1e-7))


@settings(max_examples=100)
@given(cases.problems(units=(1, 4), zones=(1, 3)), PER_CALL)
def test_no_bound_exceeds_the_enumerated_optimum(problem, objective):
    task = task_for(problem, objective)
    every = placements(task.rules)[:12]
    found = [best_cards(task, sites)[0] for sites in every]
    optima = np.array([one.value for one in found])
    assert (quick_bounds(task).best or -np.inf) <= optima.min() + 1e-9
    pricing = Tree(task, found[0]).pricing()
    for cutoff in (-np.inf, pricing.value, np.inf):
        prices = screen(pricing, every, cutoff)
        assert ([pricing.as_value(price) for price in prices] <= optima + 1e-9).all()


@pytest.mark.parametrize("seed", range(40))
def test_branching_alone_finds_the_best_cards_and_never_overshoots(seed, monkeypatch):
    """With no help from local search, an invalid floor or branch would lose the optimum."""
    without_local_search(monkeypatch)
    rng = np.random.default_rng(seed)
    units, backup, zones = [(4, 4, 3), (4, 4, 4), (5, 5, 2), (4, 2, 4), (7, 1, 5)][seed % 5]
    problem = runcard.Problem(
        rng.integers(1, 9, zones),
        rng.uniform(4, 8, (zones, units)),
        units=units,
        backup=backup,
        utilisation=rng.choice([0.3, 0.6, 1.2]),
        service_minutes=rng.choice([40, 60], units) if seed % 3 == 0 else 60,
        threshold_minutes=6,
    )
    task = task_for(problem, "coverage" if seed % 2 else "response")
    sites = np.arange(units)
    optimum = best_cards(task, sites)[0].value
    tree, bounds = Tree(task, None), []
    tree.add(sites, -np.inf)
    tree.search(go_on=lambda: bounds.append(tree.bound) is None)
    assert max([*bounds, tree.bound]) <= optimum + 1e-9
    assert (tree.upper, tree.bound) == pytest.approx((optimum, optimum), abs=1e-9)


@st.composite
def placements_with_short_cards(draw):
    units, backup, zones = draw(st.sampled_from([(2, 1, 9), (3, 1, 8), (3, 2, 6), (4, 3, 3)]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    return runcard.Problem(
        rng.integers(3, 9, zones),
        rng.uniform(2, 8, (zones, units)),
        units=units,
        backup=backup,
        utilisation=draw(st.sampled_from([0.1, 0.4, 1.2])),
        service_minutes=rng.choice([40, 60], units) if draw(st.booleans()) else 60,
        threshold_minutes=6,
        outside_minutes=draw(st.sampled_from([3, 10, 60])),
    )


@settings(max_examples=60)
@given(placements_with_short_cards(), PER_CALL)
def test_with_short_cards_no_pass_and_no_split_on_a_state_passes_the_optimum(problem, objective):
    """The tree is never shown a better plan, so only its bounds can keep it under the optimum."""
    task, sites = task_for(problem, objective), np.arange(problem.units)
    optimum, start = best_cards(task, sites)[0].value, task.scored(sites)
    poor = replace(start, score=(0.0, optimum + 0.05 * abs(optimum) + 1e-3, 0.0))
    with pytest.MonkeyPatch.context() as patch:
        without_local_search(patch)
        patch.setattr(Tree, "_offer", lambda tree, found: met.append(found.value))
        tree, met = Tree(task, poor), []
        tree.add(sites, -1.0)

        def go_on():
            assert min([tree.bound, *met]) <= optimum + 1e-9
            return min(met) > optimum + 1e-9

        tree.search(go_on=go_on)
    assert min(met) == pytest.approx(optimum, abs=1e-9)


@settings(max_examples=60)
@given(placements_with_short_cards(), PER_CALL, st.data())
def test_a_range_that_holds_the_best_plan_s_probabilities_never_rules_it_out(problem, aim, data):
    task, sites = task_for(problem, aim), np.arange(problem.units)
    best = best_cards(task, sites)[0]
    p = reference.steady_state(
        task.data.calls, task.data.service, best.cards[:, : problem.backup].tolist()
    )
    states = data.draw(st.sets(st.integers(0, len(p) - 1), min_size=1, max_size=3))
    ceilings = tuple((state, p[state] + 1e-12) for state in states)
    node = Node(-np.inf, sites, floors=p * data.draw(st.floats(0, 0.999)), ceilings=ceilings)
    pricing = Pricing.at(task, task.column, best.value + 1e-4)
    found, below = Expansion(node, pricing, [], pricing.value).run()
    assert found.value <= best.value + 1e-9 or below
    assert all(child.bound <= best.value + 1e-9 for child in below)


@given(cases.problems(units=(1, 4), sites=(1, 5)), st.integers(0, 99), st.integers(0, 3))
def test_each_allowed_placement_is_listed_once(problem, seed, moves):
    rng = np.random.default_rng(seed)
    columns = {"existing": rng.integers(0, 3, len(problem.sites)), "capacity": problem.capacity}
    columns["required"] = (np.arange(len(problem.sites)) == seed % 6).astype(int)
    assume(columns["existing"].any())
    problem = cases.with_sites(problem, **columns)

    def by_kind(sites):
        return tuple(sorted(zip(problem.service_minutes, sites, strict=True)))

    expected = set(map(by_kind, reference.placements(problem, moves)))
    assume(expected)
    rules = placement_rules(problem, moves)
    assert sorted(map(by_kind, placements(rules).tolist())) == sorted(expected)
    if len(set(problem.service_minutes)) == 1:
        assert count_placements(rules) == len(expected)


@pytest.mark.parametrize("method", [*PROVERS, "auto"])
def test_every_prover_finds_the_counterexample(method):
    result = runcard.solve(cases.counterexample(), method=method)
    assert (result.status, result.value) == ("optimal", pytest.approx(3.30222578, abs=1e-8))
    assert sorted(result.plan.units.values()) == ["1", "3", "5"]


@pytest.mark.parametrize("method", [*PROVERS, "ga"])
def test_ties_go_to_the_lower_mean_response(method):
    """Every site covers every zone, so every plan has the same coverage."""
    problem = cases.toy(threshold_minutes=99)
    result = runcard.solve(problem, method=method, objective="coverage")
    assert result.measures.mean_response == pytest.approx(4.339502, abs=1e-6)


def test_closest_first_enumeration_claims_no_proof():
    result = runcard.solve(cases.counterexample(), method="enumerate", closest_first=True)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.value == pytest.approx(3.33029371, abs=1e-8)
    assert "proves nothing" in result.notes[0]


@pytest.mark.parametrize("method", PROVERS)
@pytest.mark.parametrize("moves", [1, 2])
def test_provers_honour_capacity_required_and_moves(method, moves):
    problem = cases.with_sites(
        cases.scattered(3, 5, units=3, utilisation=0.4),
        capacity=[2, 0, 1, 2, 1],
        required=[0, 0, 0, 0, 1],
        existing=[0, 1, 1, 0, 1],
    )
    best = cases.best_by_reference(problem, "mean_response", max_moves=moves)
    assert runcard.solve(problem, method=method, max_moves=moves).value == pytest.approx(best)


@pytest.mark.parametrize(
    ("name", "changes", "objective", "known"),
    [
        ("paper30", {"units": 4, "utilisation": 0.1}, "response", 0.49030223),
        ("paper30", {"units": 4}, "response", 0.68790658),
        ("san-francisco", {"units": 4, "utilisation": 0.3}, "response", 8.45834227),
        ("san-francisco", {"utilisation": 0.4}, "response", 8.39939246),
    ],
)
def test_exact_proves_the_known_optima(name, changes, objective, known):
    result = runcard.solve(cases.public(name, **changes), method="exact", objective=objective)
    assert (result.status, result.value) == ("optimal", pytest.approx(known, abs=1e-8))


@pytest.mark.parametrize("method", PROVERS)
def test_without_time_there_is_a_plan_but_no_proof(method):
    problem = cases.scattered(5, 9, units=3, utilisation=0.5)
    result = runcard.solve(problem, method=method, time_limit=1e-9)
    assert result.status == "feasible"
    assert (result.bound or 0) <= runcard.solve(problem, method="exact").value


@pytest.mark.parametrize("method", [*PROVERS, "auto"])
def test_ctrl_c_gives_a_feasible_plan(method):
    sent = []

    def interrupt(progress):
        if progress.value is not None and not sent:
            sent.append(progress)
            signal.raise_signal(signal.SIGINT)

    problem = cases.scattered(3, 14, units=4, utilisation=0.7)
    result = runcard.solve(problem, method=method, progress=interrupt)
    assert (result.status, result.notes[-1]) == ("feasible", "Stopped by Ctrl-C.")


@pytest.mark.parametrize(
    ("method", "changes", "objective"),
    [
        ("enumerate", {}, None),
        ("exact", {}, "workload-cv"),
        ("mip", {}, "workload-cv"),
    ],
)
def test_a_method_that_cannot_take_a_problem_names_one_that_can(method, changes, objective):
    with pytest.raises(runcard.InputError, match=r"Use .*\bga\b"):
        runcard.solve(cases.county(**changes), method=method, objective=objective)


def test_auto_says_what_it_chose():
    for problem in (cases.county(), cases.toy(backup=2)):
        proved = runcard.solve(problem)
        assert (proved.method, proved.status) == ("exact", "optimal")
    searched = runcard.solve(cases.county(units=3), objective="worst-zone")
    assert (searched.method, searched.status) == ("ga", "feasible")
    assert "auto chose ga: exact cannot take the objective worst-zone." in searched.notes
    assert runcard.solve(cases.toy(backup=2), objective="worst-zone").method == "enumerate"


def test_the_county_with_cards_of_three_is_bounded_to_within_five_percent():
    result = runcard.solve(cases.county(backup=3), gap=0.05)
    assert (result.method, result.status) == ("exact", "optimal")
    assert 0.95 * result.value <= result.bound < result.value == pytest.approx(8.712061, abs=1e-6)


def test_optimal_says_among_which_plans_since_shorter_cards_can_beat_it():
    problem = cases.toy()
    result = runcard.solve(problem, objective="coverage")
    plan = runcard.Plan.closest_first(problem, list("234"))
    near = {
        zone: [u for u in card if times[problem.sites.index(plan.units[u])] <= 7]
        for (zone, card), times in zip(plan.lists.items(), problem.travel_minutes, strict=True)
    }
    assert reference.measures(problem, runcard.Plan(plan.units, near))["coverage"] > result.value
    assert "optimal. No plan with full run cards is better" in repr(result)
    assert "Shorter run cards can score higher" in repr(result)
    assert "run cards of 2 units" in repr(runcard.solve(cases.toy(backup=2)))
    with pytest.raises(runcard.NoPlanError, match="among those with full run cards"):
        runcard.solve(problem, min_coverage=0.74)


@pytest.mark.parametrize(
    ("method", "changes", "limit"),
    [
        ("exact", {"backup": 3}, 60),
        ("mip", {"backup": 3}, 60),
        ("mip", {"service_minutes": [60, 70, 70, 70, 80]}, 60),
        ("exact", {"service_minutes": [60, 70, 70, 70, 80]}, np.inf),
        ("mip", {}, np.inf),
    ],
)
def test_only_a_proof_that_may_never_end_has_a_time_limit(method, changes, limit, monkeypatch):
    def search(task, *_):
        limits.append(task.clock.limit)
        return Outcome(task.scored(np.arange(5)))

    limits = []
    monkeypatch.setitem(METHODS, method, search)
    runcard.solve(cases.county(**changes), method=method)
    assert limits == [limit]
