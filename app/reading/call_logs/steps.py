"""Giving each step of a call its column, and reading those columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.call_rate import DAY_MINUTES
from runcard.reading.call_logs.columns import by_heading
from runcard.reading.call_logs.lengths import length_columns
from runcard.reading.call_logs.notes import StepOutOfOrder, ToldByOrder, TwoReadings
from runcard.reading.call_logs.stamps import sampled, story_stamps
from runcard.reading.call_logs.step_order import Reading, figures_of, readings, rival
from runcard.reading.call_logs.step_words import STORY, names_plainly, support
from runcard.reading.tables.table import Table
from runcard.reading.tables.time_zones import Times
from runcard.reading.tables.timestamps import TimeKeys, read_times
from runcard.reading.tables.value_kinds import are_dates, have_clocks, sample_of

_LONGEST_PAST_MIDNIGHT = 6 * 60


def find_steps(account: Account, keys: TimeKeys) -> bool:
    """Put the columns of a call's steps in the account. Say whether the log has dates alone."""
    table, sample = account.table, sampled(account.table)
    chosen = {
        step: next(iter(by_heading(table, step)), None) for step in STORY if step in table.chosen
    }
    stamps = story_stamps(sample, keys, [at for at in chosen.values() if at is not None])
    found = readings(table.header, stamps, chosen)
    columns = dict(found[0].columns) if found else {}
    time = columns.setdefault("time", columns["dispatch"]) if "dispatch" in columns else None
    time = columns.get("time", time)
    if time is None or time not in stamps:
        time = time if time is not None else _date_column(account, "time")
        columns = {"time": table.need("time") if time is None else time}
    elif not are_dates(sample_of(sample.columns[time])) and ":" in "".join(
        sample_of(sample.columns[time])
    ):
        _date_column(account, "date")
    account.columns |= columns | length_columns(table, columns, stamps.keys())
    if time in stamps:
        _check_against_headings(account, sampled(account.table), keys, stamps)
        table.notes.extend(_doubts(table, found, stamps))
    cells = sample_of(table.columns[columns["time"]])
    return time not in stamps and bool(cells) and not have_clocks(cells)


def _date_column(account: Account, key: str) -> int | None:
    """Find a column of dates by its heading, or else take the only one that there is."""
    table = account.table
    if by_heading(table, key):
        return None
    dated = [
        at
        for at, cells in enumerate(map(sample_of, table.columns))
        if are_dates(cells) and not have_clocks(cells) and support(table.header[at])["time"] >= 0
    ]
    if len(dated) != 1:
        return None
    account.columns[key] = dated[0]
    account.table = replace(table, chosen={**table.chosen, key: table.header[dated[0]]})
    return dated[0]


def _check_against_headings(
    account: Account, sample: Table, keys: TimeKeys, stamps: Mapping[int, Floats]
) -> None:
    """Warn of a column whose heading names a step that its values do not allow."""
    columns, headings = account.columns, sample.header
    for step in ("time", "dispatch", "on_scene", "clear"):
        if step in sample.chosen or (
            step in columns and support(headings[columns[step]])[step] > 0
        ):
            continue
        for at, heading in enumerate(headings):
            is_timed = names_plainly(heading, step) and have_clocks(sample_of(sample.columns[at]))
            if is_timed and at not in columns.values():
                # It may be on another clock, which is an error with a better remedy.
                read_times(sample, [columns["time"], at], keys._replace(order="day-first"))
                account.table.note(StepOutOfOrder(heading, step))
                break


def _doubts(table: Table, found: list[Reading], stamps: Mapping[int, Floats]) -> Iterator[Note]:
    def headed(reading: Reading) -> tuple[tuple[str, str], ...]:
        return tuple((step, table.header[at]) for step, at in reading.columns.items())

    best = found[0]
    if other := rival(table.header, found, stamps):
        yield TwoReadings(
            headed(best), *figures_of(best, stamps), headed(other), *figures_of(other, stamps)
        )
    is_alone = len(best.columns) == 1
    if guessed := tuple(
        (step, heading)
        for step, heading in headed(best)
        if step not in table.chosen and support(heading)[step] < (0 if is_alone else 0.1)
    ):
        yield ToldByOrder(guessed)


def step_times(
    account: Account, table: Table, keys: TimeKeys, steps: Sequence[str], dates_alone: bool = False
) -> dict[str, Times]:
    """Read the call's time in `table`, which is some rows of the log, and those of these steps."""
    given = [step for step in ("time", *steps) if step in account.columns]
    at = [account.columns[step] for step in given]
    called, *later = times = read_times(table, at, keys, dates_alone)
    for step in later:
        behind = called.on_clock - step.on_clock
        is_next_day = (behind > DAY_MINUTES - _LONGEST_PAST_MIDNIGHT) & (
            step.on_clock >= np.floor(called.on_clock / DAY_MINUTES) * DAY_MINUTES
        )
        step.on_clock[is_next_day] += DAY_MINUTES
        step.elapsed[is_next_day] += DAY_MINUTES
        words = (
            "Some times after midnight have the date of their call. They are put on the next day."
        )
        if is_next_day.any() and words not in account.assumed:
            account.assumed.append(words)
    return dict(zip(given, times, strict=True))
