"""A review of the log, in words and tables."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.notes import WarningNote
from runcard.presenting.summaries.first_page import FirstPage, Tile
from runcard.presenting.text.blocks import Block, Conclusion, Grid
from runcard.presenting.text.figures import only_standard
from runcard.presenting.text.notes import noted, sentences, warnings_in
from runcard.presenting.text.plain_figures import duration, rounded, short_label
from runcard.results.review import Review

# Each cause as a table names it, and what would help.
CAUSE_WORDS = {
    "handling": ("Slow call handling", "Quicker call-taking"),
    "no_unit_free": ("No unit free", "More hours at busy times"),
    "turnout": ("Slow turnout", "Quicker turnout"),
    "nearest_busy": ("Nearest unit busy", "Another unit nearby, or move-up"),
    "too_far": ("Too far from a station", "A nearer station"),
    "slow_drive": ("Slow drive", "A look at routes and access"),
}
_FIGURES = ("mean_response", "response_p90", "coverage")
_HEADER = ["Calls", "Mean", "9 in 10 within", "In time"]
_MOST_NAMED, _MOST_AREAS = 3, 15
_HOURS_TOGETHER = 3


def review_blocks(review: Review, most_areas: int | None = _MOST_AREAS) -> list[Block]:
    return [
        Conclusion(" ".join([review_answer(review), *_context(review)])),
        *period_grids(review),
        causes_grid(review),
        areas_grid(review, most_areas),
        *noted(review.typed_notes),
    ]


def review_first_page(review: Review) -> FirstPage:
    recorded, earlier = review.recorded, review.earlier
    tiles = [
        Tile(
            short_label(name),
            rounded(name, recorded[name]),
            f"Before: {rounded(name, earlier[name])}" if earlier else "",
        )
        for name in ("mean_response", "coverage", "response_p90")
    ]
    plain = sentences(note for note in review.typed_notes if not isinstance(note, WarningNote))
    return FirstPage(
        question=f"How did we do{_dates(review)}?",
        answer=[review_answer(review, with_dates=False)],
        detail=[" ".join(_context(review))],
        tiles=[
            *tiles,
            Tile(
                "Late calls", f"{sum(review.late_by_cause.values()):,}", f"of {recorded['calls']:,}"
            ),
        ],
        who_heading="Who was worst served, and why",
        who=list(worst_served(review)),
        trust=[
            "The figures are counted from the log, with no model. A cause is the step of the call "
            "that most exceeded what is usual for its priority, so it is a likely cause and "
            "no proof.",
            *plain,
        ],
        warnings=warnings_in(review.typed_notes),
    )


def _day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def _dates(review: Review) -> str:
    if review.start is None or review.end is None:
        return ""
    return (
        f" on {_day(review.end)}"
        if review.start == review.end
        else f" from {_day(review.start)} to {_day(review.end)}"
    )


def review_answer(review: Review, with_dates: bool = True) -> str:
    recorded = review.recorded
    standard = only_standard(review.problem)
    within = "in time" if standard is None else f"within {standard:g} minutes"
    return (
        f"Of {counted(recorded['calls'], 'call')}{_dates(review) if with_dates else ''}, "
        f"{recorded['coverage']:.1%} were reached "
        f"{within}. The mean response was {recorded['mean_response']:.1f} minutes."
    )


def _context(review: Review) -> Iterator[str]:
    """Say how much of a difference would be chance, and whether the days before were different."""
    minutes, share = review.margins["mean_response"], review.margins["coverage"]
    if minutes < float("inf"):
        yield (
            f"Chance alone could move the share by {100 * share:.1f} points, and the mean by "
            f"{duration(minutes)}."
        )
    if earlier := review.earlier:
        change = review.recorded["mean_response"] - earlier["mean_response"]
        verdict = (
            "The difference in the mean could be chance."
            if abs(change) <= 2**0.5 * minutes
            else f"So responses were {duration(abs(change))} "
            f"{'slower' if change > 0 else 'faster'} than before."
        )
        yield (
            f"In as many days just before, they were {earlier['coverage']:.1%} and "
            f"{earlier['mean_response']:.1f} minutes. {verdict}"
        )


def _main_cause(by_cause: Mapping[str, int]) -> tuple[str, int]:
    cause = max(by_cause, key=by_cause.__getitem__)
    return CAUSE_WORDS[cause][0], by_cause[cause]


def worst_served(review: Review) -> Iterator[str]:
    if not (late := sum(review.late_by_cause.values())):
        yield "No call was late."
        return
    for area in (area for area in review.areas[:_MOST_NAMED] if area["late"]):
        cause, count = _main_cause(area["late_by_cause"])
        yield (
            f"{area['area']}: {area['late']:,} of {counted(area['calls'], 'call')} late "
            f"({1 - area['coverage']:.0%}). Commonest cause: {cause.lower()}, for {count:,}."
        )
    causes = sorted(review.late_by_cause.items(), key=lambda item: -item[1])[:_MOST_NAMED]
    named = [f"{CAUSE_WORDS[cause][0].lower()} ({n / late:.0%})" for cause, n in causes if n]
    yield f"Over all areas, the commonest causes were {listed(named)}."
    hours, shares = review.recorded["by_hour"], {}
    for start in range(24):
        own = [
            one for step in range(_HOURS_TOGETHER) if (one := hours.get(str((start + step) % 24)))
        ]
        if calls := sum(one["calls"] for one in own):
            shares[start] = sum(one["calls"] * (1 - one["coverage"]) for one in own) / calls
    worst = max(shares, key=shares.__getitem__)
    yield (
        f"The worst hours were from {worst:02}:00 to {(worst + _HOURS_TOGETHER) % 24:02}:00, with "
        f"{shares[worst]:.0%} late."
    )


def _cells(figures: Mapping[str, Any]) -> list[str]:
    return [
        f"{figures['calls']:,}",
        *(rounded(name, figures[name], unit=False) for name in _FIGURES),
    ]


def period_grids(review: Review) -> list[Grid]:
    """Tabulate the figures by priority, by week and by hour."""
    kinds = {
        "by_priority": ("By priority", "Priority", "{}"),
        "by_week": ("By week", "Week from Monday" if review.start else "Week", "{}"),
        "by_hour": ("By hour of the call", "From", "{:0>2}:00"),
    }
    return [
        Grid(
            title,
            [heading, *_HEADER],
            [[label.format(name), *_cells(own)] for name, own in groups.items()],
        )
        for kind, (title, heading, label) in kinds.items()
        if (groups := review.recorded[kind])
    ]


def causes_grid(review: Review) -> Grid:
    late = max(sum(review.late_by_cause.values()), 1)
    rows = [
        [*CAUSE_WORDS[cause], f"{count:,}", f"{count / late:.0%}"]
        for cause, count in sorted(review.late_by_cause.items(), key=lambda item: -item[1])
    ]
    return Grid("Why calls were late", ["Cause", "What would help", "Calls", "Share"], rows, 2)


def areas_grid(review: Review, most: int | None = None) -> Grid:
    rows = [
        [
            area["area"],
            _main_cause(area["late_by_cause"])[0] if area["late"] else "",
            f"{area['calls']:,}",
            f"{area['mean_response']:.1f}",
            f"{1 - area['coverage']:.0%}",
        ]
        for area in review.areas[:most]
    ]
    more = len(review.areas) - len(rows)
    footnote = "An area with few calls ranks lower than its share of late ones, which may be luck."
    return Grid(
        "Areas, the worst served first",
        ["Area", "Commonest cause", "Calls", "Mean", "Late"],
        rows,
        2,
        footnote + (f" There are {more:,} more." if more else ""),
    )
