"""The exact hypercube against a SciPy baseline, in one run and at equal accuracy."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import bicgstab

import runcard
from runcard.models.evaluation.plan_measures import state_probabilities
from runcard.models.evaluation.problem_arrays import arrays
from runcard.models.search.scores import closest_cards

from common import header, in_new_process, peak_gib, row, scattered, timed

ZONES = 71


def generator_by_numpy(calls, service, cards):
    """Transposed, so that it times the probabilities is each state's imbalance."""
    units = len(service)
    states = np.arange(1 << units)
    busy = np.array([states >> unit & 1 for unit in range(units)], bool)
    rates = np.zeros(busy.shape)
    for rate, card in zip(calls, cards, strict=True):
        reached = np.ones(len(states), bool)
        for unit in card:
            rates[unit] += rate * (reached & ~busy[unit])
            reached &= busy[unit]
    rates = np.where(busy, service[:, None], rates)
    targets = states ^ 1 << np.arange(units)[:, None]
    moves = sparse.csr_array((rates.ravel(), (targets.ravel(), np.tile(states, units))))
    return moves - sparse.diags_array(rates.sum(axis=0))


def baseline(calls, service, cards):
    """BiCGSTAB with a Jacobi preconditioner. Σp = 1 takes the place of one balance equation."""
    generator = generator_by_numpy(calls, service, cards)
    states = generator.shape[0]
    system = sparse.vstack([generator[:-1], np.ones((1, states))], format="csr")
    jacobi = sparse.diags_array(1 / system.diagonal())
    wanted = np.zeros(states)
    wanted[-1] = 1
    p, failed = bicgstab(system, wanted, np.full(states, 1 / states), rtol=1e-10, M=jacobi)
    assert not failed
    return p, generator


def imbalance(generator, p):
    return np.abs(generator @ p).sum() / -(generator.diagonal() @ p)


def case(units, load):
    data = arrays(scattered(ZONES, units, units=units, utilisation=load))
    data = data._replace(calls=data.calls / data.service[0], service=np.ones(units))
    return data, closest_cards(data, np.arange(units))


def largest():
    problem = scattered(ZONES, 24, units=24, utilisation=0.5)
    seconds = timed(runcard.evaluate, problem, problem.sites, model="exact")[1]
    return seconds, peak_gib()


def main():
    header("Units", "Utilisation", "Baseline", "Runcard", "Ratio", "Imbalance: baseline", "Runcard")
    for units in (12, 16, 20):
        for load in (0.1, 0.5, 0.9):
            data, cards = case(units, load)
            repeats = {12: 20, 16: 3, 20: 1}[units]
            runs = [timed(baseline, data.calls, data.service, cards) for _ in range(repeats)]
            (p, generator), slow = min(runs, key=lambda run: run[1])
            theirs = imbalance(generator, p)
            tolerance = min(theirs, 1e-10)
            runs = [timed(state_probabilities, data, cards, tolerance) for _ in range(repeats + 2)]
            p, fast = min(runs, key=lambda run: run[1])
            times = (f"{1e3 * seconds:,.2f} ms" for seconds in (slow, fast))
            row(
                units,
                load,
                *times,
                f"{slow / fast:.0f}",
                f"{theirs:.0e}",
                f"{imbalance(generator, p):.0e}",
            )
    print(
        "\n24 units: {:.1f} s, and {:.2f} GiB for the whole process".format(
            *in_new_process(largest)
        )
    )
