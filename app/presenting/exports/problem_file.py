"""A drafted problem as a problem file, with its tables."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from runcard.models.checks.phrases import printable
from runcard.presenting.exports.file_text import csv_text, frame_text, json_text
from runcard.presenting.exports.geojson import feature, polygons
from runcard.results.draft import Draft

_COMMENTS = {
    "units": "How many ambulances are on duty.",
    "calls_per_hour": "The mean over the log.",
    "service_minutes": "How long a call keeps a unit, from dispatch until it is free again.",
    "threshold_minutes": "The response standard.",
    "turnout_minutes": "Added to every drive.",
    "metric": 'Straight lines. For road times, put file = "travel.csv" in place of these keys.',
    "unit": "Of the travel figures.",
    "unreachable": "An empty cell means that there is no route.",
    "service_cv": "The spread of the log's service times.",
    "hourly_profile": "The call rate in each hour from (Monday) midnight, over its mean.",
}


def draft_files(draft: Draft) -> dict[str, str]:
    header = [draft.account.table.line_word, "left_out_of", "why"]
    texts = {
        "problem.toml": "\n".join(_problem_lines(draft)) + "\n",
        **{f"{name}.csv": frame_text(table) for name, table in draft.tables.items()},
        "left_out.csv": csv_text([header, *sorted(draft.account.left_out)]),
    }
    if draft.outlines:
        zones = draft.tables["zones"][["zone", "demand"]].itertuples(index=False)
        features = [
            feature(polygons(rings), zone=zone, demand=int(demand))
            for rings, (zone, demand) in zip(draft.outlines, zones, strict=True)
        ]
        del texts["zones.csv"]
        texts["zones.geojson"] = json_text(
            {"type": "FeatureCollection", "features": features}, None
        )
    return texts


def _problem_lines(draft: Draft) -> Iterator[str]:
    for title, facts in (("Found", draft.account.found), ("Assumed", draft.account.assumed)):
        yield f"# {title} by runcard init:"
        for sentence in facts:
            yield textwrap.fill(
                printable(sentence), 96, initial_indent="# - ", subsequent_indent="#   "
            )
    yield from ("", "format = 1", *_lines(draft.top))
    yield (
        '# when_busy = "queue"  # If calls wait for a unit. Otherwise another service takes them.'
    )
    zones = "zones.geojson" if draft.outlines else "zones.csv"
    yield from ("", "[zones]", f'file = "{zones}"  # Demand is the number of calls in the log.')
    yield from ("", "[sites]", 'file = "sites.csv"  # Add rows for sites that you could open.')
    yield from ("", "[travel]", *_lines(draft.travel))
    if draft.simulation:
        yield from (
            "",
            "[simulation]  # Only the simulator uses these.",
            *_lines(draft.simulation),
        )


def _lines(keys: Mapping[str, Any]) -> Iterator[str]:
    for key, value in keys.items():
        comment = f"  # {_COMMENTS[key]}" if key in _COMMENTS else ""
        if isinstance(value, list):
            rows = (", ".join(map(str, value[at : at + 12])) for at in range(0, len(value), 12))
            yield from (f"{key} = [{comment}", *(f"  {row}," for row in rows), "]")
        else:
            yield f"{key} = {json.dumps(value)}{comment}"
