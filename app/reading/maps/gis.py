"""The optional GIS libraries."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from runcard.models.checks.errors import InputError

_LIBRARIES = ("pyogrio", "pyproj", "shapely")


def has_gis() -> bool:
    return all(map(find_spec, _LIBRARIES))


def gis(library: str, need: str) -> Any:
    """Import a GIS library, or raise an error saying that `need` takes the gis extra."""
    if not has_gis():
        raise InputError(f'{need} needs the gis extra. In a clone, run: pip install ".[gis]"')
    return import_module(library)
