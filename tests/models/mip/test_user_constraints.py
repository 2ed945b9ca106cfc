import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan
from runcard.models import build_mip

import cases
import reference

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


def not_both(model):
    return model.x["1"] + model.x["2"]


def named(name, factor=1):
    return lambda m: m.add_component(name, pyo.Constraint(expr=factor * not_both(m) <= factor))


def through(domain, factor):
    """Both sites would make the variable `factor`, which its domain leaves out."""

    def change(model):
        model.both = pyo.Var(domain=pyo.Binary)
        model.step = pyo.Var(domain=domain)
        model.pair = pyo.Constraint(expr=model.both >= not_both(model) - 1)
        model.link = pyo.Constraint(expr=model.step == factor * model.both)

    return change


def with_a_set(model):
    model.allowed = pyo.Set(initialize=[0, 1.5, 7])
    through(model.allowed, 2)(model)


WAYS = {
    **{name: named(name) for name in ("tie_break", "limits", "yours", "states", "placed")},
    "tiny": named("mine", 1e-10),
    "huge": named("mine", 1e16),
    "within HiGHS's tolerance": lambda m: m.add_component(
        "mine", pyo.Constraint(expr=not_both(m) <= 2 - 2e-10)
    ),
    "an edit to equation 8": lambda m: m.ranked_only_if_placed["1", "1", 1].set_value(
        not_both(m) <= 1
    ),
    "an edit to a capacity": lambda m: m.required_and_capacity["1"].set_value(not_both(m) <= 1),
    "a stepped domain": through(pyo.RangeSet(0, 6, 3), 2),
    "a set for a domain": with_a_set,
}


@pytest.mark.parametrize("way", WAYS)
def test_a_rule_holds_however_it_is_written(way):
    model = build_mip(cases.toy())
    WAYS[way](model)
    result = runcard.solve(cases.toy(), mip=model)
    assert not {"1", "2"} <= set(result.plan.units.values())
    assert (result.status, result.value) == ("optimal", pytest.approx(4.7584, abs=5e-5))


def test_the_claim_names_the_users_constraints_wherever_it_is_shown(command, tmp_path):
    model = build_mip(cases.toy())
    named("not_both")(model)
    result = runcard.solve(cases.toy(), mip=model)
    result.save(tmp_path)
    command("report", cases.TOY, "--plan", tmp_path / "plan.json", "--out", tmp_path / "b.html")
    assert result.to_dict()["constraints"] == ["not_both"]
    pages = [(tmp_path / name).read_text(encoding="utf-8") for name in ("report.html", "b.html")]
    assert all("your own constraints (not_both)" in text for text in (repr(result), *pages))
    assert "constraints" not in repr(runcard.solve(cases.toy(), mip=build_mip(cases.toy())))


def test_limits_on_moves_from_the_model_and_from_solve_both_hold():
    problem = cases.with_sites(cases.scattered(3, 6, units=3, utilisation=0.4), existing=[0, 1] * 3)
    for built, asked in ((1, 2), (2, 1)):
        found = runcard.solve(problem, mip=build_mip(problem, max_moves=built), max_moves=asked)
        best = cases.best_by_reference(problem, "mean_response", max_moves=1)
        assert found.value == pytest.approx(best)
