"""What a problem remembers of where it came from. None of it changes a figure."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runcard.models.data.conditions import CallLog, Drives
from runcard.models.data.geography import Locations
from runcard.models.data.shifts import Shift


@dataclass(frozen=True)
class Provenance:
    file: Path | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    hospitals: Locations | None = None
    # These two are called only when they are needed, since they can take long.
    drives: Callable[[bool], Drives] | None = None  # Told whether units are sent from the road.
    records: Callable[[tuple[str, ...]], CallLog] | None = None  # Told the priorities' names.
    own_fleet: tuple[int, tuple[Shift, ...]] | None = None  # If a plan has brought another.
    last_backtest: Mapping[str, Any] | None = None
