import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.placements import placement_rules
from runcard.models.search.quick_bounds import quick_bounds
from runcard.models.search.task import Task

import cases
import reference


@settings(max_examples=40)
@given(cases.planned(loads=cases.STEADY, zones=(1, 3)).filter(lambda c: c[0].backup == c[0].units))
def test_the_queue_matches_its_chain_written_out(case):
    problem, plan = cases.queued(case[0]), case[1]
    found = runcard.evaluate(problem, plan).measures
    for name, value in reference.measures(problem, plan).items():
        assert found[name] == pytest.approx(value, abs=1e-8), name


def test_the_90th_percentile_is_the_standard_that_90_percent_meet():
    problem = cases.toy(when_busy="queue", **{"travel.cv": 0.3})
    p90 = runcard.evaluate(problem, list("123")).measures.response_p90
    met = runcard.evaluate(problem.replace(threshold_minutes=p90), list("123")).measures.coverage
    assert met == pytest.approx(0.9)


@settings(max_examples=40)
@given(
    cases.problems(units=(1, 3), zones=(2, 3), loads=cases.STEADY).map(cases.queued),
    st.sampled_from(["response", "coverage", "response-paper"]),
)
def test_every_method_optimises_the_queue(problem, objective):
    best = runcard.solve(problem, method="enumerate", objective=objective).value
    for method in ("ga", "exact", "mip"):
        found = runcard.solve(problem, method=method, objective=objective, gap=1e-8).value
        assert found == pytest.approx(best, abs=1e-7), method
    task = Task(problem, OBJECTIVES[objective], placement_rules(problem, None))
    assert quick_bounds(task).best <= task.objective.sign * best + 1e-9


@pytest.mark.parametrize(
    "job", [["solve"], ["evaluate", "--sites", "1,2,3"], ["simulate", "--sites", "1,2,3"]]
)
def test_an_overloaded_queue_gets_a_message_not_a_number(command, job):
    done = command(*job, cases.TOY, "--set", "when_busy=queue", "--set", "utilisation=1", status=2)
    assert ("overloaded" in done.err, done.out) == (True, "")


def test_the_hypercube_refuses_a_queue_with_short_cards():
    with pytest.raises(runcard.InputError, match="simulate"):
        runcard.evaluate(cases.toy(when_busy="queue", backup=2), list("123"))
