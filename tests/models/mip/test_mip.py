import re

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan
from runcard.models import build_mip

import cases
import reference


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_with_three_units_the_exported_model_is_the_hypercube(command, tmp_path, suffix):
    command("export-mip", cases.TOY, tmp_path / f"toy.{suffix}")
    assert optimum_of(tmp_path / f"toy.{suffix}") == pytest.approx(4.339502, abs=1e-6)


def test_ids_that_a_file_format_cannot_spell_stay_distinct(command, files, tmp_path):
    travel = "zone,é,è\nElm St,1.5,4\nOak Rd,6,2.25\n007,9,8\n"
    path = files(sites="site,capacity\né,1\nè,2\n", travel=travel)
    command("export-mip", path, tmp_path / "odd.lp")
    best = cases.best_by_reference(runcard.read_problem(path), "mean_response")
    assert optimum_of(tmp_path / "odd.lp") == pytest.approx(best)


def test_with_four_units_the_lazy_cuts_are_needed_and_used(tmp_path):
    problem = cases.scattered(8, 12, seed=3, units=4, utilisation=0.7)
    best = runcard.solve(problem, method="exact", gap=0).value
    build_mip(problem).write(str(tmp_path / "uncut.lp"))
    assert optimum_of(tmp_path / "uncut.lp") < best * (1 - 1e-3)
    result = runcard.solve(problem, method="mip")
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert 1 < int(re.search(r"proposed (\d+)", result.notes[0])[1]) < 20  # Of 495.


RULES = {
    "not both": lambda x, y: x("S0") + x("S1") <= 1,
    "first from": lambda x, y: y("S2", "1", 1) == 1,
    "never first": lambda x, y: y("S0", "1", 1) + y("S0", "2", 1) == 0,
    "linked": lambda x, y: y("S1", "1", 1) + y("S0", "2", 2) >= x("S2"),
}


@settings(max_examples=40)
@given(
    cases.problems(units=(2, 4), zones=(2, 2), sites=(3, 3), cv=False).filter(
        lambda p: p.backup > 1 and (p.units < 4 or len(set(p.service_minutes)) == 1)
    ),
    st.sampled_from(list(RULES)),
    st.sampled_from(
        [
            ("response", "mean_response", 1),
            ("worst-zone", "worst_zone", 1),
            ("coverage-paper", "coverage_paper", -1),
        ]
    ),
)
def test_added_constraints_hold_and_the_proof_stays_valid(problem, rule, aim):
    def obeys(units, lists):
        return RULES[rule](
            lambda site: site in units.values(),
            lambda site, zone, rank: units[lists[zone][rank - 1]] == site,
        )

    objective, measure, sign = aim
    values = [
        sign * reference.measures(problem, Plan(*plan), percentile=False)[measure]
        for plan in reference.plans(problem)
        if obeys(*plan)
    ]
    model = build_mip(problem, objective=objective)
    model.mine = pyo.Constraint(expr=RULES[rule](model.x.__getitem__, lambda *at: model.y[at]))
    if not values:
        with pytest.raises(runcard.NoPlanError, match='"mine"'):
            runcard.solve(problem, mip=model)
        return
    result = runcard.solve(problem, mip=model, gap=1e-8)
    assert obeys(result.plan.units, result.plan.lists)
    assert (result.status, result.value) == ("optimal", pytest.approx(sign * min(values), abs=1e-7))


def test_fixed_variables_hold_and_the_users_model_is_left_as_it_was():
    problem = cases.toy()
    model = build_mip(problem)
    model.x["1"].fix(0)
    model.y["5", "4", 1].fix(1)
    one, other = (runcard.solve(problem, mip=model).plan for _ in range(2))
    assert one == other
    assert "1" not in one.units.values()
    assert one.units[one.lists["4"][0]] == "5"
    assert model.x["1"].fixed


def test_only_the_constraints_to_blame_are_named():
    problem = cases.toy()
    model = build_mip(problem)
    model.harmless = pyo.Constraint(expr=model.x["3"] == 1)
    model.wanted = pyo.Constraint(expr=model.y["1", "2", 1] == 1)
    model.closed = pyo.Constraint(expr=model.x["1"] == 0)
    with pytest.raises(runcard.NoPlanError, match='meets "wanted", "closed" as'):
        runcard.solve(problem, mip=model)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda m: m.add_component("c", pyo.Constraint(expr=m.b["1", 1] <= 0.2)),
            "serves the bound",
        ),
        (lambda m: m.add_component("c", pyo.Constraint(expr=m.x["1"] * m.x["2"] <= 0)), "linear"),
        (lambda m: m.add_component("c", pyo.LogicalConstraint()), "not a linear constraint"),
        (lambda m: m.objective.set_value(m.x["1"]), "objective has been changed"),
        (lambda m: m.fleet_size.deactivate(), "fleet_size has been changed"),
    ],
)
def test_a_change_that_would_void_the_proof_is_refused(change, message):
    model = build_mip(cases.toy())
    change(model)
    with pytest.raises(runcard.InputError, match=message):
        runcard.solve(cases.toy(), mip=model)


def test_a_model_of_another_problem_is_refused():
    with pytest.raises(runcard.InputError, match="another problem"):
        runcard.solve(cases.toy(utilisation=0.2), mip=build_mip(cases.toy()))
