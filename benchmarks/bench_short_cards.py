"""The paper's cases with partial backup: the gap that is left after so long."""

import runcard

from common import header, public, row, timed


def main():
    county = f"{runcard.__path__[0]}/examples/county/problem.toml"
    problems = {
        "paper30": public("paper30", units=4, utilisation=0.3, backup=3),
        "county": runcard.read_problem(county, {"backup": 3}),
    }
    runcard.solve(problems["county"], gap=0.03)  # Compile first.
    header("Case", "Units", "Method", "Limit", "Value", "Status", "Gap", "Time")
    for name, problem in problems.items():
        for method, limit in (("auto", 10), ("auto", 60), ("mip", 60)):
            result, seconds = timed(runcard.solve, problem, method=method, time_limit=limit)
            found = f"{result.value:.6f}", result.status, f"{result.gap:.2%}", f"{seconds:.0f} s"
            row(name, problem.units, method, f"{limit} s", *found)
