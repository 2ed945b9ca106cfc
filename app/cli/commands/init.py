"""`runcard init`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run


def init(
    calls: Annotated[
        list[Path],
        Argument(
            metavar="CALLS...", help="The log, in one file or several: a time and a place a row."
        ),
    ],
    out: Annotated[Path, Option("--out", metavar="DIR", help="Where to write the problem.")],
    stations: Annotated[
        Path | None, Option("--stations", "--sites", metavar="FILE", help="The station list.")
    ] = None,
    travel: Annotated[
        Path | None, Option(metavar="FILE", help="Travel from each station to each zone.")
    ] = None,
    zones: Annotated[
        Path | None, Option(metavar="FILE", help="Your own zones, as points or polygons.")
    ] = None,
    roads: Annotated[
        Path | None, Option(metavar="FILE", help="An OpenStreetMap extract, or lines with speeds.")
    ] = None,
    hospitals: Annotated[
        Path | None, Option(metavar="FILE", help="The hospitals, with their positions.")
    ] = None,
    roster: Annotated[
        Path | None, Option(metavar="FILE", help="Today's units, with their stations and hours.")
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=A,B",
            help="Keep only these calls or stations. Also != and *. Repeatable.",
        ),
    ] = None,
    timezone: Annotated[
        str | None, Option(metavar="NAME", help="The local time zone, such as America/Chicago.")
    ] = None,
    units: Annotated[int | None, Option(metavar="N", help="The fleet. Default: today's.")] = None,
    service_minutes: Annotated[
        float | None, Option(metavar="X", help="Default: from the log's clear times.")
    ] = None,
    threshold_minutes: Annotated[
        float | None, Option(metavar="X", help="The response standard. Default 9.")
    ] = None,
    turnout_minutes: Annotated[
        float | None, Option(metavar="X", help="Default: the log's, or 0.")
    ] = None,
    dates: Annotated[
        str | None,
        Option(metavar="ORDER", help="day-first or month-first, if the log cannot tell."),
    ] = None,
    grid_km: Annotated[
        float | None, Option(metavar="X", help="Make the zones squares of this side.")
    ] = None,
    speed_kmh: Annotated[
        float | None, Option(metavar="X", help="To turn distances into times.")
    ] = None,
    travel_unit: Annotated[
        str | None, Option(metavar="U", help="Of --travel: min, s, h, m, km or mi.")
    ] = None,
    xy_unit: Annotated[str | None, Option(metavar="U", help="Of x and y: m, km, ft or mi.")] = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="TABLE.KEY=VALUE",
            help="How to read a table, such as calls.time=Received or stations.encoding=cp1252.",
        ),
    ] = None,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """Write a problem file and its tables, from a call log and a station list."""
    from runcard.reading.problems.overrides import parse_settings

    options = o.given(
        stations=stations,
        travel=travel,
        zones=zones,
        roads=roads,
        hospitals=hospitals,
        roster=roster,
        where=where,
        units=units,
        service_minutes=service_minutes,
        threshold_minutes=threshold_minutes,
        turnout_minutes=turnout_minutes,
        dates=dates,
        timezone=timezone,
        grid_km=grid_km,
        speed_kmh=speed_kmh,
        travel_unit=travel_unit,
        xy_unit=xy_unit,
    )
    job = partial(runcard.init, calls, overrides=parse_settings(settings or []), **options)
    draft = run(job, as_json, out, save=lambda draft: draft.save(out, force=force))
    if not as_json:
        path, has_records = out / "problem.toml", draft.problem.inputs.provenance.records
        step = f"backtest {path} --fit --out {out / 'fitted'}" if has_records else f"report {path}"
        print("\nNext: runcard", step)
