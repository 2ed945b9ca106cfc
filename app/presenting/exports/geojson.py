"""A plan as GeoJSON, for a GIS."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from runcard.models.data.move_up import ranks_of
from runcard.models.data.plan import Plan
from runcard.models.runtime.array_types import Floats
from runcard.results.plan import Result


def plan_features(result: Result) -> dict[str, Any] | None:
    """A feature for each zone and site, or None without longitudes and latitudes."""
    problem, plan, measures = result.problem, result.plan, result.measures
    zones, sites, features = problem.inputs.zones, problem.inputs.sites, []
    for row, zone in enumerate(problem.zones if zones.lonlat is not None else ()):
        assert zones.lonlat is not None
        features.append(
            feature(
                polygons(zones.outlines[row]) if zones.outlines else _point(zones.lonlat[row]),
                kind="zone",
                id=zone,
                call_share=float(problem.call_share[row]),
                mean_response=measures.zone_response[zone],
                **({} if plan.move_up else _of_card(plan, plan.lists[zone])),
            )
        )
    for row, site in enumerate(problem.sites if sites.lonlat is not None else ()):
        assert sites.lonlat is not None
        units = [unit for unit, at in plan.units.items() if at == site]
        features.append(
            feature(
                _point(sites.lonlat[row]),
                kind="site",
                id=site,
                units=len(units),
                existing=int(problem.existing[row]),
                unit_ids=" ".join(units),
                unit_names=", ".join(map(plan.name_of, units)),
                workload=float(np.mean([measures.workloads[u] for u in units])) if units else None,
                **(
                    {"ranks": " ".join(map(str, ranks_of(plan.move_up, site)))}
                    if plan.move_up
                    else {}
                ),
            )
        )
    return {"type": "FeatureCollection", "features": features} if features else None


def _of_card(plan: Plan, card: Sequence[str]) -> dict[str, str]:
    return {
        "first_unit": card[0],
        "first_unit_name": plan.name_of(card[0]),
        "first_site": plan.units[card[0]],
        "run_card": " ".join(card),
    }


def feature(geometry: dict[str, Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(lonlat: Floats) -> dict[str, Any]:
    return {"type": "Point", "coordinates": lonlat.tolist()}


def polygons(rings: Sequence[Floats]) -> dict[str, Any]:
    """Make a MultiPolygon from rings: each outside runs anticlockwise, and its holes follow."""
    parts: list[list[Any]] = []
    for ring in rings:
        (x, y), closed = (ring - ring[0]).T, (ring[0] == ring[-1]).all()
        if not parts or x @ np.roll(y, -1) > y @ np.roll(x, -1):
            parts.append([])
        parts[-1].append((ring if closed else np.vstack([ring, ring[0]])).tolist())
    return {"type": "MultiPolygon", "coordinates": parts}
