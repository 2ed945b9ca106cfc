"""What OpenStreetMap's tags mean for an ambulance.

The speeds of classes, the limits that a country's code implies, and the barriers that cars pass are
those of OSRM's car profile.
"""

import re
from collections.abc import Mapping

from runcard.models.data.settings import KILOMETRES
from runcard.reading.roads.network import Kind, Way

# For a road with no speed limit, in km/h.
CLASS_KMH = {
    "motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40,
    "motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25,
    "tertiary_link": 20, "unclassified": 25, "residential": 25, "road": 25, "living_street": 10,
    "service": 15,
}  # fmt: skip
# These are driven only where a tag lets vehicles in.
PATHS = ("track", "pedestrian", "busway", "footway", "cycleway", "path", "bridleway")
FERRY_KMH = 5

_ACCESS = ("ambulance", "emergency", "motorcar", "motor_vehicle", "vehicle", "access")
_LIMITS = ("maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
# The tags that are read. No others need be kept.
WAY_TAGS = (
    *("highway", "route", "area", "service", "foot", "bicycle", "duration", "junction"),
    *("oneway", "oneway:emergency", "tunnel", "bridge", "motorroad", "expressway"),
    *("maxspeed:forward", "maxspeed:backward", *_LIMITS, *_ACCESS),
)
NODE_TAGS = ("barrier", "bollard", "kerb", "locked", *_ACCESS)

_PATH_KMH = 10
_SHARE_OF_LIMIT = 0.8
_FAST_LIMIT_KMH = 90  # A one-way road this fast is half of a divided highway.
_BARRED = {"no", "private", "agricultural", "forestry"}
_ALLOWED = {"yes", "designated", "official", "destination", "permissive", "emergency"}
_PASSABLE = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "cattle_grid", "toll_booth", "no"),
    *("border_control", "sally_port", "entrance", "height_restrictor", "arch"),
}
_FORWARD, _BACKWARD = {"yes", "true", "1", "y", "f", "ft"}, {"-1", "reverse", "t", "tf"}
_KMH_A_UNIT = {"mph": KILOMETRES["mi"], "knots": 1.852}
# For each word in a limit such as "DE:rural": the usual km/h, and the countries that differ.
_IMPLIED_KMH: dict[str, tuple[float, dict[str, float]]] = {
    "urban": (50, {"ar": 40, "be-bru": 30, "by": 60, "ph": 40, "ru": 60, "za": 60}),
    "rural": (
        90,
        dict.fromkeys(("at", "de", "pl", "za"), 100)
        | dict.fromkeys(("ca-on", "ch", "dk", "fr", "nl", "no", "ph"), 80)
        | {"ar": 110, "be-bru": 70, "be-vlg": 70},
    ),
    "trunk": (110, dict.fromkeys(("at", "ch", "nl", "ro"), 100) | {"es": 90}),
    "motorway": (
        130,
        dict.fromkeys(("by", "no", "ru"), 110)
        | {"be": 120, "bg": 140, "ch": 120, "gb": 112.7, "uk": 112.7, "ph": 100, "pl": 140},
    ),
    "nsl_single": (96.6, {}),
    "nsl_dual": (112.7, {}),
    "living_street": (20, {"de": 7}),
    "walk": (7, {}),
    "none": (140, {}),
}


def way_of(tags: Mapping[str, str]) -> Way | None:
    """Say how a way is driven, or return None if it is no road, path or car ferry."""
    highway, access = tags.get("highway"), _access(tags)
    if tags.get("route") == "ferry":
        is_for_people = access not in _ALLOWED and ("foot" in tags or "bicycle" in tags)
        if access in _BARRED or is_for_people:
            return None
        minutes = _minutes(tags.get("duration", ""))
        return directed(Way(Kind.FERRY, FERRY_KMH, FERRY_KMH, minutes), tags.get("oneway", ""))
    if highway is None or highway == "proposed":
        return None
    is_road = highway in CLASS_KMH or (highway in PATHS and access in _ALLOWED)
    if not is_road or tags.get("area") == "yes":
        return Way(Kind.PATH)
    if access in _BARRED or tags.get("oneway") == "reversible":
        return Way(Kind.STREET)
    limit = next(filter(None, (limit_kmh(tags[key]) for key in _LIMITS if key in tags)), 0)
    along, against = (
        _SHARE_OF_LIMIT * (limit_kmh(tags.get(key, "")) or limit)
        or CLASS_KMH.get(highway, _PATH_KMH)
        for key in ("maxspeed:forward", "maxspeed:backward")
    )
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway:emergency") or tags.get("oneway", "yes" if implied else "")
    is_divided = limit >= _FAST_LIMIT_KMH and oneway.casefold() in _FORWARD | _BACKWARD
    kind = kind_of({**tags, "expressway": "yes"} if is_divided else tags)
    return directed(Way(kind, along, against), oneway)


