"""The public problem, which reads whatever it is given."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self

from runcard.models.data import problem as plain
from runcard.models.runtime.progress import Listener
from runcard.presenting.text.notes import sentences
from runcard.reading.problems.problem import assemble_problem, conditions_for
from runcard.reading.problems.problem_file import read_problem_file
from runcard.reading.problems.travel_cells import TravelMarks
from runcard.reading.roads.road_travel import RoadFile


class Problem(plain.Problem):
    """Checked on the way in, and frozen after that.

    `zones` is a data frame with the columns of a zones table, or demand by zone id, or a list of
    demands. `travel` is a wide or long data frame, an array of zones by sites, the name of a
    metric, or the `Path` of a file of roads. `sites` is a data frame or a list of ids. The other
    arguments are the keys of the problem file, and `name` is what messages call the problem.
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
        unreachable: bool = False,
        hospitals: Any = None,
        fleet: Any = None,
        simulation: Mapping[str, Any] | None = None,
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
            name=name,
        )
        super().__init__(problem.inputs)

    @property
    def notes(self) -> tuple[str, ...]:
        """What looks odd in the input, without being wrong for certain."""
        return sentences(self.typed_notes)

    def replace(self, **changes: Any) -> Self:
        """The same zones, sites and travel, with other values for keyword arguments.

        The load keys stay as they were stated: if utilisation was one, more units bring more calls.
        """
        conditions = self.simulation
        if "simulation" in changes:
            conditions = conditions_for(self, changes.pop("simulation"))
        return plain.with_settings(self, changes, conditions)


def read_problem(
    path: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    progress: Listener | None = None,
) -> Problem:
    """Read a problem file. `overrides` replaces keys (dotted for tables), and None removes one."""
    return public_problem(read_problem_file(Path(path), overrides, progress))


def public_problem(problem: plain.Problem) -> Problem:
    return plain.built(Problem, problem.inputs)
