"""What stands in for the map when the zones have no coordinates."""

from collections import Counter

import numpy as np
from nicegui import ui

from runcard.models.data.measures import Measures
from runcard.web.map_layers import zone_minutes
from runcard.web.scenarios import Scenario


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

    def show(self, scenario: Scenario, measures: Measures) -> None:
        now, before = (Counter(side.plan.units.values()) for side in (scenario, self._first))
        sites = sorted(scenario.problem.sites, key=lambda at: (now[at] == before[at], -now[at]))
        self._sites.rows = [
            {"id": site, "before": before[site], "now": now[site]} for site in sites
        ]
        old, new = (np.round(zone_minutes(side), 1) for side in (self._before, measures))
        self._zones.rows = [
            {"id": scenario.problem.zones[at], "before": old[at].item(), "now": new[at].item()}
            for at in np.argsort(-new, kind="stable")
        ]
