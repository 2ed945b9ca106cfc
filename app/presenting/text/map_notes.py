"""Each kind of note on maps and roads, in words."""

from runcard.models.checks.phrases import counted, some
from runcard.models.data.notes import Note
from runcard.presenting.text.saving_notes import on_saving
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
        case notes.ExportCutShort(source, features):
            return (
                f"{source} is cut short: the server stopped at {counted(features, 'feature')} "
                "(exceededTransferLimit). Unless you have given the other pages too, the rest is "
                "missing from every figure. Export the whole layer."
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
        case notes.RoadsUsed(source, km, closed, cut_off, barriers):
            blocked = f" It is blocked at {counted(barriers, 'barrier')}." if barriers else ""
            return (
                f"Of {km:,.{0 if km > 20 else 1}f} km of road in {source}, {closed:.1%} is closed "
                f"to ambulances, and {cut_off:.1%} is cut off from the main network.{blocked}"
            )
        case notes.MuchRoadClosed(source, share):
            return (
                f"{share:.0%} of the length of road in {source} is closed, by its access tags or "
                "by a speed of 0. Check that: drives go round it."
            )
        case notes.FerriesTaken(source, ferries, untimed):
            slow = " One with no duration is timed at 5 km/h." if untimed else ""
            return (
                f"{source} has {counted(ferries, 'ferry crossing')}. A unit takes one wherever "
                f"that is quickest, with no wait for the boat.{slow} To leave them out, put "
                "ferries = false under [travel]."
            )
        case notes.OnIslands(source, ids):
            return (
                f"some places in {source} are on roads that nothing joins to the main network, as "
                f"on an island: {some(ids)}. There is no route between them and the rest."
            )
        case notes.OnCutOffRoads(source, ids):
            return (
                f"some places in {source} are on roads that are cut off, by a gap, a barrier or a "
                f"one-way street: {some(ids)}. Each is timed in a straight line at 20 km/h from "
                "the nearest usable road, whatever lies between."
            )
        case notes.ColumnsAsTags(source):
            return (
                f"The columns of {source} are read as OpenStreetMap's tags: units drive at 80% of "
                "the speed limit, or at the speed of the road's class if that is empty or 0."
            )
        case notes.SpeedsByClass(source, heading, lines, zeros):
            closing = ' If a speed of 0 means closed, put zero_speed = "closed" under [travel].'
            return (
                f'In {source}, the class in "{heading}" gives the speed of {counted(lines, "line")}'
                f" with none of {'its' if lines == 1 else 'their'} own.{closing if zeros else ''}"
            )
        case notes.ClassesUnknown(source, classes, kmh):
            return (
                f"some classes of road in {source} are not known here: {some(classes)}. Those "
                f"with no speed are driven at {kmh:g} km/h. Give them speeds."
            )
        case notes.ZeroSpeedsClosed(source, lines):
            return (
                f"In {source}, a speed of 0 closes {counted(lines, 'line')}. If it means unknown, "
                'give the layer a column of road classes, and put zero_speed = "unknown" under '
                "[travel]."
            )
    return on_saving(note)
