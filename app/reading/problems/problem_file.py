"""The problem file: TOML, with tables beside it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem
from runcard.models.data.settings import Service, TravelUnit
from runcard.models.runtime.progress import Listener
from runcard.reading.formats.table_file import read_table
from runcard.reading.formats.text import read_text
from runcard.reading.formats.toml import parse_toml
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.gis import gis
from runcard.reading.notes import KeysUnused
from runcard.reading.problems.overrides import overridden
from runcard.reading.problems.problem import assemble_problem
from runcard.reading.problems.simulation_table import ConditionKeys
from runcard.reading.problems.travel_cells import TravelMarks
from runcard.reading.roads.network import RoadKeys
from runcard.reading.roads.road_travel import RoadFile
from runcard.reading.tables.durations import DurationForm
from runcard.reading.tables.headings import SPELLINGS
from runcard.reading.tables.table import Table

FileName = Annotated[str, Field(pattern=r"^[^\x00]+$")]


_KEPT = ("unit", "cv", "factor", "fixed_minutes")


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
        """A column or a sheet may be named 2024."""
        is_name = about.field_name in (*SPELLINGS, "sheet", "layer")
        return str(value) if is_name and type(value) is int else value

    def _names_a_column(self, key: str) -> bool:
        return key in SPELLINGS

    def read(self, problem_file: Path, name: str) -> Table:
        if self.file is None:
            raise InputError(f'{problem_file}: [{name}] has no file. Add file = "{name}.csv".')
        return self.read_from(problem_file.parent / self.file.replace("\\", "/"), name)

    def read_from(self, path: Path, role: str) -> Table:
        chosen = {key: heading for key, heading in self if self._names_a_column(key) and heading}
        table = read_table(
            path,
            chosen,
            role=role,
            sheet=self.sheet,
            layer=self.layer,
            encoding=self.encoding,
            decimal=self.decimal,
        )
        return replace(table, durations=self.durations)


class PlaceKeys(TableKeys):
    id: str | None = None
    x: str | None = None
    y: str | None = None
    lon: str | None = None
    lat: str | None = None
    point: str | None = None
    crs: str | None = None

    def read_from(self, path: Path, role: str) -> Table:
        table = super().read_from(path, role)
        if self.crs is None:
            return table
        gis("pyproj", f"{path}: the key crs")
        if to_lonlat(np.zeros((1, 2)), self.crs, str(path)) is None:
            raise InputError(
                f'{path}: there is no crs "{self.crs}". Give one such as "EPSG:27700".'
            )
        return replace(table, crs=self.crs)


class ZoneKeys(PlaceKeys):
    demand: str | None = None


class SiteKeys(PlaceKeys):
    capacity: str | None = None
    existing: str | None = None
    required: str | None = None


class TravelKeys(TableKeys, RoadKeys):
    roads: FileName | None = None
    factor: Positive = 1.0
    fixed_minutes: NotNegative = 0.0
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
        """Those that a problem keeps, by their names there."""
        prefixed = {f"travel_{key}": getattr(self, key) for key in _KEPT}
        return prefixed | {"speed_kmh": self.speed_kmh}

    def marks(self, unit: str | None) -> TravelMarks:
        return TravelMarks(unit, self.unreachable, self.no_route)


class LogKeys(TableKeys):
    time: str | None = None
    date: str | None = None
    zone: str | None = None


class SampleKeys(TableKeys):
    value: str | None = None


class SimulationKeys(ConditionKeys):
    call_log: LogKeys | None = None
    service_samples: SampleKeys | None = None

    @field_validator("call_log", "service_samples", mode="before")
    @classmethod
    def _file_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    def read(self, problem_file: Path) -> dict[str, Any]:
        tables = {k: v.read(problem_file, k) for k, v in self if isinstance(v, TableKeys)}
        return self.model_dump(exclude_unset=True) | tables


class ProblemFile(Service):
    format: Literal[1] = 1
    zones: ZoneKeys
    sites: SiteKeys | None = None
    travel: TravelKeys
    simulation: SimulationKeys | None = None


def read_problem_file(
    path: Path, overrides: Mapping[str, Any] | None = None, progress: Listener | None = None
) -> Problem:
    """`overrides` replaces keys (dotted for tables), and None removes one."""
    text = read_text(path)
    try:
        document = parse_toml(text)
    except ValueError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Write each line as key = value, with "
            "text in straight quotation marks and a point for decimals."
        ) from None
    keys = ProblemFile.of(str(path), **overridden(document, overrides or {}))
    travel = keys.travel
    if sum(one is not None for one in (travel.file, travel.metric, travel.roads)) != 1:
        raise InputError(
            f"{path}: [travel] needs either a file or a metric, or else roads. Give just one."
        )
    roads = travel.roads and travel.road_file(
        path.parent / travel.roads.replace("\\", "/"), progress
    )
    return assemble_problem(
        keys.zones.read(path, "zones"),
        travel.metric or roads or travel.read(path, "travel"),
        keys.sites.read(path, "sites") if keys.sites else None,
        {key: getattr(keys, key) for key in Service.model_fields} | travel.settings(),
        marks=travel.marks(travel.unit),
        notes=list(_unused_keys(keys, path)),
        simulation=keys.simulation.read(path) if keys.simulation else None,
        name=str(path),
    )


def _unused_keys(keys: ProblemFile, path: Path) -> Iterator[Note]:
    """They are no error, since a file that has them was accepted before."""
    travel, simulation = keys.travel, keys.simulation
    used = {
        *_KEPT,
        "speed_kmh",
        "metric",
        "roads",
        *(RoadKeys.model_fields if travel.roads else ()),
    }
    if not travel.file and (unused := travel.model_fields_set - used):
        yield KeysUnused(f"in {path} under [travel], with no file", tuple(sorted(unused)))
    if simulation and simulation.dates and not simulation.call_log:
        yield KeysUnused(f"in {path} under [simulation], with no call_log", ("dates",))
