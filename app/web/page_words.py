"""Messages are written for the command line. On the page, a flag becomes the box that sets it."""

import re

COLUMNS = {
    "calls.time": "Call received",
    "calls.date": "Date, if that is only a time",
    "calls.dispatch": "Unit dispatched",
    "calls.en_route": "Unit en route",
    "calls.on_scene": "Unit on scene",
    "calls.left_scene": "Unit left the scene",
    "calls.at_hospital": "Unit at hospital",
    "calls.clear": "Unit free again",
    "calls.response": "Or the response, as a duration",
    "calls.service": "Or the busy time, as a duration",
    "calls.incident": "Incident number",
    "calls.unit": "Unit",
    "calls.priority": "Priority",
    "calls.area": "Neighbourhood",
    "calls.zone": "Zone",
    "calls.lon": "Longitude of the call",
    "calls.lat": "Latitude of the call",
    "calls.point": "Or its position, in one cell",
    "stations.id": "Station name",
    "stations.existing": "Units there today",
    "stations.capacity": "Room for units",
    "stations.lon": "Longitude of the station",
    "stations.lat": "Latitude of the station",
}
# The options of init, and the keys that say how to read the two main tables.
SETTINGS = {
    "threshold_minutes": "Response standard, in minutes",
    "units": "Units on duty",
    "service_minutes": "Minutes that a call takes",
    "turnout_minutes": "Turnout, in minutes",
    "speed_kmh": "Speed, in km/h",
    "grid_km": "Side of a zone, in km",
    "priorities": "Priorities, most urgent first",
    "unscored": "Calls that are not responses",
    "timezone": "Time zone",
    "dates": "Order of dates",
    "xy_unit": "Unit of x and y",
    "travel_unit": "Unit of travel",
    "calls.sheet": "Sheet of the log",
    "calls.encoding": "Code page of the log",
    "calls.decimal": "Decimal mark in the log",
    "calls.durations": "Form of the log's durations",
    "calls.crs": "Coordinate system of the log",
    "stations.sheet": "Sheet of the stations",
    "stations.encoding": "Code page of the stations",
    "stations.decimal": "Decimal mark in the stations",
    "stations.crs": "Coordinate system of the stations",
}
FILES = {
    "calls": "Call log",
    "stations": "Stations",
    "roster": "Roster",
    "roads": "Roads",
    "hospitals": "Hospitals",
    "zones": "Zones",
    "travel": "Travel table",
}
ROWS = "Which rows count"
HEADINGS = "Which column is which"

_FLAG = r"(?<![\w-])--([a-z][a-z-]*)"
_VALUE = r"""(?:"[^"]*"|[^\s,;)]*[^\s,;).])"""
_SET = rf"""--set (?:'(\w+\.\w+)=([^']*)'|"(\w+\.\w+)=([^"]*)"|(\w+\.\w+)=({_VALUE}))"""
_WHERE = r"""--where(?: '([^']*)'| "([^"]*)")?"""


def page_words(message: str) -> str:
    """Put a message in the page's terms. Advice that the page cannot follow is left out."""
    message = re.sub(r'or set (\w+) = "(\w+)"', r"or type \1=\2 under “Any other change”", message)
    if "--" not in message and "runcard " not in message:
        return message
    message = re.sub(r"With init, give a key as --set \S+", "Set that in its box.", message)
    message = re.sub(
        r"(?<=To use one, )give such as --set \S+=HEADING", f"choose it under “{HEADINGS}”", message
    )
    message = re.sub(r"(?:such as )?" + _SET, _column_box, message)
    message = re.sub(_WHERE, f"“{ROWS}”", message)
    message = re.sub(_FLAG, _box, message)
    message = re.sub(rf" \([^()]*{_FLAG}[^()]*\)", "", message)
    lines = (re.split(r"(?<=[.?]) (?=[A-Z“-])", line) for line in message.split("\n"))
    return "\n".join(
        " ".join(part for part in parts if not re.search(rf"{_FLAG}|\bruncard [a-z]+ ", part))
        or re.sub(_FLAG, lambda flag: flag[1].replace("-", " "), parts[0])
        for parts in lines
    )


def boxes_in(message: str) -> list[str]:
    """List the columns and settings that a message of init's speaks of, by their keys."""
    keys = [flag.replace("-", "_") for flag in re.findall(_FLAG, message)]
    keys += re.findall(r"\b(?:calls|stations)\.\w+", message)
    for role in re.findall(r"--set (\w+)\.KEY", message):
        keys += [f"{role}.{key}" for key in re.findall(r"(\w+) = ", message)]
    return [key for key in dict.fromkeys(keys) if key in COLUMNS | SETTINGS]


def _column_box(found: re.Match[str]) -> str:
    key, value = (part for part in found.groups() if part is not None)
    if (label := (COLUMNS | SETTINGS).get(key)) is None:
        return found[0]
    value = value.strip('"')
    return (
        f"a choice for “{label}”" if value == "HEADING" else f'"{value or "(none)"}" for “{label}”'
    )


def _box(found: re.Match[str]) -> str:
    key = found[1].replace("-", "_")
    if key in FILES:
        return f"a file under “{FILES[key]}”"
    return f"“{SETTINGS[key]}”" if key in SETTINGS else found[0]
