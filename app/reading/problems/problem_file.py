"""The problem file: TOML, with tables beside it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys
from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem, Provenance
from runcard.models.data.settings import ServiceKeys
from runcard.models.runtime.progress import Listener
from runcard.reading.formats.text import read_text
from runcard.reading.formats.toml import parse_toml
from runcard.reading.notes import KeysUnused
from runcard.reading.problems.move_up_table import MoveUpKeys
from runcard.reading.problems.overrides import overridden
from runcard.reading.problems.problem import assemble_problem
from runcard.reading.problems.saved_backtest import saved_backtest
from runcard.reading.problems.simulation_table import ConditionKeys
from runcard.reading.problems.table_keys import (
    TRAVEL_SETTINGS,
    FleetKeys,
    HospitalKeys,
    LogKeys,
    SampleKeys,
    SiteKeys,
    TableKeys,
    TravelKeys,
    ZoneKeys,
)
from runcard.reading.problems.zones_and_sites import with_demand_scaled
from runcard.reading.roads.network import RoadKeys


def _file_alone(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


class SimulationKeys(ConditionKeys):
    call_log: LogKeys | None = None
    service_samples: SampleKeys | None = None

    # These may call units by name, so they are checked once the names are known.
    shifts: Any = None
    priorities: Any = None

    _file_alone = field_validator("call_log", "service_samples", mode="before")(_file_alone)

    def read(self, problem_file: Path) -> dict[str, Any]:
        tables = {k: v.read(problem_file, k) for k, v in self if isinstance(v, TableKeys)}
        return self.model_dump(exclude_unset=True) | tables


class BacktestKeys(Keys):
    call_log: LogKeys
    unplaced_calls: LogKeys | None = None

    _file_alone = field_validator("call_log", "unplaced_calls", mode="before")(_file_alone)

    def logs(self, path: Path) -> tuple[Any, Any]:
        return (self.call_log, path), self.unplaced_calls and (self.unplaced_calls, path)


class ProblemFile(ServiceKeys):
    format: Literal[1] = 1
    units: Any = None  # [fleet] may give it.
    fleet: FleetKeys | None = None
    zones: ZoneKeys
    sites: SiteKeys | None = None
    travel: TravelKeys
    hospitals: HospitalKeys | None = None
    simulation: SimulationKeys | None = None
    move_up: MoveUpKeys | None = None
    backtest: BacktestKeys | None = None


def read_problem_file(
    path: Path, overrides: Mapping[str, Any] | None = None, progress: Listener | None = None
) -> Problem:
    """Read a problem file. `overrides` replaces keys, dotted for tables, and None removes one."""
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
    if sum(given is not None for given in (travel.file, travel.metric, travel.roads)) != 1:
        raise InputError(
            f"{path}: [travel] needs either a file or a metric, or else roads. Give just one."
        )
    roads = travel.roads and travel.road_file(
        path.parent / travel.roads.replace("\\", "/"), progress
    )
    problem = assemble_problem(
        keys.zones.read(path, "zones"),
        travel.metric or roads or travel.read(path, "travel"),
        keys.sites.read(path, "sites") if keys.sites else None,
        {key: getattr(keys, key) for key in ServiceKeys.model_fields} | travel.settings(),
        marks=travel.marks(travel.unit),
        notes=list(_unused_keys(keys, path)),
        simulation=keys.simulation.read(path) if keys.simulation else None,
        hospitals=keys.hospitals.read(path, "hospitals") if keys.hospitals else None,
        move_up=keys.move_up.stated(path) if keys.move_up else None,
        records=keys.backtest.logs(path.absolute()) if keys.backtest else None,
        fleet=keys.fleet.read_from(keys.fleet.path(path, "fleet"), "roster")
        if keys.fleet
        else None,
        provenance=Provenance(
            path,
            dict(overrides or {}),
            fleet_file=keys.fleet.path(path, "fleet") if keys.fleet else None,
            posts_file=keys.move_up.path(path, "move_up")
            if keys.move_up and keys.move_up.file
            else None,
            last_backtest=saved_backtest(path),
        ),
        name=str(path),
    )
    return with_demand_scaled(problem, keys.zones.factors)


def _unused_keys(keys: ProblemFile, path: Path) -> Iterator[Note]:
    """Warn of keys that have no effect. They are no error, as such files were accepted before."""
    travel, simulation = keys.travel, keys.simulation
    used = {
        *TRAVEL_SETTINGS,
        "speed_kmh",
        "metric",
        "roads",
        *(RoadKeys.model_fields if travel.roads else ()),
    }
    if not travel.file and (unused := travel.model_fields_set - used):
        yield KeysUnused(f"in {path} under [travel], with no file", tuple(sorted(unused)))
    unused = {"dates", "timezone"} & simulation.model_fields_set if simulation else set()
    if unused and simulation and not (simulation.call_log or keys.backtest):
        yield KeysUnused(f"in {path} under [simulation], with no call_log", tuple(sorted(unused)))
