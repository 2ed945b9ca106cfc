"""Count the log's calls between two dates, and rank the areas by how late their calls were."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from runcard.jobs.recorded import HOURS, priorities_in, recorded_log, standards_of
from runcard.jobs.review.causes import Staffing, causes_of, staffing_of
from runcard.models.checks.errors import InputError
from runcard.models.data.areas import named_areas
from runcard.models.data.conditions import CallLog
from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem, check_problem
from runcard.models.runtime.array_types import Flags, Ints
from runcard.models.runtime.progress import Clock, Listener
from runcard.results import review as results
from runcard.results.review import CAUSES, MappedCalls, Review, least_share
from runcard.simulation.counting import figures_of
from runcard.simulation.record import record_of_log
from runcard.validation.backtest.figures import Grouping, grouped_figures
from runcard.validation.backtest.noise import days_of, margin_of_mean
from runcard.validation.backtest.replay import with_log

_DAY = 1440
_NO_PLACE = "Place not known"


def review(
    problem: Problem,
    *,
    start: date | str | None = None,
    end: date | str | None = None,
    progress: Listener | None = None,
) -> Review:
    """Say how the service did and why its late calls were late, from its log alone.

    Args:
        problem: A problem whose log has recorded responses, such as `init` makes.
        start: The first day to count, such as "2026-03-01". The default is the log's first.
        end: The last day to count. The default is the log's last.
    """
    check_problem(problem)
    Clock(progress=progress).report("Reading the log")
    log, standards = recorded_log(problem, "a review"), standards_of(problem)
    assert log.responses is not None
    logged, priority = with_log(problem, log), priorities_in(log)
    staffing, day = staffing_of(logged), (log.local_minutes // _DAY).astype(np.int64)
    asked = _days(log, day, start, end)
    first, last = max(asked[0], int(day.min())), min(asked[1], int(day.max()))
    is_in, has_response = (day >= first) & (day <= last), ~np.isnan(log.responses)
    if not (counted := is_in & has_response).any():
        raise InputError(
            f"{problem.name}: no call on those dates shows a response. The log runs from "
            f"{_date(log, day.min())} to {_date(log, day.max())}."
        )
    record = record_of_log(log, priority % len(standards), log.responses)
    cause, areas = causes_of(logged, staffing, standards), _areas(problem, log)
    groupings = {
        "by_priority": Grouping([one.name for one in problem.simulation.priorities], priority),
        "by_hour": Grouping(HOURS, log.hours_of_day),
        "by_week": Grouping(
            [str(_date(log, 7 * week) or week + 1) for week in range(day.max() // 7 + 1)], day // 7
        ),
        "by_area": areas,
    }
    recorded = grouped_figures(record.rows(counted), standards, groupings)
    recorded["by_unit"] = _counts(log.units[counted]) if log.units is not None else {}
    before = has_response & (day < first) & (day >= 2 * first - last - 1)
    has_before = before.any() and 2 * first - last - 1 >= day.min()
    spells, is_late = days_of(log.minutes[counted]), cause[counted] >= 0
    mapped = counted & (log.zones >= 0)
    return Review(
        problem=problem,
        start=_date(log, first),
        end=_date(log, last),
        recorded=recorded,
        margins={
            "mean_response": margin_of_mean(log.responses[counted], spells, 0.05),
            "coverage": margin_of_mean(is_late.astype(float), spells, 0.05),
        },
        earlier={"calls": int(before.sum())} | figures_of(record.rows(before), standards)
        if has_before
        else None,
        late_by_cause=_by_cause(cause[counted]),
        areas=_ranked(recorded["by_area"], areas, np.where(counted, cause, -1)),
        calls=MappedCalls(
            log.zones[mapped],
            priority[mapped],
            log.hours_of_day[mapped],
            log.responses[mapped],
            cause[mapped] >= 0,
            (last - first + 1) / 7,
        ),
        typed_notes=(
            *(
                [results.DatesBeyondLog(_date(log, first), _date(log, last))]
                if asked != (first, last)
                else []
            ),
            *_notes(problem, log, staffing, is_in),
        ),
    )


def _date(log: CallLog, day: int) -> Any:
    return log.monday and log.monday + timedelta(days=int(day))


def _days(log: CallLog, day: Ints, start: object, end: object) -> tuple[int, int]:
    """Turn the two dates into days from the log's first Monday. Left out, each is the log's own."""
    ends = [int(day.min()), int(day.max())]
    for at, given in enumerate((start, end)):
        if given is None:
            continue
        if log.monday is None:
            raise InputError("the log has minutes and no dates, so it can only be reviewed whole.")
        try:
            when = given if isinstance(given, date) else date.fromisoformat(str(given).strip())
        except ValueError:
            raise InputError(
                f'"{str(given)[:40]}" is not a date. Write one such as 2026-03-31.'
            ) from None
        ends[at] = ((when.date() if isinstance(when, datetime) else when) - log.monday).days
    if ends[0] > ends[1] and start is not None and end is not None:
        raise InputError(f"{start} is after {end}. Give the earlier date first.")
    return ends[0], ends[1]


def _areas(problem: Problem, log: CallLog) -> Grouping:
    """Give each call the area that the log names for it, or else its zone's."""
    areas = named_areas(problem)
    own = np.append(np.array(areas.names, object)[areas.of_zone], _NO_PLACE)[log.zones]
    own = own if log.areas is None else np.where(log.areas == "", own, log.areas)
    names, of_call = np.unique(own, return_inverse=True)
    return Grouping(names.tolist(), of_call)


def _counts(names: Any) -> dict[str, int]:
    found, counts = np.unique(names[names != ""], return_counts=True)
    return dict(zip(found.tolist(), counts.tolist(), strict=True))


def _by_cause(causes: Ints) -> dict[str, int]:
    counts = np.bincount(causes[causes >= 0], minlength=len(CAUSES))
    return dict(zip(CAUSES, counts.tolist(), strict=True))


def _ranked(figures: dict[str, Any], areas: Grouping, cause: Ints) -> list[dict[str, Any]]:
    """Rank the areas by the least share of late calls that chance allows."""
    rows = []
    for at, name in enumerate(areas.names):
        if name in figures:
            causes = _by_cause(cause[areas.of_call == at])
            rows.append(
                {
                    "area": name,
                    **figures[name],
                    "late": sum(causes.values()),
                    "late_by_cause": causes,
                }
            )
    return sorted(
        rows, key=lambda row: (-least_share(row["late"], row["calls"]), -row["mean_response"])
    )


def _notes(problem: Problem, log: CallLog, staffing: Staffing, is_in: Flags) -> Iterator[Note]:
    assert log.responses is not None
    scored = is_in & log.may_be_scored(problem.simulation.priorities)
    if unseen := int(np.isnan(log.responses[scored]).sum()):
        yield results.NoResponseShown(unseen, int(scored.sum()))
    if unplaced := int((is_in & (log.zones < 0) & ~np.isnan(log.responses)).sum()):
        yield results.NoPlaceShown(unplaced)
    shown = {
        "handling": np.nan_to_num(
            log.recorded.get("dispatch_minutes", log.given.get("handling_minutes", 0))
        ).any(),
        "turnout": "turnout_minutes" in log.recorded,
    }
    if steps := tuple(step for step, is_shown in shown.items() if not is_shown):
        yield results.StepsUnseen(steps)
    if not problem.existing.any():
        yield results.StaffingUnknown()
    elif staffing.home_of_call is None:
        yield results.HomesUnknown()
