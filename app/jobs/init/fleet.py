"""The units of a drafted problem, and their hours."""

from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from runcard.jobs.init.inputs import InitKeys
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.geography import Sites
from runcard.models.data.shifts import duty_by_hour
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.duty import (
    as_shifts,
    hours_of_named_units,
    layered,
    named_by_hour,
    on_duty_by_hour,
)
from runcard.reading.call_logs.notes import FleetGuessed
from runcard.reading.call_logs.story import Story
from runcard.reading.plans.roster import roster_rows
from runcard.reading.problems.fleet_table import TodaysRoster

_UTILISATION = 0.4


def drafted_fleet(
    account: Account, keys: InitKeys, story: Story | None, sites: Sites, stations: int, busy: float
) -> tuple[int, list[dict[str, Any]]]:
    """The most units on duty, and their shifts.

    `stations` is how many sites are known to be stations, and `busy` how many units are on calls.
    """
    units = keys.units or int(sites.existing.sum())
    names = [name for home in sites.homes for name in home]
    if story and units == len(names) and [*map(len, sites.homes)] == sites.existing.tolist():
        shifts = as_shifts(hours_of_named_units(story.rows, names))
        if part_time := {unit for shift in shifts for unit in shift["units"]}:
            account.found.append(
                f"{counted(len(part_time), 'unit')} never went out in some hours of the day. Those "
                "hours are taken as off duty."
            )
        return units, shifts
    seen = on_duty_by_hour(story.rows) if story else None
    if story and not units and (seen is None or seen.mean() < 1.1 * busy):
        seen = named_by_hour(story.rows)
    if seen is None or seen.mean() < 1.1 * busy:
        return units or _guess(account, stations, busy), []
    hours = (
        f"{seen.max():.0f} units on duty"
        if round(seen.min()) == round(seen.max())
        else f"{seen.min():.0f} units on duty at {seen.argmin():02}:00, and {seen.max():.0f} at "
        f"{seen.argmax():02}:00"
    )
    account.found.append(
        f"The units that the log names suggest about {hours}. One that had few calls or none "
        "cannot be seen."
    )
    if keys.units or (units and not 0.7 < seen.max() / units < 1.3):
        cause = "--units" if keys.units else "the station list"
        account.assumed.append(
            f"All {units} units are on duty round the clock, as {cause} says. Without that, the "
            "log's own numbers would be used."
        )
        return units, []
    if not units and seen.max() < stations:
        account.assumed.append(
            f"Not all of the {stations} stations have a unit, as the log names fewer. --units "
            "changes that."
        )
    units = units or min(round(seen.max()), MOST_UNITS)
    if seen.min() > 0.85 * seen.max():
        return units, []
    # A site's first unit stays on duty longer than any site's second.
    place = np.concatenate([np.arange(count) for count in sites.existing])
    order = np.argsort(place, kind="stable") if len(place) else np.arange(units)
    account.assumed.append("The shifts give those numbers by the hour. They are not your roster.")
    counts = np.maximum(np.round(seen * units / seen.max()), 1).astype(np.int64)
    return units, as_shifts(layered(counts, order))


def staffed_by(account: Account, roster: TodaysRoster, sites: Sites) -> Sites:
    """The stations with the roster's units, in place of any that their own list gave them."""
    staffed = roster.staffed(sites, ["capacity"])
    hours = duty_by_hour(roster.shifts, len(roster.names)).sum() / 7
    account.found.append(
        f"The roster has {counted(len(roster.names), 'unit')}, on duty {hours:,.4g} hours a day."
    )
    if sites.existing.any() and (sites.existing != staffed.existing).any():
        account.assumed.append("The station list's counts of units differ. The roster's are used.")
    return staffed


def fleet_frame(roster: TodaysRoster) -> pd.DataFrame:
    """The roster as a problem's own table, with a row for each shift."""
    header, *rows = roster_rows(roster.plan)
    return pd.DataFrame(rows, columns=header, dtype=object)


def _guess(account: Account, stations: int, busy: float) -> int:
    """A unit for each station, unless the load needs more."""
    units = min(max(stations, ceil(busy / _UTILISATION)), MOST_UNITS)
    account.table.note(FleetGuessed(units, units == stations))
    return units
