"""A problem from its tables, whether they came from files or from Python."""

from collections.abc import Mapping
from typing import Any

from runcard.models.data.problem import Problem
from runcard.models.data.settings import Settings
from runcard.reading.problems.simulation_table import read_conditions
from runcard.reading.problems.travel import read_travel
from runcard.reading.problems.zones_and_sites import read_sites, read_zones


def assemble_problem(
    zones: Any,
    travel: Any,
    sites: Any,
    keys: Mapping[str, Any],
    *,
    unreachable: bool = False,
    simulation: Mapping[str, Any] | None = None,
    name: str,
) -> Problem:
    """`keys` are those of `Settings`, and `name` is what messages call the problem."""
    settings = Settings.of(name, **keys)
    zones = read_zones(zones)
    sites = None if sites is None else read_sites(sites)
    values, sites = read_travel(travel, zones, sites, unreachable, settings.travel_unit)
    return Problem(
        zones,
        sites,
        values,
        settings,
        metric=travel if isinstance(travel, str) else None,
        simulation=read_conditions(simulation, zones, name),
        name=name,
    )
