import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.models.hypercube import steady_state
from runcard.models.hypercube.elimination import dispatch_rates
from runcard.models.hypercube.relative_values import relative_values

import cases
import reference


def cube(units, utilisation, seed, zones=6, spread=1.0):
    rng = np.random.default_rng(seed)
    service = spread ** rng.random(units)
    calls = rng.dirichlet(np.ones(zones)) * utilisation * service.sum()
    return calls, service, np.array([rng.permutation(units) for _ in calls], np.int16)


@settings(max_examples=150)
@given(st.integers(1, 9), cases.LOADS, st.integers(0, 999), st.integers(1, 8), st.data())
def test_state_probabilities_match_a_dense_solve(units, load, seed, zones, data):
    calls, service, cards = cube(units, load, seed, zones, data.draw(st.sampled_from([1, 3, 30])))
    backup = data.draw(st.integers(1, units))
    found = steady_state.steady_state(calls, service, cards, backup, steady_state.TOLERANCE)
    expected = reference.steady_state(calls, service, cards[:, :backup])
    assert np.abs(found - expected).sum() < 1e-9


def test_a_cube_too_stiff_to_sweep_is_still_solved():
    calls, service, cards = cube(7, 0.5, seed=1, spread=1e6)
    found = steady_state.steady_state(calls, service, cards, 7, steady_state.TOLERANCE)
    assert found == pytest.approx(reference.steady_state(calls, service, cards), abs=1e-7)


@pytest.mark.parametrize(("backup", "load"), [(9, 0.5), (2, 10.0), (4, 0.001)])
def test_threads_match_a_dense_solve(backup, load):
    calls, service, cards = cube(9, load, seed=2, spread=3)
    found = steady_state.threaded_steady_state(
        calls, service, cards, backup, steady_state.TOLERANCE
    )
    assert np.abs(found - reference.steady_state(calls, service, cards[:, :backup])).sum() < 1e-9


@pytest.mark.parametrize("units", [3, 12, 18])
@pytest.mark.parametrize("utilisation", [0.05, 0.6, 3.0])
def test_one_zone_loads_its_units_as_erlang_overflow(units, utilisation):
    problem = runcard.Problem([1], [np.arange(units)], units=units, utilisation=utilisation)
    load = utilisation * units
    blocked = [reference.erlang_levels(load, k)[-1] for k in range(units + 1)]
    workloads = runcard.evaluate(problem, problem.sites).measures.workloads
    assert list(workloads.values()) == pytest.approx(-load * np.diff(blocked), abs=1e-9)


def test_no_figures_are_given_when_the_equations_do_not_converge(monkeypatch):
    monkeypatch.setattr(steady_state, "TOLERANCE", -1.0)
    problem = cases.scattered(5, 13, units=13, utilisation=0.5)
    with pytest.raises(runcard.InputError, match="did not converge"):
        runcard.evaluate(problem, problem.sites)


@pytest.mark.parametrize("units", [2, 6, 8])
def test_relative_values_level_the_cost_of_every_state(units):
    calls, service, cards = cube(units, 0.5, seed=3, spread=2)
    cost = np.random.default_rng(0).random(2**units)
    p = np.full(2**units, 2.0**-units)
    h = relative_values(dispatch_rates(calls, cards, units), service, cost, p, 1e-11)
    mean = reference.steady_state(calls, service, cards) @ cost
    for state in range(2**units):
        total = cost[state]
        total += sum(service[n] * (h[state & ~(1 << n)] - h[state]) for n in range(units))
        for rate, card in zip(calls, cards, strict=True):
            if (unit := reference.first_free(card, state)) is not None:
                total += rate * (h[state | 1 << int(unit)] - h[state])
        assert total == pytest.approx(mean, abs=1e-8)
