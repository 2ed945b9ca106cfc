"""What a post list gains and costs, and how fast the compiled engine follows one."""

import numpy as np

import runcard
from runcard.models.data.case import today, validated_case
from runcard.simulation.calls import Calls, joined
from runcard.simulation.engines import compiled_loop
from runcard.simulation.record import Record
from runcard.simulation.setup import setup_of

from common import header, public_path, row, timed

SECONDS, CALLS = 90, 40_000
SEARCHES = [
    ("utrecht", "coverage", 7),
    ("utrecht", "response", 4),
    ("auckland", "coverage:high", 5),
]


def problem_of(name):
    return runcard.read_problem(public_path(name), {"simulation.call_log": None})


def print_searches():
    """Judge each plan again on other calls, and return the first list."""
    header("Case", "Plan", "Mean", "Late", "Idle moves", "Driving while free")
    plans = []
    for name, aim, moves in SEARCHES:
        found = runcard.move_up(
            problem_of(name), objective=aim, max_moves_a_day=moves, time_limit=SECONDS
        )
        plans.append(found.plan)
        still = next(level["move_up"] for level in found.move_levels if level["name"] == "none")
        cases = {
            "Today": found.gains["today"].other,
            "The best fixed sites": found.gains["fixed"].other,
            "A list, no idle moves": (
                found.problem,
                runcard.Plan(found.plan.units, {}, move_up=still),
            ),
            f"A list, at most {moves}": found,
        }
        for label, result in runcard.compare(cases, calls=50_000, seed=1).results.items():
            measures = result.measures
            own = measures.by_priority.get("high", measures)
            row(
                f"`{name}`, `{aim}`" if label == "Today" else "",
                label,
                f"{own['mean_response']:.2f}",
                f"{1 - own['coverage']:.1%}",
                f"{measures.moves_per_unit_day:.1f}",
                f"{measures.free_driving_minutes:.0f}",
            )
    return plans[0]


def print_speeds(plan):
    problem = problem_of("utrecht")
    rules = {
        "No idle moves": {},
        "One move, of up to 20 minutes": {"moves": 1, "longest_minutes": 20},
        "The rule that was found": plan.move_up,
    }
    cases = {"No list": today(problem)} | {
        name: validated_case(
            problem, runcard.Plan(plan.units, {}, move_up={"posts": plan.move_up["posts"], **rule})
        )
        for name, rule in rules.items()
    }
    setups = [setup_of(*case) for case in cases.values()]
    calls = joined(Calls(setups[0].demand, 0, 0).next(CALLS, 1))

    def seconds(setup):
        tables = (setup.service, setup.grid, setup.plan, calls)
        return timed(lambda: compiled_loop(setup.plan)(*tables, 0, CALLS, Record.blank(CALLS)))[1]

    times = np.median([list(map(seconds, setups)) for _ in range(60)], axis=0)
    header("`utrecht`", "Calls a second", "Share of the speed with no list")
    for name, time in zip(cases, times, strict=True):
        row(name, f"{CALLS / time:,.0f}", f"{times[0] / time:.2f}")


def main():
    print_speeds(print_searches())
