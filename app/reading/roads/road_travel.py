"""Travel from each site to each zone by road, worked out once for each input."""

import hashlib
import json
import os
import secrets
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Locations, Roads, Sites, Zones, great_circle_km, unbroken
from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Flags, Floats
from runcard.models.runtime.progress import Clock, Listener
from runcard.reading.formats.map_file import companions, map_bytes
from runcard.reading.maps import notes as of_maps
from runcard.reading.notes import KeysUnused
from runcard.reading.roads.network import Network, RoadKeys
from runcard.reading.roads.osm_tags import FERRY_KMH
from runcard.reading.roads.road_file import read_network

if TYPE_CHECKING:
    from runcard.reading.roads.routing import Graph

_BY_PLACE = ("off_road_km", "outside", "on_island", "cut_off")
_KINDS: dict[str, Any] = vars(of_maps) | {KeysUnused.__name__: KeysUnused}  # Of cached notes.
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
    """Return (zones, sites) of minutes by road, infinite with no route, and the roads to draw."""
    check_pairs(sites.source, len(zones.ids), len(sites.ids))
    for places in (zones, sites):
        if places.lonlat is None:
            raise InputError(
                f"{places.source}: travel by road needs columns lon and lat. Add them, or name the "
                'coordinate system of x and y with a key such as crs = "EPSG:27700".'
            )
    points = np.concatenate([one.lonlat for one in (zones, sites) if one.lonlat is not None])
    data = map_bytes(file.path)
    kept = _cache_path(file, data, points, len(zones.ids))
    if (found := _load(kept)) is None:
        found = _work_out(file, data, points, len(zones.ids))
        _keep(kept, found)
    if found["outside"].all():
        raise InputError(
            f"{file.path}: every zone and site is outside the area of these roads. Check the "
            "extract, and that longitude and latitude are not swapped."
        )
    _check_routes(file.path, found["minutes"], zones, sites)
    for places, rows in ((zones, slice(len(zones.ids))), (sites, slice(len(zones.ids), None))):
        notes += _notes_on_places(file.path, places, {key: found[key][rows] for key in _BY_PLACE})
    notes += _from_json(str(found["notes"]), file.path)
    return found["minutes"], Roads(found["lines"], str(found["credit"]))


def _check_routes(path: Path, minutes: Floats, ends: Locations, starts: Locations) -> None:
    """Refuse a zone that no site reaches, and any gap in the drives from where units clear."""
    gaps = np.isinf(minutes)
    remedy = 'To time the gap as a straight line instead, put islands = "joined" under [travel].'
    if isinstance(ends, Zones) and isinstance(starts, Sites):
        usable = (starts.capacity > 0) | ~starts.capacity.any()
        if cut_off := [ends.ids[row] for row in np.flatnonzero(gaps[:, usable].all(axis=1))]:
            raise InputError(
                f"{path}: there is no route from any site to zone {some(cut_off)}, as no road or "
                "car ferry leads there. Add a site there, use roads that reach it, or remove the "
                f"zone. {remedy}"
            )
    elif gaps.any():
        end, start = np.argwhere(gaps)[0]
        raise InputError(
            f'{path}: there is no route from "{starts.ids[start]}" to "{ends.ids[end]}", but '
            "hospitals and dispatch from the road need every drive. Plan each island as a problem "
            f"of its own. {remedy}"
        )


def _notes_on_places(path: Path, places: Locations, found: dict[str, Any]) -> Iterator[Note]:
    def named(flags: Flags) -> tuple[str, ...]:
        return tuple(compress(places.ids, flags))

    km, outside = found["off_road_km"], found["outside"]
    if ids := named(outside):
        yield of_maps.OutsideTheRoads(places.source, ids, path.name)
    if ids := named(far := (km > _FAR_KM) & ~outside):
        yield of_maps.FarFromRoads(places.source, ids, float(km[far].max()))
    if ids := named(found["on_island"]):
        yield of_maps.OnIslands(places.source, ids)
    if ids := named(found["cut_off"] & ~outside):
        yield of_maps.OnCutOffRoads(places.source, ids)


def _notes_on_roads(source: str, network: Network, graph: "Graph") -> Iterator[Note]:
    closed, cut_off = (km / (graph.road_km or 1) for km in (graph.closed_km, graph.cut_off_km))
    if closed > _MANY_LEFT_OUT:
        yield of_maps.MuchRoadClosed(source, closed)
    if cut_off > _MANY_LEFT_OUT:
        yield of_maps.RoadsLeftOut(source, cut_off)
    if len(graph.ferries):
        untimed = (network.crossing_minutes == 0) & (network.kmh.max(axis=1) == FERRY_KMH)
        yield of_maps.FerriesTaken(source, len(graph.ferries), bool(untimed[graph.ferries].any()))
    if closed + cut_off > 1e-9:
        yield of_maps.RoadsUsed(source, graph.road_km, closed, cut_off, graph.barriers)


def _work_out(file: RoadFile, data: bytes, points: Floats, zones: int) -> dict[str, Any]:
    from runcard.reading.roads import routing  # SciPy's graphs are slow to import.

    clock = Clock(progress=file.progress)
    clock.report("Reading the roads")
    notes: list[Note] = []
    network = read_network(file.path, data, file.keys, notes)
    clock.report("Joining the roads")
    graph = routing.graph_of(network, str(file.path), file.keys.islands == "apart")
    notes += _notes_on_roads(str(file.path), network, graph)
    node, km, is_cut_off = routing.snapped(graph, points)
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
    driven = roads[network.is_open[network.line_of]]
    beyond = ((places < driven.min(axis=0)) | (places > driven.max(axis=0))).any(axis=1)
    return {
        "minutes": minutes,
        "off_road_km": km,
        "outside": beyond & (km > _FAR_KM),
        "on_island": graph.is_island[node],
        "cut_off": is_cut_off,
        "notes": np.array(_as_json(notes, file.path)),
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
    kmh = network.kmh.max(axis=1)
    shows &= kmh[network.line_of] > 0
    sizes, order = np.bincount(network.line_of, shows, len(kmh)), np.argsort(-kmh, kind="stable")
    shows &= np.isin(network.line_of, order[np.cumsum(sizes[order]) <= _MOST_DRAWN_POINTS])
    return np.insert(network.points[shows], np.flatnonzero(is_first[shows]), np.nan, axis=0)


def _cache_path(file: RoadFile, data: bytes, points: Floats, zones: int) -> Path:
    """Name the cache file after a hash of all that the times depend on, this code included."""
    digest = hashlib.sha256(f"{zones} {file.keys!r}".encode())
    code = sorted(Path(__file__).parents[1].glob("*/*.py"))
    parts = companions(file.path, data).values()
    for part in (data, points.tobytes(), *parts, *map(Path.read_bytes, code)):
        digest.update(part)
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = os.environ.get("RUNCARD_CACHE_DIR") or Path(os.path.expanduser(home), "runcard")
    return Path(folder, f"roads-{digest.hexdigest()[:24]}.npz")


def _as_json(notes: list[Note], path: Path) -> str:
    """Write notes for the cache without the file's path, as the same roads may come by another."""
    rows = ([type(note).__name__, *vars(note).values()] for note in notes)
    return json.dumps([[kind, where.split(str(path), 1), *rest] for kind, where, *rest in rows])


def _from_json(text: str, path: Path) -> Iterator[Note]:
    for kind, where, *rest in json.loads(text):
        values = (tuple(value) if isinstance(value, list) else value for value in rest)
        yield _KINDS[kind](str(path).join(where), *values)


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
