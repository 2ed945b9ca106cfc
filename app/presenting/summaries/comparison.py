"""A comparison in words and tables."""

from runcard.models.data.measures import OF_A_GROUP, label_of
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import everyday, figure, run_size, site_list, span
from runcard.presenting.text.notes import noted
from runcard.results.comparison import Comparison
from runcard.results.plan import Result


def comparison_blocks(comparison: Comparison) -> list[Block]:
    (base_name, base), *others = comparison.results.items()
    blocks: list[Block] = [_cases_grid(comparison)]
    for name, result in others:
        rows = [
            [
                label_of(measure),
                figure(measure, base.measures[measure]),
                figure(measure, result.measures[measure]),
                figure(measure, found["change"], sign="+"),
                span(measure, found["low"], found["high"], "+"),
                found["verdict"],
            ]
            for measure in compared(base, result)
            for found in [comparison.differences[name][measure]]
        ]
        header = ["Measure", base_name, name, "Change", "95% interval", "Verdict"]
        blocks.append(
            Grid(f"{name} against {base_name}", header, rows, 1, _conclusion(comparison, name))
        )
    blocks += _hours_grid(comparison)
    assert base.simulation
    blocks.append(
        f"{run_size(base.simulation)} Every case met the same calls. Each verdict has its own "
        "5% chance of calling a chance difference real."
    )
    return blocks + noted(
        note for result in comparison.results.values() for note in result.typed_notes
    )


def compared(base: Result, other: Result) -> list[str]:
    """The everyday measures, and those of the priorities that both have."""
    names = [name for name in base.measures.by_priority if name in other.measures.by_priority]
    own = [f"by_priority.{name}.{one}" for name in names for one in OF_A_GROUP[:3]]
    return [*dict.fromkeys(everyday(base.problem) + everyday(other.problem)), *own]


def _hours_grid(comparison: Comparison) -> list[Grid]:
    by_hour = {name: one.measures.by_hour for name, one in comparison.results.items()}
    if not all(by_hour.values()):
        return []
    rows = [
        [f"{hour:02}:00"]
        + [figure("mean_response", one[str(hour)]["mean_response"]) for one in by_hour.values()]
        for hour in range(24)
    ]
    return [Grid("Mean response by hour of the call", ["From", *by_hour], rows)]


def _cases_grid(comparison: Comparison) -> Grid:
    rows = []
    for name, result in comparison.results.items():
        means = [result, *([comparison.exact[name]] if comparison.exact else [])]
        rows.append(
            [name, site_list(result.plan)]
            + [str(result.problem.units), f"{result.problem.calls_per_hour:.4g}"]
            + [figure("mean_response", one.measures.mean_response) for one in means]
        )
    header = ["Case", "Sites", "Units", "Calls an hour", "Mean response"]
    return Grid("The cases", header + ["By exact hypercube"] * bool(comparison.exact), rows, 2)


def _conclusion(comparison: Comparison, name: str) -> str:
    found = comparison.differences[name]["mean_response"]
    if found["verdict"] not in ("better", "worse"):
        return "The difference in mean response is within chance."
    way = "faster" if found["change"] < 0 else "slower"
    seconds = 60 * abs(found["change"])
    amount = f"{seconds:.0f}" if seconds > 10 else f"{seconds:.2g}"
    return f"The mean response is {amount} seconds {way}, and the difference is real."
