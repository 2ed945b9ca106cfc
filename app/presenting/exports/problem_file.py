"""A drafted problem as a problem file, with its tables."""

import json
import os
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from runcard.models.checks.phrases import printable
from runcard.presenting.exports.file_text import csv_text, frame_text, json_text
from runcard.presenting.exports.geojson import feature, polygons
from runcard.reading.tables.area_column import SAVED_HEADING
from runcard.results.studies import Draft

_COMMENTS = {
    "units": "How many ambulances are on duty.",
    "calls_per_hour": "The mean over the log.",
    "service_minutes": "How long a call keeps its units, from dispatch until they are free.",
    "threshold_minutes": "The response standard.",
    "turnout_minutes": "Added to every drive.",
    "handling_minutes": "From the call to the dispatch.",
    "when_busy": 'Calls wait for a unit. With "lost", another service takes them.',
    "dispatch_from": 'With "site", a unit is back at its site as soon as it clears.',
    "on_scene_minutes": "From arrival, until the unit leaves for hospital or clears.",
    "transport_minutes": "The mean drive to hospital.",
    "optimise": "solve plans on simulated days.",
    "metric": 'Straight lines. For road times, put roads = "FILE" in place of these keys.',
    "unit": "Of the travel figures.",
    "unreachable": "An empty cell means that there is no route.",
    "service_cv": "The spread of the log's service times.",
    "hourly_profile": "The call rate in each hour from (Monday) midnight, over its mean.",
}


def draft_files(draft: Draft, folder: Path) -> dict[str, str]:
    log = draft.account.table
    left_out = [("file", log.line_word, "left_out_of", "why"), *sorted(draft.account.left_out)]
    texts = {
        "problem.toml": "\n".join(_problem_lines(draft, folder)) + "\n",
        **{f"{name}.csv": frame_text(table) for name, table in draft.tables.items()},
        "left_out.csv": csv_text(row if log.files else row[1:] for row in left_out),
    }
    if draft.outlines:
        zones = draft.tables["zones"].filter(["zone", "demand", SAVED_HEADING]).to_dict("records")
        features = [
            feature(polygons(rings), **{str(key): value for key, value in zone.items()})
            for rings, zone in zip(draft.outlines, zones, strict=True)
        ]
        del texts["zones.csv"]
        texts["zones.geojson"] = json_text(
            {"type": "FeatureCollection", "features": features}, None
        )
    return texts


def _problem_lines(draft: Draft, folder: Path) -> Iterator[str]:
    for title, facts in (("Found", draft.account.found), ("Assumed", draft.account.assumed)):
        yield f"# {title} by runcard init:"
        for sentence in facts:
            yield textwrap.fill(
                printable(sentence), 96, initial_indent="# - ", subsequent_indent="#   "
            )
    top = {
        key: one for key, one in draft.top.items() if key != "units" or "fleet" not in draft.tables
    }
    yield from ("", "format = 1", *_lines(top))
    if "when_busy" not in draft.top:
        yield '# when_busy = "queue"  # If calls wait for a unit, and no other service takes them.'
    zones = "zones.geojson" if draft.outlines else "zones.csv"
    yield from ("", "[zones]", f'file = "{zones}"  # Demand is the number of calls in the log.')
    yield from ("", "[sites]", 'file = "sites.csv"  # Add rows for sites that you could open.')
    if "fleet" in draft.tables:
        yield from ("", "[fleet]", 'file = "fleet.csv"  # Today\'s units, with their hours.')
    travel = dict(draft.travel)
    if "roads" in travel:
        travel["roads"] = seen_from(folder, Path(travel["roads"]))
    yield from ("", "[travel]", *_lines(travel))
    if "hospitals" in draft.tables:
        yield from ("", "[hospitals]", 'file = "hospitals.csv"')
    if "response_minutes" in draft.tables.get("clean_calls", ()):
        yield from ("", "[backtest]", 'call_log = "clean_calls.csv"  # What was recorded.')
        if "unplaced_calls" in draft.tables:
            yield 'unplaced_calls = "unplaced_calls.csv"  # Only a review can count these.'
    if draft.simulation:
        yield from (
            "",
            "[simulation]  # Only the simulator uses these.",
            *_lines(draft.simulation),
        )


def seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        return path.resolve().as_posix()


def _lines(keys: Mapping[str, Any]) -> Iterator[str]:
    for key, value in sorted(keys.items(), key=lambda item: item[0] == "priorities"):
        comment = f"  # {_COMMENTS[key]}" if key in _COMMENTS else ""
        if key == "priorities":
            for priority in value:
                yield from ("", "[[simulation.priorities]]", *_pairs(priority))
        elif key == "shifts":
            yield from ("shifts = [", *(f"  {{{', '.join(_pairs(one))}}}," for one in value), "]")
        elif isinstance(value, list):
            rows = (", ".join(map(str, value[at : at + 12])) for at in range(0, len(value), 12))
            yield from (f"{key} = [{comment}", *(f"  {row}," for row in rows), "]")
        else:
            yield _pairs({key: value})[0] + comment


def _pairs(keys: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
