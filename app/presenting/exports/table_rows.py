"""Each kind of result as the rows of a table, for a data frame or a CSV file."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from runcard.models.data.measures import SINGLE, single_names
from runcard.models.data.problem import Problem
from runcard.presenting.exports.file_text import csv_text
from runcard.presenting.exports.run_cards import card_rows
from runcard.results.backtest import Backtest
from runcard.results.plan import Result
from runcard.results.studies import Comparison, Frontier, named_plans, values_on

if TYPE_CHECKING:
    import pandas as pd

Rows = list[dict[str, Any]]


def as_frame(rows: Rows) -> "pd.DataFrame":
    import pandas as pd  # It is slow to import.

    return pd.DataFrame(rows)


def comparison_rows(comparison: Comparison) -> Rows:
    return [
        {"case": name, "measure": measure, "value": result.measures[measure]}
        | _in_columns(comparison.differences.get(name, {}).get(measure, {}))
        for name, result in comparison.results.items()
        for measure in single_names(vars(result.measures))
    ]


def _in_columns(difference: Mapping[str, Any]) -> dict[str, Any]:
    cells = dict(difference)
    ends = zip(("plausible_low", "plausible_high"), cells.pop("plausible", ()), strict=False)
    return cells | dict(ends)


def frontier_rows(frontier: Frontier) -> Rows:
    return [
        {"plan": name, "cards": kind, "sites": ",".join(result.plan.units.values())}
        | dict(zip(("first", "second"), values_on(frontier, result), strict=True))
        | {measure: result.measures[measure] for measure in SINGLE}
        for kind, results in named_plans(frontier).items()
        for name, result in results.items()
    ]


def zone_rows(result: Result) -> Rows:
    no_cards = [["zone"], *([zone] for zone in result.problem.zones)]
    header, *cards = no_cards if result.plan.move_up else card_rows(result.plan)
    means, shares = result.measures.zone_response, result.problem.call_share.tolist()
    return [
        {"zone": zone, "call_share": share, "mean_response": means[zone]}
        | dict(zip(header[1:], card, strict=True))
        for (zone, *card), share in zip(cards, shares, strict=True)
    ]


def backtest_rows(test: Backtest) -> Rows:
    def row(by: str, name: str, recorded: Any, simulated: Any) -> dict[str, Any]:
        sides = (("recorded", recorded), ("simulated", simulated))
        names = ("mean_response", "response_p90", "coverage")
        figures = {f"{side}_{one}": found[one] for one in names for side, found in sides}
        return {"by": by, "group": name, "calls": recorded["calls"]} | figures

    return [row("all", "", test.recorded, test.simulated)] + [
        row(kind.removeprefix("by_"), name, own, test.simulated[kind][name])
        for kind in ("by_priority", "by_hour", "by_area")
        for name, own in test.recorded[kind].items()
    ]


def travel_text(problem: Problem) -> str:
    """Write travel minutes as CSV, before any factor or fixed minutes. No route is left empty."""
    minutes = problem.inputs.in_minutes(problem.inputs.travel).round(3).tolist()
    rows = ([zone, *row] for zone, row in zip(problem.zones, minutes, strict=True))
    return csv_text([["zone", *problem.sites], *rows])
