"""How long proofs take, and the largest fleet that can be proved in a minute."""

import runcard

from common import header, public, row, timed

CASES = [
    *(("paper30", 3, load, "mip", 1e-4) for load in (0.1, 0.5, 0.9)),
    ("paper30", 4, 0.5, "mip", 1e-4),
    *(("paper30", units, 0.5, "exact", 1e-8) for units in (3, 4, 5)),
    *(("san-francisco", 5, load, "exact", 1e-4) for load in (0.2, 0.4)),
]


def prove(name, units, load, method, gap, limit):
    problem = public(name, units=units, utilisation=load)
    result, seconds = timed(runcard.solve, problem, method=method, gap=gap, time_limit=limit)
    left = "none" if result.gap is None else f"{result.gap:.0e}"
    row(name, units, load, method, f"{result.value:.8f}", result.status, left, f"{seconds:.2f} s")
    return result.status == "optimal"


def main():
    toy = runcard.read_problem(f"{runcard.__path__[0]}/examples/toy/problem.toml")
    for method in ("mip", "exact", "enumerate"):
        runcard.solve(toy, method=method)  # Compile first.
    print(f"\nThe toy's 77,760 plans: {timed(runcard.solve, toy, method='enumerate')[1]:.2f} s")
    header("Case", "Units", "Utilisation", "Method", "Value", "Status", "Gap", "Time")
    for case in CASES:
        prove(*case, limit=120)
    for name, load in (("paper30", 0.5), ("san-francisco", 0.2), ("san-francisco", 0.4)):
        for units in range(6, 13):
            if not prove(name, units, load, "exact", 1e-4, limit=60):
                break
