"""Each kind of note on a call log, in words."""

import os
import shlex

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.notes import Note
from runcard.reading.call_logs import notes


def on_call_logs(note: Note) -> str | None:
    match note:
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
