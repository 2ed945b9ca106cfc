"""The keys that say how to read each kind of table."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.data.settings import TravelPower, TravelUnit
from runcard.models.runtime.progress import Listener
from runcard.reading.formats.table_file import read_table
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.gis import gis
from runcard.reading.problems.travel_cells import TravelMarks
from runcard.reading.roads.network import RoadKeys
from runcard.reading.roads.road_travel import RoadFile
from runcard.reading.tables.durations import DurationForm
from runcard.reading.tables.headings import SPELLINGS
from runcard.reading.tables.table import Table

FileName = Annotated[str, Field(pattern=r"^[^\x00]+$")]
TRAVEL_SETTINGS = ("unit", "cv", "factor", "fixed_minutes", "power")


class TableKeys(Keys):
    file: FileName | None = None
    sheet: str | None = None
    layer: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    durations: DurationForm | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _a_heading_is_text(cls, value: Any, about: ValidationInfo) -> Any:
        """Take a number as text where it names a column, sheet or layer, such as 2024."""
        is_name = about.field_name in (*SPELLINGS, "sheet", "layer")
        return str(value) if is_name and type(value) is int else value

    def _names_a_column(self, key: str) -> bool:
        return key in SPELLINGS

    def path(self, problem_file: Path, name: str) -> Path:
        if self.file is None:
            raise InputError(f'{problem_file}: [{name}] has no file. Add file = "{name}.csv".')
        return problem_file.parent / self.file.replace("\\", "/")

    def read(self, problem_file: Path, name: str) -> Table:
        return self.read_from(self.path(problem_file, name), name)

    def read_from(self, path: Path, role: str) -> Table:
        table = read_table(
            path,
            self._chosen(),
            role=role,
            sheet=self.sheet,
            layer=self.layer,
            encoding=self.encoding,
            decimal=self.decimal,
        )
        return self.applied_to(table)

    def applied_to(self, table: Table) -> Table:
        return replace(table, chosen=self._chosen(), decimal=self.decimal, durations=self.durations)

    def _chosen(self) -> dict[str, str]:
        return {key: heading for key, heading in self if self._names_a_column(key) and heading}


class PlaceKeys(TableKeys):
    id: str | None = None
    x: str | None = None
    y: str | None = None
    lon: str | None = None
    lat: str | None = None
    point: str | None = None
    crs: str | None = None

    def applied_to(self, table: Table) -> Table:
        table, path = super().applied_to(table), table.source
        if self.crs is None:
            return table
        gis("pyproj", f"{path}: the key crs")
        if to_lonlat(np.zeros((1, 2)), self.crs, path) is None:
            raise InputError(
                f'{path}: there is no crs "{self.crs}". Give one such as "EPSG:27700".'
            )
        return replace(table, crs=self.crs)


class ZoneKeys(PlaceKeys):
    demand: str | None = None
    area: str | None = None
    factors: dict[str, NotNegative] = Field(default_factory=dict)  # On the demand, by zone.

    def _chosen(self) -> dict[str, str]:
        return super()._chosen() | ({"area": ""} if self.area == "" else {})


class SiteKeys(PlaceKeys):
    capacity: str | None = None
    existing: str | None = None
    required: str | None = None
    unit: str | None = None


class HospitalKeys(PlaceKeys):
    zone: str | None = None


class TravelKeys(TableKeys, RoadKeys):
    roads: FileName | None = None
    factor: Positive = 1.0
    fixed_minutes: NotNegative = 0.0
    power: TravelPower = 1.0
    site: str | None = None
    zone: str | None = None
    value: str | None = None
    metric: Literal["manhattan", "euclidean", "haversine"] | None = None
    unit: TravelUnit | None = None
    speed_kmh: Positive | None = None
    cv: Annotated[float, Field(ge=0, le=10)] = 0.0
    unreachable: bool = False
    no_route: float | None = None

    def _names_a_column(self, key: str) -> bool:
        return key != "unit" and key in SPELLINGS

    def road_file(self, path: Path, progress: Listener | None) -> RoadFile:
        keys = RoadKeys(**{key: getattr(self, key) for key in RoadKeys.model_fields})
        return RoadFile(path, keys, progress)

    def settings(self) -> dict[str, Any]:
        """Return the travel keys that a problem keeps, under their names in `Settings`."""
        prefixed = {f"travel_{key}": getattr(self, key) for key in TRAVEL_SETTINGS}
        return prefixed | {"speed_kmh": self.speed_kmh}

    def marks(self, unit: str | None) -> TravelMarks:
        return TravelMarks(unit, self.unreachable, self.no_route)


class LogKeys(TableKeys):
    time: str | None = None
    date: str | None = None
    zone: str | None = None


class SampleKeys(TableKeys):
    value: str | None = None


class FleetKeys(TableKeys):
    unit: str | None = None
    site: str | None = None
    start: str | None = None
    end: str | None = None
    days: str | None = None

    def _names_a_column(self, key: str) -> bool:
        return key not in TableKeys.model_fields
