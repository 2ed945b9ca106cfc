"""Zones and sites, checked and frozen."""

from collections.abc import Sequence
from dataclasses import dataclass

from runcard.models.runtime.array_types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Locations:
    source: str
    ids: tuple[str, ...]
    xy: Floats | None
    lonlat: Floats | None


@dataclass(frozen=True, eq=False)
class Zones(Locations):
    demand: Floats
    outlines: Sequence[Sequence[Floats]] | None = None


@dataclass(frozen=True, eq=False)
class Sites(Locations):
    capacity: Ints
    existing: Ints
    required: Ints


KM_A_DEGREE = 111.195
