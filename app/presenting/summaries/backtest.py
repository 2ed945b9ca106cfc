"""A back-test in words and tables. It ends in its verdict."""

from collections.abc import Mapping
from typing import Any

from runcard.models.data.fingerprint import tested_part
from runcard.models.data.problem import Problem
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.notes import noted
from runcard.results.backtest import Backtest
from runcard.validation.backtest.figures import FEWEST_JUDGED, errors_of

_HEADER = ["Calls", "Mean", "Model", "90th", "Model", "In time", "Model"]
_PLANS = {"given": "the plan given", "today": "today's plan", "solve": "a plan that was solved for"}
_OPENINGS = {
    "matches": "The model matches the record.",
    "rough": "The model is only roughly right.",
    "far-off": "The model is far off. Do not plan with it yet.",
}
_MOST_ROWS = 12


def backtest_blocks(test: Backtest) -> list[Block]:
    return [
        what_was_replayed(test),
        *fit_blocks(test),
        overall_grid(test),
        *detail_grids(test, _MOST_ROWS),
        *noted(test.typed_notes),
        f"Verdict: {verdict_in_words(test)}",
    ]


def what_was_replayed(test: Backtest) -> str:
    half = " They are from its later half, which the fit never saw." if test.fitted else ""
    return (
        f"The log was replayed on {_PLANS[test.plan_source]}. The figures are of "
        f"{test.recorded['calls']:,} calls that show a response.{half}"
    )


def fit_blocks(test: Backtest) -> list[Block]:
    if not test.fitted:
        return []
    how = (
        "Each drive was set against the distance from its unit's own site."
        if test.fit_method == "homes"
        else "The log does not show where drives began, so the fit went through the simulator."
    )
    rows = [[key, f"{value:g}"] for key, value in test.fitted.items()]
    return [Grid("Fitted on the earlier half of the log", ["Key", "Value"], rows, footnote=how)]


def overall_grid(test: Backtest) -> Grid:
    rows = [_row("All calls", test.recorded, test.simulated)] + [
        _row(f"Priority {name}", own, test.simulated["by_priority"][name])
        for name, own in test.recorded["by_priority"].items()
    ]
    footnote = "Times are minutes. 90th is the time within which 9 in 10 responses came."
    return Grid("Recorded, and the model beside it", ["", *_HEADER], rows, footnote=footnote)


def detail_grids(test: Backtest, most: int | None = None) -> list[Grid]:
    """Tabulate the back-test by hour, area and unit. `most` keeps only those furthest off."""
    recorded, simulated = test.recorded, test.simulated
    hours = [
        _row(f"{int(h):02}:00", own, simulated["by_hour"][h])
        for h, own in recorded["by_hour"].items()
    ]

    def minutes_off(area: str) -> float:
        own, model = recorded["by_area"][area], simulated["by_area"][area]
        return -abs(own["mean_response"] - model["mean_response"]) * own["calls"]

    areas = [
        _row(name, recorded["by_area"][name], simulated["by_area"][name])
        for name in sorted(recorded["by_area"], key=minutes_off)
    ]
    calls = [
        (name, count, simulated["by_unit"][name]) for name, count in recorded["by_unit"].items()
    ]
    units = [
        [u, f"{a:,}", f"{b:,.0f}"]
        for u, a, b in sorted(calls, key=lambda row: -abs(row[1] - row[2]))
    ]
    fit = (
        ""
        if test.unit_correlation is None
        else f"The two correlate at {test.unit_correlation:.2f}."
    )
    grids = [
        Grid("By hour of the call", ["From", *_HEADER], hours),
        Grid(
            "By nearest site, furthest off first",
            ["Site", *_HEADER],
            areas[:most],
            1,
            _rest(areas, most),
        ),
        Grid(
            "Calls by unit, furthest off first",
            ["Unit", "Calls", "Model"],
            units[:most],
            1,
            f"{fit} {_rest(units, most)}".strip(),
        ),
    ]
    return [grid for grid in grids if grid.rows]


def _rest(rows: list[list[str]], most: int | None) -> str:
    return f"And {len(rows) - most} more, which --out saves." if most and len(rows) > most else ""


def _row(label: str, recorded: Mapping[str, Any], simulated: Mapping[str, Any]) -> list[str]:
    forms = {"mean_response": ".1f", "response_p90": ".1f", "coverage": ".0%"}
    cells = (
        format(side[name], form) for name, form in forms.items() for side in (recorded, simulated)
    )
    return [label, f"{recorded['calls']:,}", *cells]


def errors_in_words(mean: float, p90: float) -> str:
    def off(error: float) -> str:
        return f"{abs(error):.1%} {'above' if error > 0 else 'below'}"

    return f"mean response is {off(mean)} the recorded one, and its 90th percentile {off(p90)}"


def verdict_in_words(test: Backtest, advice: str = "Try --fit.") -> str:
    """Put the verdict into words, with `advice` if the model is unfitted and does not match."""
    recorded, simulated = dict(test.recorded), dict(test.simulated)
    words = f"{_OPENINGS[test.verdict]} Its {errors_in_words(*errors_of(recorded, simulated))}."
    errors = {
        name: errors_of(own, simulated["by_priority"][name])
        for name, own in recorded["by_priority"].items()
        if own["calls"] >= FEWEST_JUDGED
    }
    if test.verdict != "matches" and len(errors) > 1:
        worst = max(errors, key=lambda name: max(2 * abs(errors[name][0]), abs(errors[name][1])))
        words += f" For priority {worst}, its {errors_in_words(*errors[worst])}."
    if simulated["lost"] > 0.02:
        words += f' It gives {simulated["lost"]:.0%} of calls no unit: try when_busy = "queue".'
    if test.verdict != "matches" and not test.fitted:
        words += f" {advice}"
    return words


def standing_of(problem: Problem) -> tuple[str, bool]:
    """What every report says of the back-test, and whether that is a warning."""
    if (last := problem.inputs.provenance.last_backtest) is None:
        return (
            "This model has not been back-tested against recorded responses, so its minutes may "
            "not be your service's.",
            False,
        )
    errors = errors_in_words(last["mean_error"], last["p90_error"])
    unseen = " that the fit never saw" if last["fitted"] else ""
    found = f"back-tested on {last['calls']:,} recorded calls{unseen}: its {errors}."
    if last["fingerprint"] != tested_part(problem):
        return f"This model has changed since it was {found}", last["verdict"] == "far-off"
    caveat = "" if last["verdict"] == "matches" else " " + _OPENINGS.get(last["verdict"], "")
    return f"This model was {found}{caveat}", last["verdict"] == "far-off"
