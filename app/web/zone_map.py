"""The map: coloured zones, with roads, names, hospitals and sites, and streets if wanted."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from nicegui import ui

from runcard.models.checks.phrases import counted
from runcard.models.data.areas import named_areas
from runcard.models.data.case import Case
from runcard.models.data.geography import KM_A_DEGREE
from runcard.models.data.move_up import ranks_of
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.presenting.charts.zone_shapes import layout_of
from runcard.web.map_layers import Shading
from runcard.web.tiles import Tiles

_MOST_AREAS_NAMED = 150


class ZoneMap:
    """A plane with no longitudes is laid on the equator, where Leaflet keeps its shapes."""

    def __init__(
        self, problem: Problem, tiles: Tiles, on_event: Callable[..., Any] | None = None
    ) -> None:
        self._problem, self._tiles, self.layout = problem, tiles, layout_of(problem)
        self._origin, self._degrees = (
            np.zeros(2),
            np.full(2, 0.2 / (np.ptp(self.layout.zones, axis=0).max() or 1.0)),
        )
        if self.layout.in_km:
            self._origin = self.layout.centre
            self._degrees = np.array([1 / np.cos(np.radians(self._origin[1])), 1]) / KM_A_DEGREE
        with ui.element("div").classes("map-frame"):
            self.controls = ui.element("div").classes("map-controls")
            options = {"attributionControl": False, "zoomSnap": 0.1}
            self._map = ui.leaflet(options=options).classes("map")
            with ui.element("div").classes("map-key"):
                self._legend = ui.element("div").classes("legend")
                self._key = ui.label().classes("small")
                self._credit = ui.label().classes("small")
        self._map.clear_layers()
        self._map.props["aria-label"] = "Map of zones and sites"
        self._is_editable = on_event is not None
        if on_event:
            ui.on("map", lambda event: on_event(**self._on_plane(event.args)))

    def _on_plane(self, event: dict[str, Any]) -> dict[str, Any]:
        if "point" not in event:
            return event
        return event | {
            "point": ((np.array(event["point"][1::-1]) - self._origin) / self._degrees).tolist()
        }

    def _points(self, points: Floats) -> list[Any]:
        return np.round(self._origin + points * self._degrees, 6)[:, ::-1].tolist()

    async def draw_ground(self, marked: Sequence[str] = ()) -> None:
        """Draw what never changes. The names of the `marked` areas stand out."""
        layout, roads = self.layout, []
        if layout.roads is not None:
            lines = np.split(layout.roads, np.flatnonzero(np.isnan(layout.roads[:, 0])))
            roads = [self._points(line[~np.isnan(line[:, 0])]) for line in lines if len(line) > 1]
        corners = np.concatenate([ring for rings in layout.shapes for ring in rings])
        corners = corners if layout.sites is None else np.concatenate([corners, layout.sites])
        ground = {
            "shapes": [[self._points(ring) for ring in rings] for rings in layout.shapes],
            "roads": roads,
            "areas": self._area_labels(marked),
            "bounds": self._points(np.array([corners.min(axis=0), corners.max(axis=0)])),
            "inKm": layout.in_km,
        }
        await self._map.initialized()
        self._call("drawGround", ground)
        if layout.in_km:
            with self.controls:
                streets = ui.switch("Streets", value=self._tiles.is_on)
            streets.on_value_change(lambda: self._show_streets(streets.value))
        self._show_streets(layout.in_km and self._tiles.is_on)

    def _show_streets(self, is_on: bool) -> None:
        tiles, roads = self._tiles, self._problem.inputs.roads
        self._call("drawStreets", tiles.url if is_on else None)
        told = f"Streets need the network, and show {tiles.host} where you are looking."
        words = [
            roads.credit + "." if roads else "",
            f"{tiles.credit}." if is_on else "",
            told * self.layout.in_km,
        ]
        self._credit.text = " ".join(filter(None, words))

    def _area_labels(self, marked: Sequence[str]) -> list[dict[str, Any]]:
        """Label each named area at its zone that is nearest to its middle, the busiest first."""
        problem, areas = self._problem, named_areas(self._problem)
        is_worded = (
            sum(not any(map(str.isdigit, name)) for name in areas.names) > len(areas.names) / 2
        )
        is_named = problem.inputs.zones.areas or (areas.names == problem.zones and is_worded)
        labels, is_named = [], is_named and len(areas.names) <= _MOST_AREAS_NAMED
        for at in np.argsort(-np.bincount(areas.of_zone, problem.call_share)).tolist():
            if not is_named and areas.names[at] not in marked:
                continue
            own = self.layout.zones[areas.of_zone == at]
            middle = own[[np.linalg.norm(own - own.mean(axis=0), axis=1).argmin()]]
            kind = "area marked" if areas.names[at] in marked else "area"
            labels.append({"name": areas.names[at], "point": self._points(middle)[0], "kind": kind})
        return labels

    def show_zones(self, shading: Shading) -> None:
        self._call("drawZones", {"colours": shading.of_zones, "tips": shading.tips})
        with self._legend.clear():
            ui.label(shading.title)
            for words, colour in shading.key:
                ui.label(words).style(f"border-color: {colour}")

    def show_pins(self, case: Case | None, candidates: Sequence[int] = ()) -> None:
        """Show the sites with the plan's units, the hospitals, and any zones that are ranked."""
        problem = case[0] if case else self._problem
        if self.layout.sites is not None and len(self.layout.sites) != len(problem.sites):
            self.layout = layout_of(problem)
        pins, places = self._site_pins(problem, case), self._problem.inputs.provenance.hospitals
        if places and self.layout.hospitals is not None:
            still = problem.inputs.provenance.hospitals
            for name, point in zip(places.ids, self._points(self.layout.hospitals), strict=True):
                kind, mark = ("hospital", "H") if still and name in still.ids else ("closed", "×")
                pins.append(
                    {
                        "name": name,
                        "point": point,
                        "kind": kind,
                        "mark": mark,
                        "tip": f"Hospital {name}",
                    }
                )
        areas = named_areas(problem)
        for rank, zone in enumerate(candidates, 1):
            pins.append(
                {
                    "name": areas.names[areas.of_zone[zone]],
                    "point": self._points(self.layout.zones[[zone]])[0],
                    "kind": "candidate",
                    "mark": str(rank),
                    "tip": f"Place {rank}",
                }
            )
        self._call("drawPins", pins)
        kinds = {pin["kind"] for pin in pins}
        words = {
            "used": "A dark number is the units based at a site."
            + " Drag it to move one." * self._is_editable,
            "post": "A blue number is a post's rank.",
            "empty": "A ring is an empty site.",
            "closed": "× is closed.",
            "hospital": "H is a hospital.",
            "candidate": "An orange number is a place's rank.",
        }
        self._key.text = " ".join(told for kind, told in words.items() if kind in kinds)

    def _site_pins(self, problem: Problem, case: Case | None) -> list[dict[str, Any]]:
        if self.layout.sites is None:
            return []
        units, move_up = (
            (Counter(case[1].units.values()), case[1].move_up) if case else (Counter(), None)
        )
        pins = []
        for at, (site, point) in enumerate(
            zip(problem.sites, self._points(self.layout.sites), strict=True)
        ):
            kind, mark, tip = "closed", "×", "closed"
            if move_up and (ranks := ", ".join(map(str, ranks_of(move_up, site)))):
                kind, mark, tip = "post", ranks, f"post {ranks} on the list"
            elif units[site] and not move_up:
                kind, mark, tip = "used", str(units[site]), counted(units[site], "unit")
            elif problem.capacity[at]:
                kind, mark, tip = "empty", "", "not on the list" if move_up else "no units"
            pin = {
                "name": site,
                "point": point,
                "kind": kind,
                "mark": mark,
                "tip": f"{site}: {tip}",
            }
            pins.append(pin | ({"site": at} if self._is_editable else {}))
        return pins

    def _call(self, function: str, value: Any) -> None:
        self._map.client.run_javascript(f"{function}({self._map.id}, {json.dumps(value)})")
