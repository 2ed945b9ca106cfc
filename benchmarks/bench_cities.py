"""Large fleets, judged by a long simulation on calls that the search never saw."""

from joblib.externals.loky import get_reusable_executor

import runcard

from common import header, in_new_process, peak_gib, public, row, timed

CASES = [("austin", 37, 30), ("austin", 25, 30), ("mclp324", 10, 60), ("mclp818", 30, 60)]


def solved(name, units, limit):
    problem = public(name, units=units)
    result, seconds = timed(runcard.solve, problem, time_limit=limit)
    get_reusable_executor(reuse=True).shutdown()  # Or this process would wait for them to idle out.
    return result, seconds, peak_gib()


def main():
    for units in (10, 37):
        runcard.solve(public("austin", units=units), time_limit=6)  # Compile first.
    others = ("Closest first", "p-median", "MEXCLP")
    header("Case", "Units", "Time (limit)", "Memory", "Reported", "Simulated", *others)
    for name, units, limit in CASES:
        result, seconds, memory = in_new_process(solved, name, units, limit)
        usual = runcard.baselines(result.problem, time_limit=120)
        plain = (result.problem, list(result.plan.units.values()))
        cases = dict(zip(others, (plain, usual["p-median"], usual["mexclp"]), strict=True))
        found = runcard.compare({"ours": result} | cases, calls=250_000, seed=99)
        low, high = found.results["ours"].intervals["mean_response"]
        changes = [found.differences[other]["mean_response"] for other in others]
        mean = (low + high) / 2
        row(
            *(name, units, f"{seconds:.0f} s ({limit})", f"{memory:.2f} GiB"),
            *(f"{result.value:.4f}", f"{mean:.4f} ± {high - mean:.4f}"),
            *(
                f"{c['change'] / mean:+.2%} ± {(c['high'] - c['change']) / mean:.2%}"
                for c in changes
            ),
        )
        for note in {note for one in usual.values() for note in one.notes if "HiGHS" in note}:
            print(note)
