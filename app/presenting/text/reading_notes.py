"""Each kind of note on a user's tables, in words."""

from runcard.models.checks.phrases import counted, some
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
