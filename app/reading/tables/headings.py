"""The headings that each kind of column goes by."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from runcard.reading.tables.value_kinds import (
    are_counts,
    are_dates,
    are_degrees,
    are_distinct,
    are_filled,
    are_keys,
    are_numbers,
    are_times,
    are_unix_times,
)

# The headings that each kind of column may go by. Earlier ones win.
SPELLINGS = {
    "zone": ("zone", "zoneid", "zonename", "tract", "destination", "to", "toid", "destinationid"),
    "site": (
        "site",
        "siteid",
        "sitename",
        "station",
        "stationid",
        "stationname",
        "origin",
        "from",
        "fromid",
        "originid",
    ),
    "hospital": ("hospital", "hospitalname", "hospitalid"),
    "id": ("id", "name", "featureid"),
    "demand": ("demand", "calls", "weight", "population"),
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": ("lon", "long", "lng", "longitude"),
    "lat": ("lat", "latitude"),
    "point": (),
    "area": (),
    "speed": ("speed", "speedkmh", "speedmph", "kmh", "kph", "mph"),
    "oneway": ("oneway",),
    "capacity": ("capacity",),
    "existing": ("existing",),
    "required": ("required",),
    "time": (
        *("time", "calltime", "received", "timereceived", "callreceived", "receivedtime"),
        *("receivedat", "incidenttime", "incidentdatetime", "alarmtime", "timeofcall"),
        *("datetime", "calldatetime", "timestamp", "created", "calldate", "date"),
    ),
    "date": ("date", "calldate", "incidentdate", "datereceived"),
    "dispatch": (
        *("dispatch", "dispatched", "dispatchtime", "timedispatched", "dispatchedtime"),
        *("dispatchedat", "assigned", "timeassigned", "assignedtime"),
    ),
    "clear": (
        *("clear", "cleared", "cleartime", "timecleared", "clearedtime", "clearedat"),
        *("available", "availabletime", "timeavailable", "inservice", "inservicetime"),
        *("unitclear", "unitcleared", "unitcleartime", "timeunitclear", "timeunitcleared"),
    ),
    "incident": (
        *("incident", "incidentid", "incidentnumber", "incidentno", "callid", "callnumber"),
        *("eventid", "eventnumber", "runnumber", "runid", "cadnumber", "cadid", "incidentnum"),
    ),
    "unit": ("unit", "unitid"),
    "priority": ("finalpriority", "priority"),
    **dict.fromkeys(("en_route", "on_scene", "left_scene", "at_hospital", "response"), ()),
    "service": ("serviceminutes", "servicetime", "duration"),
    "value": ("value",),
    "minutes": (
        *("minutes", "travelminutes", "traveltime", "driveminutes", "drivetime", "time"),
        *("seconds", "duration", "totaltraveltime", "totalminutes", "totaltime", "totalcost"),
    ),
    "distance": ("distance", "miles", "km", "metres", "meters", "totalmiles", "totalkilometers"),
}


def plain(heading: str) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", heading.casefold())


class Words(NamedTuple):
    """A rule to guess a column: a word of `any_of`, none of `none_of`, and values that suit."""

    any_of: str  # The earlier, the likelier.
    values: Callable[[Sequence[str]], bool]
    none_of: str = ""

    def rank(self, heading: str) -> tuple[int, int] | None:
        """Rank a heading, lower being likelier. Give None for a misfit, or a name like "Site 5"."""
        words = words_of(heading)
        joined = [*words, *map("".join, pairwise(words))]
        if set(self.none_of.split()) & set(joined) or re.search(r"\d", heading.replace("911", "")):
            return None
        found = [at for at, word in enumerate(self.any_of.split()) if word in joined]
        return (found[0], len(words)) if found else None

    def suits(self, heading: str, sample: Sequence[str]) -> bool:
        if self.values is are_times and {"time", "date", "datetime"} & {*words_of(heading)}:
            return are_times(sample) or are_unix_times(sample)
        return self.values(sample)


def words_of(heading: str) -> list[str]:
    """Split at spaces, punctuation and capitals: "Received DtTm" has received, dt and tm."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", heading)
    return re.findall(r"[^\W_]+", spaced.casefold())


_ELSEWHERE = "destination dest hospital unit vehicle home patient billing"
_LATER = (
    "scene onscene arrive arrived arrival route enroute transport hospital destination left depart "
    "departed update updated modified loaded export exported birth watch shift cancel cancelled "
    "patient"
)
_DISPATCH = (
    "dispatch dispatched assigned assignment notified mobilised mobilized alerted paged toned"
)
_CLEAR = "available avail cleared clear inservice closed close completed complete finished end"
_HOSPITAL = "hospital hosp destination dest"
_LEAVING = "left leave leaving depart departed departure"
_NOT_IDS = (
    "type kind class category status address street phone city date time "
    "count total numberof numof noof"
)

WORDS = {
    "time": Words(
        "received receive recvd rcvd receipt psap call alarm created create creation incident "
        "reported opened open entry entered event start timestamp datetime time dttm date",
        are_times,
        f"{_LATER} {_DISPATCH} {_CLEAR}",
    ),
    "date": Words("date day", are_dates, f"{_LATER} {_CLEAR}"),
    "dispatch": Words(_DISPATCH, are_times, f"{_LATER} received"),
    "clear": Words(_CLEAR, are_times, "patient"),
    "en_route": Words(
        "enroute responding response activation mobile rolling", are_times, f"{_HOSPITAL} transport"
    ),
    "on_scene": Words(
        "onscene scene arrived arrival arrive",
        are_times,
        f"{_HOSPITAL} {_LEAVING} {_CLEAR} patient",
    ),
    "left_scene": Words(
        f"leftscene tohospital tohosp transport transporting {_LEAVING}",
        are_times,
        f"arrived arrival arrive {_CLEAR}",
    ),
    "at_hospital": Words(_HOSPITAL, are_times, f"to enroute route {_LEAVING} {_CLEAR}"),
    "priority": Words(
        "finalpriority finalseverity priority severity acuity triage urgency",
        are_filled,
        "color colour patient",
    ),
    "incident": Words("incident inc call event cad run case", are_keys, f"{_NOT_IDS} zip zipcode"),
    "unit": Words(
        "unit vehicle apparatus callsign resource", are_filled, f"{_NOT_IDS} als sequence"
    ),
    "area": Words(
        "zone tract beat box grid district area zip zipcode postcode ward neighborhood sector",
        are_filled,
    ),
    "lon": Words("longitude lon long lng", partial(are_degrees, most=360), _ELSEWHERE),
    "lat": Words("latitude lat", partial(are_degrees, most=90), _ELSEWHERE),
    "x": Words("x easting xcoord", are_numbers, _ELSEWHERE),
    "y": Words("y northing ycoord", are_numbers, _ELSEWHERE),
    "id": Words(
        "name station facility site base post depot zone tract geoid zip zipcode postcode id "
        "number code",
        are_distinct,
        f"{_NOT_IDS} lat lon latitude longitude x y",
    ),
    "demand": Words("demand calls incidents population pop weight", are_numbers, "density"),
    "fleet": Words("existing units ambulances vehicles", are_counts, "max maximum"),
    "speed": Words("speed maxspeed kmh kph mph", are_numbers),
    "room": Words("capacity bays", are_counts),
}
