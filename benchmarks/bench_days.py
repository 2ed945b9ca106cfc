"""Planning on simulated days, in two minutes each. The figures are from other calls again."""

import runcard
from runcard.models.data.case import today

from common import header, public, public_path, row

LIMIT = {"time_limit": 120}
CHECK = {"calls": 100_000, "replications": 20, "seed": 99}


def show(name, problem, plan):
    result = runcard.simulate(problem, plan, **CHECK)
    found, high = result.measures, result.intervals["mean_response"][1]
    mean = f"{found.mean_response:.3f} ± {high - found.mean_response:.3f}"
    row(name, mean, f"{found.coverage:.1%}", f"{found.response_p90:.1f}")


def main():
    day = runcard.read_problem(public_path("austin").with_name("day.toml"))
    header("Plan for `austin/day.toml`", "Mean response", "Within 8 minutes", "90th percentile")
    show("`solve`", day, runcard.solve(day, **LIMIT).plan)
    show("`solve --model simulated`", day, runcard.solve(day, model="simulated", **LIMIT).plan)
    for seed, lengths in ((0, [12]), (1, [12]), (2, [12]), (0, [12, 10, 8])):
        result = runcard.schedule(day, unit_hours=600, shift_hours=lengths, seed=seed, **LIMIT)
        if (seed, lengths) == (0, [12]):
            show("12-hour shifts that follow demand", day, result.gains["simple"].other.plan)
        hours = ",".join(map(str, lengths))
        show(f"`schedule --shift-hours {hours} --seed {seed}`", day, result.plan)
    city = public("auckland")
    header("Objective for `auckland`", "High priority in time", "Gain over `existing`")
    for aim in ("response", "coverage:high"):
        plan = runcard.solve(city, model="simulated", objective=aim, **LIMIT).plan
        cases = {"today": (city, today(city)[1]), "plan": (city, plan)}
        found = runcard.compare(cases, **CHECK | {"calls": 20_000})
        gain = found.differences["plan"]["by_priority.high.coverage"]
        share = found.results["plan"].measures.by_priority["high"]["coverage"]
        row(
            f"`{aim}`",
            f"{share:.1%}",
            f"{gain['change']:+.2%} ± {gain['high'] - gain['change']:.2%}",
        )
