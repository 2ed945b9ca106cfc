"""Each kind of note on a call log, in words."""

import os
import shlex

from runcard.models.checks.phrases import counted, listed, some
from runcard.models.data.notes import Note
from runcard.reading.call_logs import notes

STEP_NAMES = {
    "time": "call received",
    "dispatch": "unit sent",
    "en_route": "set off",
    "on_scene": "on scene",
    "left_scene": "left the scene",
    "at_hospital": "at hospital",
    "clear": "free again",
}


def on_call_logs(note: Note) -> str | None:
    return _on_columns(note) or _on_rows(note) or _on_times(note) or _on_the_service(note)


def _on_columns(note: Note) -> str | None:
    match note:
        case notes.TwoReadings(taken, response, busy, other, other_response, other_busy):
            changed = dict.fromkeys(dict(taken), "") | dict(other)
            flags = " ".join(
                "--set " + _quoted(f"calls.{step}={heading or chr(34) * 2}")
                for step, heading in changed.items()
                if (step, heading) not in taken and (heading or step != "time")
            )
            return (
                f"the times can be read in two ways. {_reading(taken, other, response, busy)} That "
                f"was taken. {_reading(other, taken, other_response, other_busy)} To take that, "
                f"add {flags}."
            )
        case notes.ToldByOrder(steps):
            return (
                f"no heading says so, but the order of the times suggests {_steps(steps)}. Check "
                "that against the typical call. To name another column, give such as "
                f"--set calls.{steps[0][0]}=HEADING."
            )
        case notes.ToldByValues(heading, key):
            return (
                f'"{heading}" was taken for {key} by its values alone. If that is wrong, give '
                f"--set calls.{key}=HEADING."
            )
        case notes.StepOutOfOrder(heading, step):
            return (
                f'"{heading}" is headed like "{STEP_NAMES.get(step)}", but its times are out of '
                "step with the others, so it was not used. To use it, add "
                f"--set {_quoted(f'calls.{step}={heading}')}."
            )
    return None


def _steps(steps: notes.Steps) -> str:
    return listed([f'"{heading}" as {STEP_NAMES.get(step)}' for step, heading in steps])


def _reading(steps: notes.Steps, other: notes.Steps, response: float, busy: float) -> str:
    own = tuple(pair for pair in steps if pair not in other)
    start = (
        f"With {_steps(own)}"
        if own
        else f"Without {some(h for s, h in other if (s, h) not in steps)}"
    )
    figures = [
        f"{words} {minutes:.1f} minutes" if minutes == minutes else f"{words} unknown"
        for words, minutes in (("a typical response is", response), ("the busy time is", busy))
    ]
    return f"{start}, {listed(figures)}."


def _on_rows(note: Note) -> str | None:
    match note:
        case notes.RowsShareACall(count, rows, is_merged):
            taken = "one call with several units" if is_merged else "a call each"
            return (
                f"{count:,} of the {rows:,} rows have the time and place of an earlier one, which "
                f"is too many for chance. They are taken as {taken}. If a column numbers the "
                "incidents, give --set calls.incident=HEADING."
            )
        case notes.PrioritiesInDoubt(order, upsets):
            causes = [f'"{high}" is reached more slowly than "{low}"' for high, low in upsets]
            return (
                f"the order of the priorities is in doubt, as "
                f"{listed(causes or ['neither their names nor the responses settle it'])}. Give "
                f"it, most urgent first, such as --priorities {_quoted(','.join(order))}."
            )
        case notes.NotResponses(count, names, clause):
            return (
                f"{counted(count, 'call')} look like booked trips or standbys ({some(names)}), yet "
                "they count as responses. To let them keep units busy, and count in no response "
                f"figure, add --unscored {_quoted(clause)} and check that choice."
            )
        case notes.InstantResponses(count):
            return (
                f"in {counted(count, 'call')}, the unit arrived within 30 seconds of being sent. "
                "If those are standbys or booked trips, name them with --unscored COLUMN=A,B."
            )
        case notes.NoRowMatches(source, heading, value):
            return f'you named "{value}", but no row of {source} has that under "{heading}".'
        case notes.MixedKinds(role, heading, counts, where):
            kinds = [f"{kind or 'empty'} {count:,}" for kind, count in counts[:12]]
            if len(counts) > 12:
                kinds.append(counted(len(counts) - 12, "other kind"))
            what = "ambulance calls" if role == "calls" else "ambulance stations"
            return (
                f'"{heading}" shows that not all rows are {what}, yet all were counted: '
                f"{listed(kinds)}. To keep the likely ones, add --where {_quoted(where)} and "
                "check that choice."
            )
    return None


def _on_times(note: Note) -> str | None:
    match note:
        case notes.ThinStretch(days, count, rate, with_them):
            return (
                f"{days:,.0f} days of the log have only {counted(count, 'call')}, far fewer than "
                f"the rest. Their records are taken as missing, which gives {rate:.3g} calls an "
                f"hour. If they were just quiet, change calls_per_hour to {with_them:.3g}."
            )
        case notes.HalfADay():
            return (
                "every call is between 01:00 and 12:59. If the times have lost their AM and PM, "
                "export them again on a 24-hour clock: the hours and busy times are wrong."
            )
        case notes.TimesInUtc():
            return (
                "the times are in UTC, so the hourly profile is shifted from your local day. Give "
                "your own zone, such as --timezone America/Chicago."
            )
        case notes.BusyAtNight(hour):
            return (
                f"calls are busiest at about {hour}:00, where most services peak in the afternoon. "
                'If the times are in UTC, put "UTC" in their headings and give --timezone.'
            )
    return None


def _on_the_service(note: Note) -> str | None:
    match note:
        case notes.FleetGuessed(units, is_by_stations):
            how = "one at each station" if is_by_stations else "enough for the load"
            return (
                f"the fleet is a guess: {counted(units, 'unit')}, {how}. Every figure depends on "
                'it. Give --units, --roster, or an "existing" column with the stations.'
            )
        case notes.ClosedStations(heading, count, where):
            return (
                f'"{heading}" suggests that the list has {counted(count, "closed station")}, yet '
                f"every one was taken as a site. To keep the open ones, add --where "
                f"{_quoted(where)} and check that choice."
            )
        case notes.FewZones(heading, count):
            return (
                f'"{heading}" gives only {counted(count, "zone")}, which is too coarse: every call '
                "is taken to come from its zone's centre. For a grid, add --grid-km 1."
            )
    return None


def _quoted(text: str) -> str:
    """Quote text for a shell. Windows's command prompt takes only double quotation marks."""
    return f'"{text}"' if os.name == "nt" else shlex.quote(text)
