"""A back-test in words and tables. It ends in its verdict."""

from collections.abc import Mapping
from typing import Any

from runcard.models.checks.phrases import counted, listed
from runcard.presenting.summaries.first_page import FirstPage, Tile
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.notes import noted, warnings_in
from runcard.presenting.text.plain_figures import rounded, short_label
from runcard.presenting.text.standing_notes import errors_in_words
from runcard.results.backtest import Backtest
from runcard.validation.backtest.figures import errors_of
from runcard.validation.backtest.verdict import MATCHES, TOO_SHORT, Check

_HEADER = ["Calls", "Mean", "Model", "90th", "Model", "In time", "Model"]
_PLANS = {"given": "the plan given", "today": "today's plan", "solve": "a plan that was solved for"}
_OPENINGS = {
    "matches": "The model matches the record.",
    "rough": "The model is only roughly right.",
    "far-off": "The model is far off. Do not plan with it yet.",
    "too-short": "The log is too short to tell whether the model is right.",
}
# Each check's row in the table, what a sentence calls it, and the form of its figures.
_CHECKS = {
    "mean_response": ("Mean response", "the mean response", ".1f"),
    "response_p90": ("90th percentile", "the 90th percentile", ".1f"),
    "coverage": ("In time", "the share in time", ".0%"),
    "lost": ("Given no unit", "calls given no unit", ".0%"),
    "load_slope": ("Minutes that a busy unit adds", "how response rises with load", ".2f"),
    "by_area": ("Mean near the site furthest off", "the pattern by area", ".1f"),
    "by_hour": ("Mean in the hour furthest off", "the pattern by hour", ".1f"),
    "fleet": ("Units", "the number of units", ".1f"),
    "unit_homes": ("Units back in the same area", "whether units keep to their sites", ".0%"),
    "travel": ("Mean drive: by the table, and as fitted", "the travel times", ".1f"),
}
_RESULTS = {True: "passed", False: "FAILED", None: "too short to tell"}
_MOST_ROWS = 12


def backtest_blocks(test: Backtest) -> list[Block]:
    return [
        what_was_replayed(test),
        *fit_grids(test),
        *fit_in_words(test),
        overall_grid(test),
        *detail_grids(test, _MOST_ROWS),
        checks_grid(test),
        *noted(test.typed_notes),
        f"Verdict: {verdict_in_words(test)}",
    ]


def backtest_first_page(test: Backtest) -> FirstPage:
    labels = {"by_area": "Near {}", "by_hour": "In the hour from {:0>2}:00"}
    return FirstPage(
        question="Does the model match the records?",
        answer=[verdict_in_words(test)],
        detail=fit_in_words(test),
        tiles=[
            Tile(
                short_label(name),
                rounded(name, test.simulated[name]),
                f"Recorded {rounded(name, test.recorded[name])}",
            )
            for name in ("mean_response", "coverage", "response_p90")
        ],
        who_heading="Where and when it is furthest off",
        who=[
            f"{labels[check.name].format(check.where)}, the record's mean is "
            f"{check.recorded:.1f} minutes, and the model's {check.simulated:.1f}."
            for check in test.checks
            if check.name in labels and check.where
        ],
        trust=[what_was_replayed(test)],
        warnings=warnings_in(test.typed_notes),
    )


def what_was_replayed(test: Backtest) -> str:
    half = " They are from its later half, which the fit never saw." if test.fitted else ""
    return (
        f"The log was replayed on {_PLANS[test.plan_source]}. The figures are of "
        f"{test.recorded['calls']:,} calls that show a response.{half}"
    )


def fit_grids(test: Backtest) -> list[Grid]:
    if not test.fitted:
        return []
    how = (
        "Each drive was set against the distance from its unit's own site."
        if test.fit_method == "homes"
        else "The log does not show where drives began, so the fit went through the simulator."
    )
    rows = [[key, f"{value:g}"] for key, value in test.fitted.items()]
    return [Grid("Fitted on the earlier half of the log", ["Key", "Value"], rows, footnote=how)]


def fit_in_words(test: Backtest) -> list[str]:
    """Say what the fit found beyond the pace of the roads."""
    keys, found = test.fitted or {}, []
    if minutes := keys.get("simulation.unlogged_minutes"):
        found.append(
            f"Units seem to be unavailable for {counted(max(round(minutes), 1), 'minute')} a call "
            "more than the log shows. Restocking and meal breaks would do that."
        )
    if (power := keys.get("travel.power", 1)) < 1:
        found.append(
            "Long drives seem to be quicker for their length. Beyond its fixed minutes, a drive "
            f"that is twice as far takes {2**power:.1f} times as long."
        )
    return found


def checks_grid(test: Backtest) -> Grid:
    def row(check: Check) -> list[str]:
        label, _, form = _CHECKS[check.name]
        where = {"by_area": check.where, "by_hour": f"{check.where:0>2}:00"}.get(
            check.name, f"priority {check.where}"
        )
        return [
            f"{label}: {where}" if check.where else label,
            _RESULTS[check.passed],
            *(format(figure, form) for figure in (check.recorded, check.simulated)),
        ]

    footnote = (
        "The checks on sites and hours judge the scatter of them all, and show the worst. Those on "
        "units' areas and on drives look only for gross faults, so a wide gap may pass."
    )
    rows = list(map(row, test.checks))
    return Grid("Checks", ["", "Result", "Record", "Model"], rows, 2, footnote)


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
    calls = sorted(test.calls_by_site.items(), key=lambda row: -abs(row[1][0] - row[1][1]))
    units = [[site, f"{ours:,}", f"{theirs:,.0f}"] for site, (ours, theirs) in calls]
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
            "Calls answered by each site's units, furthest off first",
            ["Site", "Calls", "Model"],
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


def verdict_in_words(test: Backtest, advice: str = "Try --fit.") -> str:
    """Put the verdict into words, with `advice` if the model is unfitted and does not match."""
    recorded, simulated = dict(test.recorded), dict(test.simulated)
    words = f"{_OPENINGS[test.verdict]} Its {errors_in_words(*errors_of(recorded, simulated))}."
    levels = [check for check in test.checks if check.name in ("mean_response", "response_p90")]
    for name in dict.fromkeys(check.where for check in levels if check.where):
        errors = errors_of(recorded["by_priority"][name], simulated["by_priority"][name])
        words += f" For priority {name}, its {errors_in_words(*errors)}."
    failed, untold = (
        [_CHECKS[check.name][1] for check in test.checks if check.passed is result]
        for result in (False, None)
    )
    if failed:
        words += f" It fails on {listed(failed)}."
    if untold and test.verdict == MATCHES:
        words += f" The log is too short to tell about {listed(untold)}."
    if simulated["lost"] > 0.02:
        words += f' It gives {simulated["lost"]:.0%} of calls no unit: try when_busy = "queue".'
    if test.verdict not in (MATCHES, TOO_SHORT) and not test.fitted:
        words += f" {advice}"
    return words
