"""Each kind of note on a user's tables, in words."""

import os
import shlex

from runcard.models.checks.phrases import counted, listed, some
from runcard.models.data.notes import Note
from runcard.reading import notes


def on_tables(note: Note) -> str | None:
    match note:
        case notes.CodePageAssumed(source):
            return (
                f"{source} is not UTF-8, and was read in the Western European code page, cp1252. "
                'If names look wrong, give its own with a key such as encoding = "cp1250".'
            )
        case notes.ColumnTaken(source, heading, key):
            return (
                f'{source}: "{heading}" was taken for {key}. The key {key} = "..." names another.'
            )
        case notes.ColumnNeeds(source, heading, table):
            return f'{source}: "{heading}" is not used, as the problem has no {table}.'
        case notes.KeysUnused(where, keys):
            return f"{where}, {some(keys, 9)} had no effect. Check that, or remove it."
        case notes.SitesLeftOut(source, ids):
            return (
                f"{source} has times for site {some(ids)}, which the sites table does not list. "
                "No unit can be placed there."
            )
        case notes.TravelReversed(source):
            return (
                f"{source} runs from the zones to the sites. The drive from a site to a zone is "
                "taken to be as long."
            )
        case notes.NoRoutePlaceholder(source, value, count):
            return (
                f'in {source}, {value:g} ({counted(count, "cell")}) looks like a mark for "no '
                f'route", but was read as travel. If it is, give no_route = {value:g} under '
                "[travel]."
            )
    return None


def on_maps(note: Note) -> str | None:
    match note:
        case notes.CrsTakenAsFlat(source):
            return (
                f"the coordinate system of {source} is not known here, so its x and y are taken as "
                "true to scale. If the gis extra is not installed, install it."
            )
        case notes.CrsBorrowed(source, lender):
            return f"x and y in {source} are taken to be in the coordinate system of {lender}."
        case notes.DegreesAssumed(source):
            return f"x and y in {source} are taken as degrees of longitude and latitude."
        case notes.DegreesAsDistances(source):
            return (
                f"x and y in {source} look like degrees, but were read as distances. If they are "
                'degrees, use metric = "haversine".'
            )
        case notes.GroundDistances(source):
            return (
                f"The map units of {source} are not true to scale, so distances are measured on "
                "the ground."
            )
        case notes.FarFromRoads(source, ids, km):
            return (
                f"some places in {source} are over a kilometre from any usable road: {some(ids)}. "
                f"The furthest is {km:.1f} km. That stretch is timed as a straight line at 20 km/h."
            )
        case notes.OutsideTheRoads(source, ids, roads):
            return (
                f"some places in {source} are outside the area that {roads} covers: {some(ids)}. "
                "Their times are only guesses. Use a larger extract."
            )
        case notes.RoadsLeftOut(source, share):
            return (
                f"{share:.0%} of the length of road in {source} is not joined to the rest both "
                "ways, and was left out. Lines join only where they share a point."
            )
    return None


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
        case notes.ColumnsNotShared(source, headings):
            return f"in {source}, {some(headings, 8)} is not in every file, and was not used."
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
