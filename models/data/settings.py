"""The plain values that describe a service, as the user stated them, and their checks."""

from math import isclose
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import MOST_UNITS

TravelUnit = Literal["min", "s", "h", "m", "km", "mi"]
TravelPower = Annotated[float, Field(ge=0.1, le=2)]

_MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0}
KILOMETRES = {"m": 0.001, "km": 1.0, "mi": 1.609344}


class ServiceKeys(Keys):
    """The top-level keys of a problem file."""

    units: Annotated[int, Field(ge=1, le=MOST_UNITS)]
    calls_per_hour: Positive | None = None
    service_minutes: list[Positive] | None = None
    utilisation: Positive | None = None
    threshold_minutes: NotNegative = 9.0
    turnout_minutes: NotNegative = 0.0
    handling_minutes: NotNegative = 0.0
    backup: Annotated[int, Field(ge=1)] | None = None
    when_busy: Literal["lost", "queue"] = "lost"
    outside_minutes: NotNegative | None = None

    @field_validator("service_minutes", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    def load(self, source: str) -> tuple[float, tuple[float, ...]]:
        """Calls an hour, and each unit's service time, from whichever keys were given."""
        calls, minutes, utilisation = self.calls_per_hour, self.service_minutes, self.utilisation
        if minutes is None and utilisation is not None:
            minutes = [60.0 if calls is None else 60 * self.units * utilisation / calls]
        if minutes is None or (calls is None and utilisation is None):
            raise InputError(
                f"{source}: the load is not set. Give two of calls_per_hour, service_minutes "
                "and utilisation, or utilisation alone."
            )
        if len(minutes) not in (1, self.units):
            raise InputError(
                f"{source}: service_minutes lists {counted(len(minutes), 'value')} for "
                f"{counted(self.units, 'unit')}. Give one value, or one for each unit."
            )
        each = tuple(minutes * (self.units // len(minutes)))
        served_per_hour = sum(60 / time for time in each)
        if calls is None:
            assert utilisation is not None
            return utilisation * served_per_hour, each
        if utilisation is not None and not isclose(
            utilisation, calls / served_per_hour, rel_tol=1e-3
        ):
            raise InputError(
                f"{source}: calls_per_hour and service_minutes give a utilisation of "
                f"{calls / served_per_hour:.4g}, but utilisation is {utilisation:g}. Remove one of "
                "the three; on the command line, for example, with --set calls_per_hour=none."
            )
        return calls, each


class Settings(ServiceKeys):
    """The top-level keys, and those of [travel] that say what its numbers mean."""

    travel_unit: TravelUnit | None = None
    speed_kmh: Positive | None = None
    travel_cv: Annotated[float, Field(ge=0, le=10)] = 0.0
    travel_factor: Positive = 1.0
    travel_fixed_minutes: NotNegative = 0.0
    travel_power: TravelPower = 1.0

    def minutes_per_travel_unit(self, source: str, *, haversine: bool) -> float:
        unit = self.travel_unit or ("km" if haversine else "min")
        if unit in KILOMETRES:
            if self.speed_kmh is None:
                raise InputError(f"{source}: travel is a distance, so give speed_kmh as well.")
            return (1.0 if haversine else KILOMETRES[unit]) * 60 / self.speed_kmh
        if haversine:
            raise InputError(
                f'{source}: haversine gives distances, but the travel unit is "{unit}". '
                "Remove the unit, and give speed_kmh."
            )
        if self.speed_kmh is not None:
            raise InputError(
                f'{source}: speed_kmh is given, but the travel unit is "{unit}", a time. '
                'Set the unit to "m", "km" or "mi", or remove speed_kmh.'
            )
        return _MINUTES[unit]
