"""The public problem, which reads whatever it is given."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

from runcard.models.data import problem as plain
from runcard.models.data.move_up import checked_move_up
from runcard.models.data.plan import spelt_move_up
from runcard.models.runtime.progress import Listener
from runcard.presenting.text.notes import sentences
from runcard.reading.problems.problem import assemble_problem, conditions_for
from runcard.reading.problems.problem_file import read_problem_file
from runcard.reading.problems.travel_cells import TravelMarks
from runcard.reading.roads.road_travel import RoadFile


class Problem(plain.Problem):
    """The calls, the candidate sites, the travel between them, and the fleet. It is frozen.

    Two of `calls_per_hour`, `service_minutes` and `utilisation` give the load, or the last alone.

    Args:
        zones: A data frame with the columns of a zones table, or demand by zone id, or a list.
        travel: A wide or long data frame, an array of zones by sites, the name of a metric, or the
            `Path` of a file of roads.
        sites: A data frame, or a list of ids. By default they are the travel table's, or the zones.
        units: How many units there are.
        calls_per_hour: The mean call rate.
        service_minutes: How long a call keeps a unit on average. It may be a list, by unit.
        utilisation: The call rate over the rate at which the whole fleet can serve.
        threshold_minutes: The response standard.
        turnout_minutes: From dispatch until the wheels turn.
        handling_minutes: From the call until a unit is wanted.
        backup: The most units on a run card. The default is all of them.
        when_busy: What becomes of a call that finds its card busy: "lost" or "queue".
        outside_minutes: The response that a lost call is taken to get. The default is the longest.
        travel_unit: What the travel figures are in: min, s, h, m, km or mi.
        speed_kmh: The speed that turns distances into times.
        travel_cv: How much a drive varies, as its standard deviation over its mean.
        travel_factor: A factor on every travel time.
        travel_fixed_minutes: Minutes added to every drive.
        travel_power: The power to which each travel time is raised, before the factor.
        unreachable: Whether an empty travel cell means that there is no route.
        hospitals: A data frame of hospitals, with coordinates or a zone.
        fleet: A roster of today's units, as a data frame. It must agree with `units`.
        simulation: The keys of a problem file's [simulation] table, as a dict.
        move_up: The service's own post list and its rule, as a `Plan` takes them.
        name: What messages call the problem.
    """

    def __init__(
        self,
        zones: Any,
        travel: Any,
        sites: Any = None,
        *,
        units: int,
        calls_per_hour: float | None = None,
        service_minutes: float | Sequence[float] | None = None,
        utilisation: float | None = None,
        threshold_minutes: float = 9.0,
        turnout_minutes: float = 0.0,
        handling_minutes: float = 0.0,
        backup: int | None = None,
        when_busy: str = "lost",
        outside_minutes: float | None = None,
        travel_unit: str | None = None,
        speed_kmh: float | None = None,
        travel_cv: float = 0.0,
        travel_factor: float = 1.0,
        travel_fixed_minutes: float = 0.0,
        travel_power: float = 1.0,
        unreachable: bool = False,
        hospitals: Any = None,
        fleet: Any = None,
        simulation: Mapping[str, Any] | None = None,
        move_up: Mapping[str, Any] | None = None,
        name: str = "problem",
    ) -> None:
        keys = {
            "units": units,
            "calls_per_hour": calls_per_hour,
            "service_minutes": service_minutes,
            "utilisation": utilisation,
            "threshold_minutes": threshold_minutes,
            "turnout_minutes": turnout_minutes,
            "handling_minutes": handling_minutes,
            "backup": backup,
            "when_busy": when_busy,
            "outside_minutes": outside_minutes,
            "travel_unit": travel_unit,
            "speed_kmh": speed_kmh,
            "travel_cv": travel_cv,
            "travel_factor": travel_factor,
            "travel_fixed_minutes": travel_fixed_minutes,
            "travel_power": travel_power,
        }
        problem = assemble_problem(
            zones,
            RoadFile(Path(travel)) if isinstance(travel, PathLike) else travel,
            sites,
            keys,
            marks=TravelMarks(unreachable=unreachable is True),
            hospitals=hospitals,
            fleet=fleet,
            simulation=simulation,
            move_up=move_up,
            name=name,
        )
        super().__init__(problem.inputs)

    @property
    def notes(self) -> tuple[str, ...]:
        """What looks odd in the input, without being wrong for certain."""
        return sentences(self.typed_notes)

    def replace(self, **changes: Any) -> Self:
        """Make a problem with the same zones, sites and travel, and other settings.

        The load stays as it was stated: if that was by utilisation, more units bring more calls.

        Args:
            changes: Any of the constructor's settings, `simulation` or `move_up`. None removes one.
        """
        conditions = self.simulation
        if "simulation" in changes:
            conditions = conditions_for(self, changes.pop("simulation"))
        move_up = changes.pop("move_up", self.inputs.move_up)
        problem = plain.with_settings(self, changes, conditions)
        if move_up is self.inputs.move_up:
            return problem
        move_up = None if move_up is None else spelt_move_up(problem, checked_move_up(move_up))
        return plain.with_inputs(problem, move_up=move_up)


def read_problem(
    path: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    progress: Listener | None = None,
) -> Problem:
    """Read a problem file, with the tables that it names.

    Args:
        path: The problem file, which is TOML.
        overrides: Other values for its keys, with dots for tables, as --set takes them. None
            removes a key.
        progress: A function that is told of each step, with a `Progress`.
    """
    return plain.built(Problem, read_problem_file(Path(path), overrides, progress).inputs)
