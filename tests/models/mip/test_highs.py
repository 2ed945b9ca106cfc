import signal
import threading

import numpy as np
import psutil
import pyomo.environ as pyo
import pytest

import runcard
from runcard.models.mip import highs_process
from runcard.models.mip.highs import Highs
from runcard.models.runtime.progress import Clock


@pytest.fixture(params=["in this process", "in its own"])
def _either_way(request, monkeypatch):
    if request.param == "in its own":
        monkeypatch.setattr(highs_process, "MOST_ENTRIES_IN_PROCESS", 0)


def knapsack(count=14, factor=1):
    """With its least value, from every subset."""
    weights, costs = np.random.default_rng(1).integers(10, 99, (2, count))
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(count), domain=pyo.Binary)
    taken = list(model.take.values())
    model.enough = pyo.Constraint(expr=np.dot(weights.tolist(), taken) >= int(weights.sum()) // 2)
    model.cost = pyo.Objective(expr=np.dot((factor * costs).tolist(), taken))
    subsets = np.arange(2**count)[:, None] >> np.arange(count) & 1
    return model, factor * (subsets @ costs)[subsets @ weights >= weights.sum() // 2].min()


@pytest.mark.usefixtures("_either_way")
def test_a_solve_that_was_stopped_does_not_stop_the_next():
    model, least = knapsack()
    highs = Highs(model, gap=0)
    assert highs.solve(Clock(), go_on=lambda bound: False).bound <= least
    assert highs.solve(Clock()).bound == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
def test_a_bound_is_lowered_by_highs_tolerance_at_any_scale(factor):
    model, least = knapsack(factor=factor)
    assert least * (1 - 1e-5) < Highs(model, gap=0).solve(Clock()).bound <= least * (1 - 1e-6)


def test_nothing_under_a_cutoff_bounds_the_model_by_the_cutoff():
    model, least = knapsack()
    solutions, bound = Highs(model, gap=0).solve(Clock(), cutoff=least - 5)
    assert (solutions, least - 5 <= bound <= least) == ([], True)


@pytest.mark.usefixtures("_either_way")
def test_a_model_that_highs_refuses_is_an_error_and_no_proof():
    model, _ = knapsack()
    model.vast = pyo.Constraint(expr=1e17 * model.take[0] + model.take[1] <= 1e17)
    with pytest.raises(runcard.InputError, match="too large"):
        Highs(model, gap=0).solve(Clock())


def test_ctrl_c_ends_a_solve_that_never_calls_back():
    """A dense LP takes HiGHS many seconds, and there is no MIP callback in one."""
    rng, size = np.random.default_rng(0), 3000
    matrix = {
        "col_cost_": -rng.random(size),
        "col_lower_": np.zeros(size),
        "col_upper_": np.ones(size),
        "integrality_": np.zeros(size, bool),
        "row_lower_": np.full(size, -np.inf),
        "row_upper_": rng.random(size),
        "start_": np.arange(size + 1) * 300,
        "index_": np.concatenate([rng.permutation(size)[:300] for _ in range(size)]),
        "value_": rng.normal(size=size * 300),
    }
    clock, heard = Clock(), []
    before = set(psutil.Process().children())
    with clock.catching_interrupt():
        threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
        highs_process.run_highs(matrix, {}, lambda kind, _: heard.append(kind) or not clock.expired)
    assert (clock.interrupted, set(heard)) == (True, {"tick"})
    assert set(psutil.Process().children()) <= before