def kind_of(tags: Mapping[str, str]) -> Kind:
    """Say whether a road can be joined from the side."""
    if _is_set(tunnel := tags.get("tunnel", "")) and tunnel != "building_passage":
        return Kind.TUNNEL
    is_fenced = any(_is_set(tags.get(key, "")) for key in ("bridge", "motorroad", "expressway"))
    is_ramp = tags.get("highway") in ("motorway", "motorway_link", "trunk_link")
    return Kind.FENCED if is_fenced or is_ramp else Kind.STREET


def directed(way: Way, oneway: str) -> Way:
    """Close a way in the direction that a one-way mark forbids."""
    if oneway.casefold() in _FORWARD:
        return way._replace(against_kmh=0)
    return way._replace(along_kmh=0) if oneway.casefold() in _BACKWARD else way


def blocks(tags: Mapping[str, str]) -> bool:
    """Whether a node is a barrier that an ambulance cannot pass."""
    if "barrier" not in tags:
        return False
    if (access := _access(tags)) in _BARRED:
        return True
    if tags.get("locked") == "yes":
        return _access({key: tags[key] for key in _ACCESS[:2] if key in tags}) not in _ALLOWED
    is_flat = tags["barrier"] == "kerb" and tags.get("kerb") != "raised"
    opens = tags["barrier"] in _PASSABLE or tags.get("bollard") == "rising"
    return not (access in _ALLOWED or opens or is_flat)


def limit_kmh(text: str) -> float:
    """Read a speed limit, the lowest if there are several. Return 0 if it gives no speed."""
    text = text.casefold()
    unit = next((kmh for name, kmh in _KMH_A_UNIT.items() if name in text), 1)
    limits = []
    for part in re.split(r"\s*[;|]\s*", text.strip()):
        country, _, word = part.partition(":") if ":" in part else ("", "", part)
        if number := re.match(r"(?:zone:?)?(\d+(?:\.\d+)?)", word):
            limits.append(
                float(number[1]) * (KILOMETRES["mi"] if country in ("gb", "uk") else unit)
            )
        elif word in _IMPLIED_KMH:
            usual, by_country = _IMPLIED_KMH[word]
            limits.append(by_country.get(country, usual))
    return min(limits, default=0)


def _access(tags: Mapping[str, str]) -> str:
    """Give the value of the most particular access tag, or "" if none speaks of vehicles."""
    for key in _ACCESS[:2]:  # A tag such as emergency=ambulance_station says nothing of access.
        if tags.get(key) in _ALLOWED or tags.get(key) == "no":
            return tags[key]
    if tags.get("service") == "emergency_access":
        return "emergency"
    key = next((key for key in _ACCESS[2:] if key in tags), "")
    values = set(re.split(r"\s*;\s*", tags.get(key, "")))
    if values <= _BARRED:
        return "no"
    # On a footway or a bollard, access=yes lets in only those who could pass anyway.
    return min(values & ({"emergency"} if key == "access" else _ALLOWED), default="")


def _is_set(value: str) -> bool:
    return value.casefold() not in ("", "no", "n", "false", "f", "0")


def _minutes(duration: str) -> float:
    """Read mm, hh:mm, hh:mm:ss or a form such as PT1H20M. Return 0 for anything else."""
    forms = (
        r"(\d+):(\d+)(?::(\d+))?",
        r"()(\d+(?:\.\d+)?)() ?(?:min\w*)?",
        r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?",
    )
    for found in filter(None, (re.fullmatch(form, duration.strip()) for form in forms)):
        hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return 60 * hours + minutes + seconds / 60
    return 0
