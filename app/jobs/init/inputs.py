"""The options that init is given."""

from collections.abc import Collection

from runcard.models.checks.errors import InputError
from runcard.models.data.settings import KILOMETRES
from runcard.models.options import InitOptions
from runcard.reading.call_logs.columns import OPTIONAL
from runcard.reading.problems.table_keys import (
    TRAVEL_SETTINGS,
    FleetKeys,
    HospitalKeys,
    LogKeys,
    PlaceKeys,
    SiteKeys,
    TravelKeys,
)
from runcard.reading.roads.network import RoadKeys
from runcard.reading.tables.timestamps import TimeKeys

KM_A_UNIT = KILOMETRES | {"ft": 0.0003048}


class CallKeys(LogKeys, PlaceKeys):
    dispatch: str | None = None
    clear: str | None = None
    response: str | None = None
    service: str | None = None
    incident: str | None = None
    unit: str | None = None
    en_route: str | None = None
    on_scene: str | None = None
    left_scene: str | None = None
    at_hospital: str | None = None
    priority: str | None = None
    area: str | None = None

    def _chosen(self) -> dict[str, str]:
        return super()._chosen() | {key: "" for key in OPTIONAL if getattr(self, key) == ""}


class AreaKeys(PlaceKeys):
    area: str | None = None


class InitKeys(InitOptions):
    """The options of init, and the keys that say how to read each of its tables."""

    calls: CallKeys = CallKeys()
    stations: SiteKeys = SiteKeys()
    zones: AreaKeys = AreaKeys()
    hospitals: HospitalKeys = HospitalKeys()
    roster: FleetKeys = FleetKeys()
    travel: TravelKeys = TravelKeys()

    def time_keys(self) -> TimeKeys:
        return TimeKeys(
            self.dates,
            self.timezone,
            "Give --dates day-first or --dates month-first.",
            "Give the local time zone, such as --timezone America/Chicago.",
        )


def idle_options(keys: InitKeys, given: Collection[str]) -> list[str]:
    """List the options that were given, but can have no effect with the tables in `given`."""
    has_table, has_roads = "travel" in given, "roads" in given
    if has_table and has_roads:
        raise InputError("init takes --travel or --roads. Give just one.")
    if "stations" not in given and not has_table:
        raise InputError("init needs to know the stations. Give --stations, --travel or both.")
    idle = {
        "--grid-km": keys.grid_km and (has_table or "zones" in given),
        "--travel-unit": (keys.travel_unit or keys.travel.unit) and not has_table,
        "--speed-kmh": (keys.speed_kmh or keys.travel.speed_kmh) and has_roads,
    }
    for role in ("calls", "stations", "zones", "hospitals", "travel", "roster"):
        stated = getattr(keys, role).model_fields_set
        unused = stated & {"file", "metric", "roads"} if role in given else stated
        if role == "travel" and not has_table:
            unused -= {*TRAVEL_SETTINGS, "speed_kmh", *(RoadKeys.model_fields if has_roads else ())}
        idle |= {f"--set {role}.{key}": True for key in sorted(unused)}
    return [option for option, is_idle in idle.items() if is_idle]
