"""San Francisco's second week, by a model that was fitted on its first."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench_what_if import RELEASE, unpack_release

import runcard

from common import header, public_path, row

CASES = {
    "Engines": ("engines.csv", ["Unit Type=ENGINE", "Call Type=Medical Incident"]),
    "Ambulances": ("stations.csv", ["Unit Type=MEDIC,PRIVATE"]),
}


def print_levels(folder):
    header("Units", "Calls", "Mean", "Model", "90th percentile", "Model", "Calls by unit")
    for name, (stations, where) in CASES.items():
        draft = runcard.init(folder / "calls.csv", stations=folder / stations, where=where)
        test = runcard.backtest(draft.problem, fit=True)
        groups = {"All": (test.recorded, test.simulated)} | {
            f"Priority {one}": (own, test.simulated["by_priority"][one])
            for one, own in test.recorded["by_priority"].items()
        }
        for label, pair in groups.items():
            figures = (
                f"{one[key]:.2f}" for key in ("mean_response", "response_p90") for one in pair
            )
            has_units = label == "All" and test.unit_correlation
            row(name, label, *figures, f"r = {test.unit_correlation:.2f}" if has_units else "")


def print_fleets(folder):
    """The log does not settle the ambulances' fleet, so several are tried."""
    header("Ambulances", "Verdict", "Failed checks", "20% more calls cost, in minutes")
    stations, where = CASES["Ambulances"]
    for units in (None, 24, 26, 30, 36):
        draft = runcard.init(
            folder / "calls.csv", stations=folder / stations, where=where, units=units
        )
        test = runcard.backtest(draft.problem, fit=True)
        today = (test.problem, test.plan)
        more = runcard.what_if(*today, scenario="demand=+20%")
        change = runcard.compare({"today": today, "more": more}).differences["more"][
            "mean_response"
        ]
        row(
            f"{units} round the clock" if units else f"Up to {draft.problem.units}, by the log",
            test.verdict,
            ", ".join(f"`{check.name}`" for check in test.checks if check.passed is False),
            "{:.2f} ({:.2f} to {:.2f})".format(change["change"], *change["plausible"]),
        )


def print_times(folder):
    """Time the whole command, beside a release's. The first run of each compiles."""
    header("`backtest --fit` on", f"In {RELEASE}", "Today", "Ratio")
    city = folder.parent / "made-up-cities" / "unlogged"
    logs = {
        name: [folder / "calls.csv", f"--stations={folder / stations}"]
        + [f"--where={one}" for one in where]
        for name, (stations, where) in CASES.items()
    }
    logs["`unlogged`"] = [city / "calls.csv", f"--stations={city / 'counts.csv'}"]
    logs["`unlogged`"].append(f"--hospitals={city / 'hospitals.csv'}")
    with tempfile.TemporaryDirectory() as scratch:
        unpack_release(Path(scratch))
        for name, inputs in logs.items():
            before, now = (seconds_to_fit(inputs, library) for library in (scratch, ""))
            row(name, f"{before:.1f} s", f"{now:.1f} s", f"{now / before:.1f}")


def seconds_to_fit(inputs, library):
    def run(*arguments):
        start, code = time.perf_counter(), "from runcard.cli import main; main()"
        settings = os.environ | {"PYTHONPATH": library}
        command = [sys.executable, "-Pc", code, *map(str, arguments)]
        subprocess.run(command, env=settings, capture_output=True, check=True)
        return time.perf_counter() - start

    with tempfile.TemporaryDirectory() as out:
        run("init", *inputs, "--out", out)
        return min(run("backtest", Path(out, "problem.toml"), "--fit") for _ in range(2))


def main():
    for part in (print_levels, print_fleets, print_times):
        part(public_path("sf-calls").parent)
