"""Changes that a fitted model predicts, beside the true ones, in cities whose truth is known."""

import made_up_city
import numpy as np
import pandas as pd

import runcard

from common import header, public_path, row

CITIES = ("plain", "long-drives", "unlogged")
CASES = [
    *((city, kind) for city in CITIES for kind in ("named", "counts")),
    ("everything", "counts"),
]
CALLS = 400_000
HABITS = {
    "Coast": made_up_city.Habits(),
    "Coast, drives bend": made_up_city.Habits(bends=True),
    "Coast, restocking and meals": made_up_city.Habits(False, 12, 30),
    "Coast, both": made_up_city.Habits(True, 12, 30),
}


def predicted(calls, stations, hospitals, scenarios, move_up=None):
    """Draft, fit and compare. Each scenario gets its change in the mean, and its range."""
    problem = runcard.init(calls, stations=stations, hospitals=hospitals).problem
    test = runcard.backtest(problem.replace(move_up=move_up), fit=True)
    cases = {name: runcard.what_if(test.problem, test.plan, scenario=name) for name in scenarios}
    found = runcard.compare({"today": (test.problem, test.plan)} | cases, calls=CALLS // 10)
    changes = (found.differences[name]["mean_response"] for name in scenarios)
    return test, np.array([[change["change"], *change["plausible"]] for change in changes])


def print_cases(cases, move_up=None):
    """`cases` yields a name, the three tables, and the true change of each scenario."""
    header("City", "Verdict", "Unlogged", "Power", "True changes", "Predicted, and plausible")
    rows, factors = [], []
    for name, tables, truth in cases:
        test, found = predicted(*tables, list(truth), move_up)
        row(
            name,
            test.verdict,
            test.fitted.get("simulation.unlogged_minutes", ""),
            test.fitted.get("travel.power", ""),
            ", ".join(f"{change:.2f}" for change in truth.values()),
            ", ".join("{:.2f} ({:.2f} to {:.2f})".format(*one) for one in found),
        )
        factors.append(f"{test.fitted['travel.factor']:.2f}")
        rows.append(np.column_stack([list(truth.values()), found]))
    true, change, low, high = np.concatenate(rows).T
    errors = np.abs(change / true - 1)
    print(
        f"\nChanges are {errors.mean():.0%} off on average, and {errors.max():.0%} at worst. The "
        f"ranges hold {((low <= true) & (true <= high)).sum()} of {len(true)}, and average "
        f"±{np.mean((high - low) / 2 / np.abs(change)):.0%} of the change. "
        f"The travel factors are {', '.join(factors)}."
    )


def given_cities(cases):
    folder = public_path("made-up-cities").parent
    truth = pd.read_csv(folder / "truth.csv").set_index(["city", "scenario"]).iloc[:, 0]
    for city, kind in cases:
        tables = [folder / city / f"{name}.csv" for name in ("calls", kind, "hospitals")]
        yield f"`{city}`, {kind}", tables, truth[city].to_dict()


def own_cities():
    for seed, (name, habits) in enumerate(HABITS.items(), 1):
        truth = made_up_city.true_changes(habits)
        for kind in ("named", "counts"):
            yield f"{name}, {kind}", made_up_city.export(habits, seed, named=kind == "named"), truth


def main():
    print_cases(own_cities())
    print_cases(given_cities(CASES))
    moving = [("move-up", "named"), ("move-up", "counts")]
    print_cases(given_cities(moving))
    posts = pd.read_csv(public_path("made-up-cities").parent / "move-up" / "posts.csv").site
    print("\nGiven its list, and no limit on moves:")
    print_cases(given_cities(moving), {"posts": posts, "moves": len(posts)})
