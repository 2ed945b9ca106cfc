"""A roster, and what other numbers of hours would buy."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np

from runcard.models.checks.phrases import in_words, opens_sentence, some_sites
from runcard.models.data.fleet import unit_hours
from runcard.models.data.plan import Plan
from runcard.models.data.shifts import DAYS, duty_by_hour
from runcard.models.data.unit import Unit
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import fleet_in_words
from runcard.presenting.text.plain_figures import change_in, rounded
from runcard.results.plan import BeforeAndAfter, Result
from runcard.results.plan_facts import duty_workloads

_SHOWN = ("mean_response", "response_p90", "coverage")


def clock_time(hour: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(60 * hour), 60))


def days_in_words(shift: Mapping[str, Any]) -> str:
    return " ".join(shift.get("days", DAYS))


def hours_in_words(unit: Unit) -> str:
    own = unit.shifts
    if len(own) > 2 or any(set(shift.days) != set(DAYS) for shift in own):
        return f"{sum(shift.hours * len(shift.days) for shift in own):g} hours a week"
    spells = (f"{clock_time(shift.start)} to {clock_time(shift.end)}" for shift in own)
    return " and ".join(spells) or "all day"


def is_weekly(result: Result) -> bool:
    return any("days" in shift for own in (result.plan.shifts or {}).values() for shift in own)


def shifts_worked(plan: Plan) -> list[tuple[str, Mapping[str, Any]]]:
    """Each shift with its unit. A unit that is always on duty has one of 24 hours."""
    shifts = plan.shifts or {}
    return [
        (unit, hours)
        for unit in plan.units
        for hours in shifts.get(unit) or [{"start": 0, "end": 24}]
    ]


def roster_sentence(result: Result) -> str:
    shifts, weekly = [hours for _, hours in shifts_worked(result.plan)], is_weekly(result)
    count = sum(len(shift.get("days", DAYS)) for shift in shifts) if weekly else len(shifts)
    hours = unit_hours(result.problem) / (1 if weekly else 7)
    daily = f" ({hours / 7:,.0f} a day)" if weekly else ""
    words = [
        f"Run {count:,} shifts a {'week' if weekly else 'day'}: {hours:,.0f} unit-hours{daily}, "
        f"with {fleet_in_words(result.problem)}."
    ]
    staffed = list(compress(result.problem.sites, result.problem.existing))
    used = dict.fromkeys(result.plan.units.values())
    if staffed and (opened := sorted(used.keys() - staffed)):
        words.append(opens_sentence(opened))
    if not result.plan.move_up:
        words += _unstaffed_sentences(result, staffed)
    return " ".join(words)


def _unstaffed_sentences(result: Result, staffed: list[str]) -> Iterator[str]:
    """Name those of today's stations that the roster leaves empty, always or at some hours."""
    sites = np.array(list(result.plan.units.values()), object)
    duty = duty_by_hour(result.problem.simulation.shifts, len(sites))
    on_duty = {site: duty[sites == site].sum(axis=0) for site in staffed}
    if emptied := [site for site, units in on_duty.items() if not units.any()]:
        yield (
            f"It leaves {in_words(len(emptied))} of today's stations with no unit: "
            f"{some_sites(emptied)}."
        )
    if at_times := [site for site, units in on_duty.items() if units.any() and not units.all()]:
        yield f"At some hours it has no unit at {some_sites(at_times)}."


def overtime_sentences(change: BeforeAndAfter) -> list[str]:
    """If the plan has more changes of crew, say that some of its gain is uncounted hours."""
    old, new = (
        sum(
            len(shift.days)
            for shift in side.problem.simulation.shifts
            for _ in shift.units
            if shift.hours < 24
        )
        for side in (change.before, change.after)
    )
    if new <= old or not change.is_real("mean_response") or change.in_measure("mean_response") > 0:
        return []
    return [
        "Some or all of the gain comes from more changes of crew. A fresh unit starts while the "
        "last one finishes its call, and that overtime is not counted in the hours."
    ]


def hours_sentences(result: Result) -> list[str]:
    """If the fewest hours were asked for, set those that were found against today's."""
    if not result.roster or result.roster.budget is not None:
        return []
    ours = unit_hours(result.problem) / 7
    words = f"The fewest hours found to be enough are {ours:,.0f} a day"
    if gain := result.gains.get("today"):
        theirs = unit_hours(gain.other.problem) / 7
        more = f"{abs(ours - theirs):,.0f} {'more' if ours > theirs else 'fewer'} than"
        words += f": {more if abs(ours - theirs) >= 0.5 else 'the same as'} today's {theirs:,.0f}"
        if ours < 0.8 * theirs:
            words += (
                ". No log of today can test so deep a cut, and it leaves less for incidents that "
                "need several units"
            )
    return [f"{words}."]


def roster_grid(result: Result) -> Grid:
    plan, busy, weekly = result.plan, duty_workloads(result), is_weekly(result)
    rows = []
    for unit, shift in shifts_worked(plan):
        hours = f"{clock_time(shift['start'])} to {clock_time(shift['end'])}"
        days = [days_in_words(shift)] if weekly else []
        rows.append([unit, plan.units[unit], hours, *days, f"{busy[unit]:.0%}"])
    header = ["Unit", "Site", "Hours", "Days"] if weekly else ["Unit", "Site", "Hours"]
    return Grid("The roster", [*header, "Busy"], rows, len(header))


def budget_grids(result: Result) -> list[Grid]:
    if not result.roster or len(result.roster.budgets) < 2:
        return []
    rows, chosen = [], result.roster.unit_hours
    for row in result.roster.budgets:
        hours = row["unit_hours"]
        figures = [rounded(name, row[name], unit=False) for name in _SHOWN]
        change = "" if hours == chosen else change_in("mean_response", row["change"])
        rows.append(
            [f"{hours:,.0f}", f"{hours / chosen - 1:+.0%}" * bool(change), *figures, change]
        )
    header = ["Unit-hours", "Change", "Mean", "9 in 10 within", "In time", "Change in the mean"]
    footnote = (
        "Times are minutes. The other rosters had a shorter search, so they may be a little slow."
    )
    return [Grid("What other numbers of hours would buy", header, rows, 0, footnote)]
