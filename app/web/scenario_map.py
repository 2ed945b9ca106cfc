"""The map of a scenario, which works out whichever layer is chosen."""

from collections.abc import Callable
from typing import Any

from runcard.jobs.mapped_calls import mapped_calls
from runcard.models.data.areas import named_areas
from runcard.models.data.measures import Measures
from runcard.models.runtime.progress import Clock, Listener
from runcard.presenting.charts.questions import gains_shown
from runcard.results.review import MappedCalls
from runcard.results.siting import SiteRanking
from runcard.results.zone_figures import ZoneFigures, with_neighbours, zone_figures
from runcard.web import map_layers as layers
from runcard.web.map_layers import (
    CHANGE,
    DEMAND,
    GAIN,
    LATE,
    RESPONSE,
    LayerChoice,
    Shading,
    View,
    zone_minutes,
)
from runcard.web.scenarios import TODAY, Scenario, Scenarios
from runcard.web.screen import Screen
from runcard.web.zone_map import ZoneMap


class ScenarioMap:
    def __init__(
        self,
        screen: Screen,
        shelf: Scenarios,
        first: Scenario,
        measures: Measures,
        on_event: Callable[..., Any],
    ) -> None:
        self._screen, self._effort = screen, shelf.effort
        self._first = self._shown = (first, measures)
        self._calls: list[tuple[Scenario, MappedCalls]] = []  # Of the first, and of the latest.
        self._ranking: SiteRanking | None = None
        self._change = CHANGE if shelf.first_name == TODAY else "Change from the start"
        self._layers = [RESPONSE, self._change, LATE, DEMAND]
        self._map = ZoneMap(first.problem, screen.tiles, on_event)
        with self._map.controls:
            has_hours = first.problem.simulation.varies_by_hour
            self._choice = LayerChoice(first.problem, self._layers, has_hours, self._redraw)

    async def draw_ground(self) -> None:
        await self._map.draw_ground()

    async def show(self, scenario: Scenario, measures: Measures) -> None:
        self._shown, self._ranking, layer = (scenario, measures), None, self._choice.layer
        layer.set_options(self._layers, value=self._change if layer.value == GAIN else layer.value)
        await self._redraw()

    async def show_places(self, ranking: SiteRanking) -> None:
        self._ranking = ranking
        self._choice.layer.set_options([*self._layers, GAIN], value=GAIN)
        await self._redraw()

    async def _redraw(self) -> None:
        view, (scenario, _), ranking = self._choice.view, self._shown, self._ranking
        places = (
            [scenario.problem.zones.index(one.zone) for one in ranking.places] if ranking else []
        )
        self._map.show_pins((scenario.problem, scenario.plan), places)
        shading = self._at_once(view)
        if shading is None:
            with self._screen.telling_faults(clear=False):
                shading = await self._screen.worker.run(
                    lambda progress: self._simulated(scenario, view, progress)
                )
        if shading and view == self._choice.view and scenario is self._shown[0]:
            self._map.show_zones(shading)

    def _at_once(self, view: View) -> Shading | None:
        (scenario, measures), before = self._shown, self._first[1]
        if view.layer == GAIN and self._ranking:
            values, words = gains_shown(self._ranking)
            return layers.amount_shading(scenario.problem, values, "Blues", words)
        if view.is_whole and view.layer == RESPONSE:
            return layers.response_shading(scenario.problem, zone_minutes(measures))
        if view.is_whole and view.layer == self._change:
            change = zone_minutes(measures) - zone_minutes(before)
            if scenario.problem.simulation.departures():
                calls = scenario.problem.call_share * self._effort.calls * self._effort.replications
                change = with_neighbours(change, calls, self._map.layout.zones)
            return layers.change_shading(scenario.problem, change)
        return None

    def _simulated(self, scenario: Scenario, view: View, progress: Listener) -> Shading:
        def figures(of: Scenario) -> ZoneFigures:
            calls = next((calls for known, calls in self._calls if known is of), None)
            if calls is None:
                calls = mapped_calls((of.problem, of.plan), self._effort, Clock(progress=progress))
                self._calls = [one for one in self._calls if one[0] is self._first[0]] + [
                    (of, calls)
                ]
            return zone_figures(
                calls, named_areas(self._first[0].problem), view.priority, view.hours
            )

        if view.layer != self._change:
            return layers.counted_shading(scenario.problem, view, figures(scenario))
        before, after = figures(self._first[0]), figures(scenario)
        change = after.mean_response - before.mean_response
        calls = after.calls * self._calls[-1][1].weeks
        change = with_neighbours(change, calls, self._map.layout.zones)
        return layers.change_shading(scenario.problem, change)
