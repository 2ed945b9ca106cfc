"""Each kind of note on maps and roads, in words."""

from runcard.models.checks.phrases import some
from runcard.models.data.notes import Note
from runcard.reading.maps import notes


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
