"""San Francisco's second week, by a model that was fitted on its first."""

import runcard

from common import header, public_path, row

CASES = {
    "Engines": ("engines.csv", ["Unit Type=ENGINE", "Call Type=Medical Incident"]),
    "Ambulances": ("stations.csv", ["Unit Type=MEDIC,PRIVATE"]),
}


def main():
    folder = public_path("sf-calls").parent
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
