"""Travel from each site to each zone by road, worked out once for each input."""

import glob
import hashlib
import os
import secrets
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Locations, Roads, great_circle_km, unbroken
from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock, Listener
from runcard.reading.formats.text import read_bytes
from runcard.reading.maps.notes import FarFromRoads, OutsideTheRoads, RoadsLeftOut
from runcard.reading.roads.network import Network, RoadKeys, read_network

_FAR_KM = 1.0
_MANY_LEFT_OUT = 0.2
_MOST_DRAWN_POINTS = 40_000


@dataclass(frozen=True)
class RoadFile:
    path: Path
    keys: RoadKeys = field(default_factory=RoadKeys)
    progress: Listener | None = None


def road_travel(
    file: RoadFile, zones: Locations, sites: Locations, notes: list[Note]
) -> tuple[Floats, Roads]:
    """Return (zones, sites) of minutes by road, and the roads to draw."""
    check_pairs(sites.source, len(zones.ids), len(sites.ids))
    for places in (zones, sites):
        if places.lonlat is None:
            raise InputError(
                f"{places.source}: travel by road needs columns lon and lat. Add them, or name the "
                'coordinate system of x and y with a key such as crs = "EPSG:27700".'
            )
    points = np.concatenate([one.lonlat for one in (zones, sites) if one.lonlat is not None])
    data = read_bytes(file.path)
    kept = _cache_path(file, data, points, len(zones.ids))
    if (found := _load(kept)) is None:
        found = _work_out(file, data, points, len(zones.ids))
        _keep(kept, found)
    if found["outside"].all():
        raise InputError(
            f"{file.path}: every zone and site is outside the area of these roads. Check the "
            "extract, and that longitude and latitude are not swapped."
        )
    for places, rows in ((zones, slice(len(zones.ids))), (sites, slice(len(zones.ids), None))):
        ids, km, outside = np.array(places.ids), found["off_road_km"][rows], found["outside"][rows]
        if outside.any():
            notes.append(
                OutsideTheRoads(places.source, tuple(ids[outside].tolist()), file.path.name)
            )
        if (far := (km > _FAR_KM) & ~outside).any():
            notes.append(
                FarFromRoads(places.source, tuple(ids[far].tolist()), float(km[far].max()))
            )
    if found["left_out"] > _MANY_LEFT_OUT:
        notes.append(RoadsLeftOut(str(file.path), float(found["left_out"])))
    return found["minutes"], Roads(found["lines"], str(found["credit"]))


def _work_out(file: RoadFile, data: bytes, points: Floats, zones: int) -> dict[str, Any]:
    from runcard.reading.roads import routing  # SciPy's graphs are slow to import.

    clock = Clock(progress=file.progress)
    clock.report("Reading the roads")
    network = read_network(file.path, data, file.keys)
    clock.report("Joining the roads")
    graph = routing.graph_of(network)
    node, km = routing.snapped(graph, points)
    off_road = 60 * km / routing.OFF_ROAD_KMH
    minutes = routing.drive_minutes(graph, node[zones:], node[:zones], clock)
    minutes += off_road[:zones, None] + off_road[zones:]
    # Two places at one node need not go by way of the road.
    same = np.nonzero(node[:zones, None] == node[zones:])
    direct = [
        great_circle_km(points[[j]], points[[zones + i]]).item() for j, i in zip(*same, strict=True)
    ]
    minutes[same] = 60 * np.array(direct) / routing.OFF_ROAD_KMH
    both = unbroken(np.concatenate([network.points, points]))
    roads, places = both[: len(network.points)], both[len(network.points) :]
    beyond = ((places < roads.min(axis=0)) | (places > roads.max(axis=0))).any(axis=1)
    return {
        "minutes": minutes,
        "off_road_km": km,
        "outside": beyond & (km > _FAR_KM),
        "left_out": np.array(graph.share_left_out),
        "lines": _to_draw(network._replace(points=roads), places),
        "credit": np.array(network.credit),
    }


def _to_draw(network: Network, places: Floats) -> Floats:
    """The fastest roads around the places, as many as keep a page light."""
    low, high = places.min(axis=0), places.max(axis=0)
    margin = 0.15 * (high - low).max() + 0.005
    near = ((network.points > low - margin) & (network.points < high + margin)).all(axis=1)
    grid = np.round(network.points / margin * 100)  # Finer than a printed map shows.
    is_first = np.append(True, np.diff(network.line_of) > 0)
    shows = is_first | np.roll(is_first, -1) | np.append(True, np.diff(grid, axis=0).any(axis=1))
    shows &= np.bincount(network.line_of, near)[network.line_of] > 0
    sizes, order = np.bincount(network.line_of, shows), np.argsort(-network.kmh, kind="stable")
    shows &= np.isin(network.line_of, order[np.cumsum(sizes[order]) <= _MOST_DRAWN_POINTS])
    return np.insert(network.points[shows], np.flatnonzero(is_first[shows]), np.nan, axis=0)


def _cache_path(file: RoadFile, data: bytes, points: Floats, zones: int) -> Path:
    """Name the cache file after a hash of all that the times depend on, this code included."""
    digest = hashlib.sha256(data + points.tobytes() + f"{zones} {file.keys!r}".encode())
    beside = file.path.parent.glob(glob.escape(file.path.stem) + ".*")
    parts = [path for path in beside if path.suffix.lower() in (".dbf", ".prj", ".gpkg-wal")]
    for path in (*sorted(parts), *sorted(Path(__file__).parent.glob("*.py"))):
        digest.update(read_bytes(path))
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = os.environ.get("RUNCARD_CACHE_DIR") or Path(os.path.expanduser(home), "runcard")
    return Path(folder, f"roads-{digest.hexdigest()[:24]}.npz")


def _load(path: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as saved:
        return dict(saved)
    return None


def _keep(path: Path, found: dict[str, Any]) -> None:
    """Save the times in the cache. A failure is ignored, as they can be worked out again."""
    draft = path.with_name(f"{secrets.token_hex(8)}.npz")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            np.savez(draft, **found)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
