"""Zones coloured by response, with roads, sites and units. Without coordinates, two tables."""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from nicegui import ui

from runcard.models.checks.phrases import counted
from runcard.models.data.geography import KM_A_DEGREE
from runcard.models.data.measures import Measures
from runcard.models.data.move_up import ranks_of
from runcard.models.runtime.array_types import Floats
from runcard.presenting.charts.map_panels import shades
from runcard.presenting.charts.style import PALE
from runcard.presenting.charts.zone_shapes import Layout, layout_of
from runcard.presenting.text.plain_figures import rounded
from runcard.web.scenarios import Scenario

_MOST_NAMED = 20


class ZoneMap:
    """A map of the zones with no tiles. It is laid on the equator, where Leaflet keeps shapes."""

    def __init__(self, first: Scenario, measures: Measures, on_event: Callable[..., Any]) -> None:
        self._first, self.layout = first, layout_of(first.problem)
        size = float(np.ptp(self.layout.zones, axis=0).max()) or 1.0
        self._degrees = 1 / KM_A_DEGREE if self.layout.in_km else 0.2 / size
        # The colours stay those of the first plan, so that a change shows as one.
        self._bounds, colours = shades(_minutes(measures), first.problem.threshold_minutes)
        self._colours = [to_hex(colour) for colour in colours]
        options = {"attributionControl": False, "zoomSnap": 0.1, "scrollWheelZoom": False}
        self._map = ui.leaflet(options=options).classes("map")
        self._map.clear_layers()
        self._map.props["aria-label"] = "Map of zones and sites"
        ui.on("map", lambda event: on_event(**self._on_plane(event.args)))
        self._legend()

    def _on_plane(self, event: dict[str, Any]) -> dict[str, Any]:
        if "point" not in event:
            return event
        return event | {"point": (np.array(event["point"][1::-1]) / self._degrees).tolist()}

    def _points(self, points: Floats) -> list[Any]:
        return np.round(points[:, ::-1] * self._degrees, 6).tolist()

    def _legend(self) -> None:
        with ui.element("div").classes("legend"):
            ui.label("Mean response in minutes:")
            for at, colour in enumerate(self._colours):
                low, high = (f"{max(bound, 0):.4g}" for bound in self._bounds[at : at + 2])
                words = f"up to {high}" if at == 0 else f"{low} to {high}"
                is_last = at == len(self._colours) - 1 and at
                ui.label(f"over {low}" if is_last else words).style(f"border-color: {colour}")
        roads = self._first.problem.inputs.roads
        ui.label(
            "A number is the units based at a site. Drag one to another site to move a unit. "
            "A blue number is a post's rank. "
            f"A ring is an empty site, and × a closed one. {roads.credit if roads else ''}"
        ).classes("small")

    async def draw_ground(self) -> None:
        layout, roads = self.layout, []
        if layout.roads is not None:
            lines = np.split(layout.roads, np.flatnonzero(np.isnan(layout.roads[:, 0])))
            roads = [self._points(line[~np.isnan(line[:, 0])]) for line in lines if len(line) > 1]
        corners = np.concatenate([ring for rings in layout.shapes for ring in rings])
        corners = corners if layout.sites is None else np.concatenate([corners, layout.sites])
        ground = {
            "shapes": [[self._points(ring) for ring in rings] for rings in layout.shapes],
            "roads": roads,
            "bounds": self._points(np.array([corners.min(axis=0), corners.max(axis=0)])),
            "inKm": layout.in_km,
        }
        await self._map.initialized()
        self._call("drawGround", ground)

    def show(self, scenario: Scenario, measures: Measures) -> None:
        problem, minutes = scenario.problem, _minutes(measures)
        if self.layout.sites is not None and len(self.layout.sites) != len(problem.sites):
            self.layout = layout_of(problem)
        shade = np.searchsorted(self._bounds[1:-1] + 1e-9, minutes).tolist()
        plan = {
            "colours": [
                self._colours[at] if np.isfinite(mean) else PALE
                for at, mean in zip(shade, minutes, strict=True)
            ],
            "tips": [
                f"Zone {zone}: {rounded('mean_response', mean)}"
                for zone, mean in measures.zone_response.items()
            ],
            "sites": self._pins(scenario, self.layout),
        }
        self._call("drawPlan", plan)

    def _pins(self, scenario: Scenario, layout: Layout) -> list[dict[str, Any]]:
        if layout.sites is None:
            return []
        problem, pins = scenario.problem, []
        now, before = (Counter(side.plan.units.values()) for side in (scenario, self._first))
        places = zip(problem.sites, problem.capacity, self._points(layout.sites), strict=True)
        for site, room, point in places:
            kind = "used" if now[site] else "empty" if room else "closed"
            is_changed = now[site] != before[site] or site not in self._first.problem.sites
            pins.append(
                {
                    "name": site,
                    "point": point,
                    "kind": kind,
                    "mark": {"used": str(now[site]), "empty": "", "closed": "×"}[kind],
                    "tip": f"{site}: {counted(now[site], 'unit') if room else 'closed'}",
                    "isNamed": is_changed or len(problem.sites) <= _MOST_NAMED,
                }
            )
            if move_up := scenario.plan.move_up:
                ranks = ", ".join(map(str, ranks_of(move_up, site)))
                pins[-1] |= (
                    {"kind": "post", "mark": ranks, "tip": f"{site}: post {ranks} on the list"}
                    if ranks
                    else {"kind": "empty", "mark": "", "tip": f"{site}: not on the list"}
                    if room
                    else {}
                )
        return pins

    def _call(self, function: str, value: Any) -> None:
        self._map.client.run_javascript(f"{function}({self._map.id}, {json.dumps(value)})")


class ZoneTables:
    def __init__(self, first: Scenario, measures: Measures, first_name: str) -> None:
        self._first, self._before = first, measures
        ui.label("The zones have no coordinates, so there is no map.").classes("small")
        self._sites, self._zones = (
            ui.table(
                rows=[],
                columns=[
                    {"name": key, "field": key, "label": label, "sortable": True, "align": "left"}
                    | {":format": f"v => typeof v == 'number' ? v.toFixed({digits}) : v"}
                    for key, label in zip(("id", "before", "now"), labels, strict=True)
                ],
                title=title,
                pagination=10,
            ).props("flat dense")
            for digits, title, labels in (
                (0, "Units at each site", ("Site", first_name, "This scenario")),
                (
                    1,
                    "Mean response in minutes, slowest first",
                    ("Zone", first_name, "This scenario"),
                ),
            )
        )

    async def draw_ground(self) -> None:
        """Do nothing, since tables have no map to draw."""

    def show(self, scenario: Scenario, measures: Measures) -> None:
        now, before = (Counter(side.plan.units.values()) for side in (scenario, self._first))
        sites = sorted(scenario.problem.sites, key=lambda at: (now[at] == before[at], -now[at]))
        self._sites.rows = [
            {"id": site, "before": before[site], "now": now[site]} for site in sites
        ]
        old, new = (np.round(_minutes(side), 1) for side in (self._before, measures))
        self._zones.rows = [
            {"id": scenario.problem.zones[at], "before": old[at].item(), "now": new[at].item()}
            for at in np.argsort(-new, kind="stable")
        ]


def _minutes(measures: Measures) -> Floats:
    return np.array(list(measures.zone_response.values()))
