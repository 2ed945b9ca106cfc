"""The keys that describe the service: from the log where it shows them, or else assumed."""

from typing import Any

import numpy as np
import pandas as pd

from runcard.jobs.init.fleet import drafted_fleet
from runcard.jobs.init.inputs import InitKeys
from runcard.jobs.init.steps import simulation_keys, top_keys
from runcard.models.data.geography import Sites
from runcard.models.data.shifts import Shift, duty_by_hour
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.load import Load
from runcard.reading.call_logs.story import Story
from runcard.reading.problems.fleet_table import TodaysRoster

_SERVICE_MINUTES = 60.0
_FULLEST_QUEUE = 0.8


def service_keys(
    account: Account,
    keys: InitKeys,
    load: Load,
    story: Story | None,
    clean: pd.DataFrame,
    sites: Sites,
    stations: int,
    roster: TodaysRoster | None,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Work out the problem file's top-level keys, and those of its [simulation] table."""
    minutes = _service_minutes(account, keys, load)
    busy = load.calls_per_hour * minutes / 60
    if roster:
        units, shifts = roster.size(keys.units, "init"), list[dict[str, Any]]()
    else:
        units, shifts = drafted_fleet(account, keys, story, sites, stations, busy)
    measured = top_keys(account, story, clean) if story else {}
    if keys.threshold_minutes is None:
        account.assumed.append(
            "The response standard is 9 minutes. --threshold-minutes changes that."
        )
    if keys.turnout_minutes is not None:
        measured["turnout_minutes"] = keys.turnout_minutes
    elif "turnout_minutes" not in measured:
        account.assumed.append("Units set off at once. --turnout-minutes changes that.")
    top: dict[str, Any] = {
        "units": units,
        "calls_per_hour": float(f"{load.calls_per_hour:.6g}"),
        "service_minutes": minutes,
        "threshold_minutes": 9.0 if keys.threshold_minutes is None else keys.threshold_minutes,
        "turnout_minutes": 0.0,
    } | measured
    on_duty = (
        duty_by_hour(roster.shifts if roster else (Shift(**shift) for shift in shifts), units).sum()
        / 168
    )
    if "response_minutes" in clean and busy < _FULLEST_QUEUE * on_duty:
        top["when_busy"] = "queue"
        account.assumed.append("A call that finds no unit free waits for one.")
    if keys.service_minutes:  # It stands for the whole of a call, in place of the log's steps.
        clean = clean.drop(
            columns=["on_scene_minutes", "transport", "transport_minutes", "handover_minutes"],
            errors="ignore",
        )
    simulation = _spread(load) | simulation_keys(account, clean) | _day(account, load)
    return top, simulation | ({"shifts": shifts} if shifts else {})


def _service_minutes(account: Account, keys: InitKeys, load: Load) -> float:
    if seen := load.service_minutes:
        account.found.append(
            f"A call keeps units {seen:.1f} minutes (from {len(load.seen_minutes):,} calls), so "
            f"{load.calls_per_hour * seen / 60:.4g} are busy on average."
        )
        return keys.service_minutes or float(f"{seen:.4g}")
    if keys.service_minutes is None:
        account.assumed.append(
            f"A call keeps a unit {_SERVICE_MINUTES:g} minutes, as no column of clear times was "
            "found. Name one with --set calls.clear=HEADING, or give --service-minutes."
        )
    return keys.service_minutes or _SERVICE_MINUTES


def _spread(load: Load) -> dict[str, Any]:
    seen = load.seen_minutes
    if len(seen) >= 30 and 0.01 <= (cv := round(float(seen.std() / seen.mean()), 2)) <= 5:
        return {"service": "lognormal", "service_cv": cv}
    return {}


def _day(account: Account, load: Load) -> dict[str, Any]:
    """Return the hourly profile's keys, with `optimise` if the hours differ enough to matter."""
    if not load.profile:
        return {}
    hours = np.reshape(load.profile, (-1, 24)).mean(axis=0)
    if hours.var() * load.is_call.sum() < 55 or hours.std() < 0.1:  # Chi-squared, at 1 in 5,000.
        return {"hourly_profile": load.profile}
    account.assumed.append("Calls rise and fall by the hour, so plans are made on simulated days.")
    return {"optimise": True, "hourly_profile": load.profile}
