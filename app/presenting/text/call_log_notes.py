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
    return _on_columns(note) or _on_rows(note)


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
        case notes.NoRowMatches(source, heading, value):
            return f'--where names "{value}", but no row of {source} has that under "{heading}".'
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
        case notes.FewZones(heading, count):
            return (
                f'"{heading}" gives only {counted(count, "zone")}, which is too coarse: every call '
                "is taken to come from its zone's centre. For a grid, add --grid-km 1."
            )
    return None


def _quoted(text: str) -> str:
    """Quote text for a shell. Windows's command prompt takes only double quotation marks."""
    return f'"{text}"' if os.name == "nt" else shlex.quote(text)
