"""The compiled loop and the SimPy simulator, fed the same calls."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runcard import Plan, Problem
from runcard.heuristics.simulated import call_loop
from runcard.heuristics.simulated.loop_arrays import call_arrays, loop_plan, service_arrays
from runcard.models.data.case import today, validated_case
from runcard.models.data.shifts import DAYS
from runcard.simulation.calls import Calls, joined
from runcard.simulation.scenario import scenario_of
from runcard.simulation.service import run_calls

import cases


@st.composite
def services(draw):
    """The first unit is on every card and may answer anything, so that no call waits for ever."""
    rng, units = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 6))

    def places(noun, count, **more):
        x, y = rng.uniform(0, 15, (2, count))
        return pd.DataFrame({noun: range(count), "x": x, "y": y, **more})

    def some_units():
        return sorted({1, *rng.integers(1, units + 1, units).tolist()})

    def maybe(**keys):
        return keys if draw(st.booleans()) else {}

    simulation = maybe(hourly_profile=rng.uniform(0.1, 2, 24).tolist()) | maybe(handling_cv=0.5)
    kinds = [
        {"name": "a", "share": 0.3, "handling_minutes": 0.5} | maybe(units=some_units()),
        {"name": "b", "share": 0.3, "travel_factor": 1.4},
        {"name": "c", "share": 0.4} | maybe(reserve=min(units - 1, 1)),
    ]
    shifts = [
        {"units": some_units(), "start": int(start), "end": int(end)}
        | maybe(days=["Mon", *rng.choice(DAYS, 3).tolist()])
        for start, end in rng.choice([0, 6, 12, 18, 24], (draw(st.integers(0, 4)), 2))
    ]
    simulation |= maybe(priorities=kinds) | {"shifts": shifts}
    if draw(st.booleans()):
        simulation |= {"on_scene_minutes": 15} | maybe(transport_share=0.6, handover_minutes=9)
        simulation |= maybe(return_factor=1.5) | maybe(dispatch_from="road")
    problem = Problem(
        places("zone", draw(st.integers(1, 12)), demand=1),
        "euclidean",
        places("site", 3, capacity=units),
        units=units,
        calls_per_hour=units * draw(st.sampled_from([0.3, 0.8, 1.4])),
        service_minutes=rng.choice([30, 45], units),
        when_busy=draw(st.sampled_from(["lost", "queue"])),
        hospitals=places("hospital", 2),
        simulation=simulation,
        **maybe(turnout_minutes=1, handling_minutes=2, travel_fixed_minutes=0.7, travel_cv=0.3),
    )
    names = [f"U{n + 1}" for n in range(units)]
    sites, is_short = rng.choice(problem.sites, units).tolist(), draw(st.booleans())
    lists = {
        zone: [
            name for name in rng.permutation(names) if name == "U1" or rng.random() > is_short / 3
        ]
        for zone in problem.zones
    }
    return validated_case(problem, Plan(dict(zip(names, sites, strict=True)), lists))


def assert_twins_agree(problem, plan, count):
    scenario = scenario_of(problem, plan)
    calls = joined(Calls(scenario.demand, 0, 0).next(count, 1))
    told = run_calls(scenario, [], [calls], trace=True).trace
    found = call_loop.outcomes_for(count)
    arrays = service_arrays(problem), loop_plan(problem, plan), call_arrays(calls)
    taken = call_loop.answer_calls(*arrays, 0, found)
    # The loop gives up on calls that are still waiting a month after the last.
    sent_at = calls.ready + np.nan_to_num(told["wait_minutes"])
    in_time = sent_at <= calls.ready[-1] + 4 * 168 * 60
    assert taken == in_time.sum()
    assert (found.unit == np.where(in_time, told["unit"], -1)).all()
    sent = found.unit >= 0
    for name in ("response", "wait", "busy"):
        assert getattr(found, name)[sent] == pytest.approx(told[f"{name}_minutes"][sent], abs=1e-6)


@settings(max_examples=250)
@given(services())
def test_the_two_agree_on_every_call(case):
    assert_twins_agree(*case, 500)


@pytest.mark.parametrize(("name", "calls"), [("auckland", 3000), ("utrecht", 800)])
def test_the_two_agree_on_every_call_of_a_real_service(name, calls):
    problem = cases.public(name)
    assert_twins_agree(problem, today(problem)[1], calls)
