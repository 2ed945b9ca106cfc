"""The conditions of a real day, which the hypercube leaves out and the simulator includes."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from runcard.models.checks.ids import id_fault
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.data.shifts import Shift, UnitNumbers
from runcard.models.runtime.array_types import Flags, Floats, Ints

Share = Annotated[float, Field(ge=0, le=1)]


class Priority(Keys):
    """A class of calls. Where it gives no value of its own, the problem's holds."""

    name: str
    share: Share
    threshold_minutes: NotNegative | None = None
    handling_minutes: NotNegative | None = None
    on_scene_minutes: Positive | None = None
    transport_share: Share | None = None
    travel_factor: Positive = 1.0
    units: UnitNumbers | None = None
    reserve: Annotated[int, Field(ge=0)] = 0
    # Saved fingerprints hold the repr, so later keys stay out of it.
    transport_minutes: Positive | None = Field(default=None, repr=False)
    scored: bool = Field(default=True, repr=False)

    @field_validator("name", mode="before")
    @classmethod
    def _a_name_is_text(cls, name: Any) -> Any:
        if isinstance(name, str) and id_fault(name.strip()):
            raise ValueError("Give a name in plain text")
        return str(name).strip() if type(name) in (int, str) else name


@dataclass(frozen=True, eq=False)
class CallLog:
    minutes: Floats  # Rising, from the Monday midnight before the first call.
    zones: Ints  # In a log of records alone, -1 for a call with no known place.
    _: KW_ONLY
    # By column, with NaN where a call's value is left to chance. A priority is its position.
    given: Mapping[str, Floats] = field(default_factory=dict)
    # What was recorded: each response, or NaN; and each unit's name, or "".
    responses: Floats | None = field(default=None, compare=False)
    units: Any = field(default=None, compare=False)
    # Other columns that only the back-test reads, with NaN where a call has no value.
    recorded: Mapping[str, Floats] = field(default_factory=dict, compare=False)
    # For each call, how far the clocks have gone forward since the first. None if they never did.
    clock_shift: Floats | None = field(default=None, compare=False)
    areas: Any = field(default=None, compare=False)  # The name of each call's area, or "".
    monday: date | None = field(default=None, compare=False)  # When `minutes` is 0, if known.

    @property
    def local_minutes(self) -> Floats:
        """The calls' times as the local clock showed them, which is what shifts go by."""
        return self.minutes if self.clock_shift is None else self.minutes + self.clock_shift

    @property
    def hours_of_day(self) -> Ints:
        return (self.local_minutes // 60 % 24).astype(np.int64)

    def may_be_scored(self, priorities: Sequence[Priority]) -> Flags:
        """Mark every call but those that the log gives a priority which is not scored."""
        unscored = [at for at, priority in enumerate(priorities) if not priority.scored]
        return ~np.isin(self.given.get("priority", np.full(len(self.zones), np.nan)), unscored)

    def part(self, calls: slice | Flags) -> "CallLog":
        return CallLog(
            self.minutes[calls],
            self.zones[calls],
            given={name: values[calls] for name, values in self.given.items()},
            responses=None if self.responses is None else self.responses[calls],
            units=None if self.units is None else self.units[calls],
            recorded={name: values[calls] for name, values in self.recorded.items()},
            clock_shift=None if self.clock_shift is None else self.clock_shift[calls],
            areas=None if self.areas is None else self.areas[calls],
            monday=self.monday,
        )


@dataclass(frozen=True, eq=False)
class Drives:
    """The drives that start where a unit clears from a call, in the travel table's own unit.

    A unit clears at a "place". Places are numbered with the zones first, and then the hospitals.
    """

    hospitals: tuple[str, ...]
    to_hospital: Floats  # (zones, hospitals), and infinite to one that is closed.
    home: Floats  # (places, sites)
    # These two are for dispatch from the road.
    onward: Floats | None  # (places, zones)
    points: Floats | None  # (places + sites, 2), on a flat map.


@dataclass(frozen=True, eq=False)
class Conditions:
    service: str = "exponential"
    service_cv: float | None = None
    service_samples: Floats | None = None
    on_scene_minutes: float | None = None
    return_drive: bool = False
    hourly_profile: Floats | None = None  # (168,) from Monday midnight, with a mean of 1.
    shifts: tuple[Shift, ...] = ()
    call_log: CallLog | None = None
    _: KW_ONLY
    handling_cv: float = 0.0
    priorities: tuple[Priority, ...] = ()
    transport_share: float = 0.0
    transport_minutes: float | None = None
    handover_minutes: float = 0.0
    unlogged_minutes: float = 0.0
    dispatch_from: str = "site"
    return_factor: float = 1.0
    drives: Drives | None = None
    optimise: bool = field(default=False, compare=False)

    @property
    def varies_by_hour(self) -> bool:
        return self.hourly_profile is not None or bool(self.shifts or self.call_log)

    def departures(self) -> list[str]:
        """List, in words, the ways in which these conditions break the hypercube's assumptions."""
        varies = self.hourly_profile is not None and np.ptp(self.hourly_profile) > 0
        # Dispatch from the road brings in the hospitals even if nobody is taken to them.
        transports = any([self.transport_share, *(one.transport_share for one in self.priorities)])
        transports |= bool(self.call_log and "transport" in self.call_log.given)
        found = {
            f"{self.service} service times": self.service != "exponential",
            "service times that include the drive": self.on_scene_minutes is not None,
            "call rates that vary by the hour": varies,
            "shifts": bool(self.shifts),
            "a replayed call log": self.call_log is not None,
            "handling times that vary": self.handling_cv > 0,
            "priorities": bool(self.priorities),
            "the rule that some calls are not scored": any(
                not priority.scored for priority in self.priorities
            ),
            "unlogged time after each call": self.unlogged_minutes > 0,
            "transport to hospital": transports,
            "dispatch from the road": self.dispatch_from == "road",
        }
        return [words for words, holds in found.items() if holds]
