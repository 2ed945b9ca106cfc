"""The headings that each kind of column goes by."""

import re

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
    "id": ("id", "name", "featureid"),
    "demand": ("demand", "calls", "weight", "population"),
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": ("lon", "long", "lng", "longitude"),
    "lat": ("lat", "latitude"),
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
