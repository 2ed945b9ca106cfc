"""What the hypercube assumes away, and only the simulator takes into account."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from runcard.models.checks.keys import Keys
from runcard.models.runtime.array_types import Floats, Ints

Day = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
DAYS: tuple[Day, ...] = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
Hour = Annotated[float, Field(ge=0, le=24)]


class Shift(Keys):
    """Hours on duty. One that does not end after it starts runs into the next day."""

    units: Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1)]
    start: Hour
    end: Hour
    days: Annotated[list[Day], Field(min_length=1)] = Field(default_factory=lambda: list(DAYS))


@dataclass(frozen=True, eq=False)
class CallLog:
    minutes: Floats  # Rising, from the Monday midnight before the first call.
    zones: Ints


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

    def departures(self) -> list[str]:
        """How these conditions leave the hypercube's assumptions."""
        varies = self.hourly_profile is not None and np.ptp(self.hourly_profile) > 0
        found = {
            f"{self.service} service times": self.service != "exponential",
            "service times that include the drive": self.on_scene_minutes is not None,
            "call rates that vary by the hour": varies,
            "shifts": bool(self.shifts),
            "a replayed call log": self.call_log is not None,
        }
        return [words for words, holds in found.items() if holds]
