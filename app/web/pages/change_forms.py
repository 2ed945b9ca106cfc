"""The forms that change a scenario. Whatever the map can do, they can do by keyboard."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from nicegui import ui

from runcard.jobs.changes.change import Change
from runcard.jobs.changes.conditions import NewSite
from runcard.jobs.changes.demand import CallRate
from runcard.jobs.changes.scenario import read_changes, typed_pairs
from runcard.jobs.changes.units import Add, Close, Displace, Move, Rank, Remove
from runcard.models.checks.errors import InputError
from runcard.models.data.areas import named_areas, zone_labels
from runcard.models.data.case import fleet_of
from runcard.models.data.fleet import unit_hours
from runcard.models.runtime.progress import Listener
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.summaries.move_up import posts_grid, rule_sentences
from runcard.presenting.summaries.roster import hours_in_words
from runcard.presenting.text.blocks import Grid, as_html
from runcard.reading.problems.new_site import why_no_new_site
from runcard.web import searches
from runcard.web.pages.new_site import AIMS, NewSiteForm
from runcard.web.scenarios import Scenario, site_at
from runcard.web.screen import button, fields, heading

_MOST_RANKS = 8
_FATES = {
    "removed": "Go with it, out of service",
    "staffed": "Go to staffed stations",
    "anywhere": "Go wherever helps most",
}
_COMPASS = {
    f"the {point}": f"The {point}, from the calls' centre"
    for point in ("north", "south", "east", "west")
}


def _change_demand(area: str, percent: float) -> list[Change]:
    if percent <= -100:
        raise InputError("calls cannot fall by 100% or more.")
    return [CallRate(((area, 1 + percent / 100),))]


def _change_step(step: str, seconds: float) -> list[Change]:
    return read_changes([(step, f"{seconds:+f}s")])


def _set_standard(priority: str, minutes: float) -> list[Change]:
    if minutes <= 0:
        raise InputError("give a standard above 0 minutes.")
    table = f"simulation.priorities.{priority}." if priority else ""
    return read_changes([(f"{table}threshold_minutes", minutes)])


class ChangeForms:
    def __init__(
        self,
        apply: Callable[..., Awaitable[None]],
        first: Scenario,
        new_site_form: Callable[[], NewSiteForm],
        tab: str,
    ) -> None:
        self._apply, self._scenario = apply, first
        self._units: list[ui.select] = []
        self._sites: list[ui.select] = []
        self._levels_after: dict[tuple[str, ...], str] = {}  # A table, by the scenario's changes.

        def new_site() -> None:
            self._new_site = new_site_form()

        forms = {
            "Units": self._unit_form,
            "Sites": self._site_form,
            "New site": new_site,
            "Conditions": self._condition_form,
            "Run cards": self._card_form,
            "Improve": self._search_form,
        }
        with ui.tabs().props("no-caps dense align=left") as self._tabs:
            for name in forms:
                ui.tab(name)
        with ui.tab_panels(self._tabs, value=tab if tab in forms else "Units", animated=False):
            for name, form in forms.items():
                with ui.tab_panel(name):
                    form()

    def _button(self, text: str, make: Callable[..., Any], *inputs: Any, **how: Any) -> None:
        """Add a button that passes the value of each input to `make`, and applies its changes.

        A search has a title in `how`. It is also given the scenario first, and a listener last.
        """

        def press() -> Awaitable[None]:
            values = [field.value for field in inputs]

            def edit(old: Scenario, progress: Listener) -> Scenario:
                for field, value in zip(inputs, values, strict=True):
                    if value is None or (value == "" and isinstance(field, ui.input)):
                        raise InputError(f'fill in "{field.label}" first.')
                return make(old, *values, progress) if how else old.changed(*make(*values))

            return self._apply(edit, **how)

        button(text, press)

    def _choice(self, label: str, among: list[ui.select]) -> ui.select:
        among.append(ui.select([], label=label, with_input=True))
        return among[-1]

    def _zone(self, label: str) -> ui.select:
        problem = self._scenario.problem
        names = dict(zip(problem.zones, zone_labels(problem), strict=True))
        return ui.select(names, label=label, value=problem.zones[0], with_input=True)

    def _unit_form(self) -> None:
        with fields():
            self._unit, self._site = (
                self._choice("Unit", self._units),
                self._choice("To site", self._sites),
            )
        with fields():
            self._button("Move the unit", lambda *pair: [Move((pair,))], self._unit, self._site)
            self._button("Remove the unit", lambda unit: [Remove((unit,))], self._unit)
            self._button("Add a unit there", lambda site: [Add((site,))], self._site)

    def _site_form(self) -> None:
        heading("What do we lose if a station closes?", 3)
        with fields():
            self._closing = self._choice("Site to close", self._sites)
            fate = ui.select(_FATES, label="Its units", value="removed")
            self._button(
                "Close the site",
                lambda site, fate: [Close((site,)), Displace(fate)],
                self._closing,
                fate,
            )
        heading("Add a site", 3)
        self._new_name = None
        if reason := why_no_new_site(self._scenario.problem):
            ui.label(reason).classes("small")
            return
        ui.label("Type its name. Then click its place on the map, or choose a zone.").classes(
            "small"
        )
        with fields():
            self._new_name = ui.input("Name of the new site")
            self._button(
                "Add the site",
                lambda *site: [NewSite((site,))],
                self._new_name,
                self._zone("In zone"),
            )

    def _condition_form(self) -> None:
        problem = self._scenario.problem
        conditions = problem.simulation
        areas = {"": "Everywhere"} | (_COMPASS if can_map(problem) else {})
        areas |= {name: name for name in named_areas(problem).names}
        with fields():
            area = ui.select(areas, label="Calls in", value="", with_input=True)
            demand = ui.number("Change in calls", value=10, suffix="%")
            self._button("Change demand", _change_demand, area, demand)
        steps = {"handling": "Call handling", "turnout": "Turnout", "on_scene": "Time on scene"}
        if conditions.drives and conditions.drives.hospitals and conditions.handover_minutes:
            steps["handover"] = "Handover"
        with fields():
            step = ui.select(steps, label="Step of a call", value="handling")
            seconds = ui.number("Change in its time", value=-30, suffix="seconds")
            self._button("Change the time", _change_step, step, seconds)
        with fields():
            whose = {"": "All calls"} | {
                priority.name: f"Priority {priority.name}"
                for priority in conditions.priorities
                if priority.scored
            }
            priority = ui.select(whose, label="For", value="")
            priority.visible = len(whose) > 1
            standard = ui.number("Standard", value=problem.threshold_minutes, suffix="minutes")
            self._button("Set the standard", _set_standard, priority, standard)
        with fields():
            typed = ui.input("Any other change", placeholder="handling_minutes=1; units=+1")
            self._button("Make the change", lambda text: read_changes(typed_pairs(text)), typed)

    def _card_form(self) -> None:
        self._card_zone = self._zone("Zone").on_value_change(self._show_card)
        self._card = ui.html(sanitize=False).classes("block")
        with fields() as self._card_edit:
            unit = self._choice("Unit to send", self._units)
            place = ui.number("As choice", value=1, precision=0)
            self._button(
                "Change the card", lambda *place: [Rank.read([place])], self._card_zone, unit, place
            )

    def _search_form(self) -> None:
        def best_plan(old: Scenario, most: float, aim: str, *rest: Any) -> Scenario:
            return searches.best_plan(old, int(most), aim or None, *rest)

        def best_posts(old: Scenario, most: float, aim: str, *rest: Any) -> Scenario:
            new, grids = searches.best_posts(old, most, aim or None, *rest)
            self._levels_after[new.changes] = "".join(map(as_html, grids))
            return new

        def best_roster(
            old: Scenario, hours: float, lengths: Any, starts: float, *rest: Any
        ) -> Scenario:
            return searches.best_roster(old, hours, lengths, int(starts), *rest)

        seconds = ui.number("Search for at most", value=30, min=1, suffix="seconds")
        heading("The best plan with a few moves from this one", 3)
        with fields():
            most = ui.number("Most moves", value=2, min=0, precision=0)
            aim = ui.select(AIMS, label="Aim", value="")
            how = {"title": "Finding the best plan", "can_stop": True}
            self._button("Find the best plan", best_plan, most, aim, seconds, **how)
        heading("Move-up: a ranked list of posts for the free units", 3)
        with fields():
            idle = ui.number("Most idle moves a day, for a unit", value=4, min=0)
            aim = ui.select(AIMS, label="Aim of the list", value="")
            how = {"title": "Ranking the posts", "can_stop": True}
            self._button("Find a post list", best_posts, idle, aim, seconds, **how)
        self._levels = ui.html(sanitize=False).classes("block")
        heading("Shifts, with their sites", 3)
        with fields():
            hours = ui.number(
                "Unit-hours a day", value=round(unit_hours(self._scenario.problem) / 7)
            )
            lengths = ui.select([24, 12, 10, 8], label="Shift hours", value=[12], multiple=True)
            starts = ui.number("Most start times", value=6, min=1, precision=0)
            how = {"title": "Designing shifts", "can_stop": True}
            self._button("Design shifts", best_roster, hours, lengths, starts, seconds, **how)

    def show(self, scenario: Scenario) -> None:
        self._scenario, problem = scenario, scenario.problem
        units = {
            unit.id: f"{unit.name} at {unit.site}"
            + (f", {hours_in_words(unit)}" if problem.simulation.shifts else "")
            for unit in fleet_of(problem, scenario.plan)
        }
        for selects, options in ((self._units, units), (self._sites, list(problem.sites))):
            for select in selects:
                select.set_options(options, value=select.value if select.value in options else None)
        self._show_card()
        self._levels.content = self._levels_after.get(scenario.changes, "")
        self._new_site.show(scenario)

    def _show_card(self) -> None:
        problem, plan = self._scenario.problem, self._scenario.plan
        self._card_edit.visible = self._card_zone.visible = not plan.move_up
        if plan.move_up:
            rule = "\n".join(rule_sentences(plan.move_up))
            self._card.content = as_html(posts_grid(plan.move_up)) + as_html(rule)
        if plan.move_up or (zone := self._card_zone.value) is None:
            return
        drives = problem.travel_minutes[problem.zones.index(zone)]
        rows = [
            [
                str(rank),
                plan.name_of(unit),
                plan.units[unit],
                f"{drives[problem.sites.index(plan.units[unit])]:.1f}",
            ]
            for rank, unit in enumerate(plan.lists[zone][:_MOST_RANKS], 1)
        ]
        more = len(plan.lists[zone]) - len(rows)
        header = ["Choice", "Unit", "Site", "Minutes' drive"]
        footnote = f"And {more} more." if more else ""
        self._card.content = as_html(Grid("", header, rows, 3, footnote))

    async def on_map(
        self,
        site: int | None = None,
        to: int | None = None,
        zone: int | None = None,
        point: Sequence[float] = (),
    ) -> None:
        """Respond to a click on a site or a zone, or to a drag from one site to another."""
        problem, plan = self._scenario.problem, self._scenario.plan
        if site is not None:
            name = self._closing.value = problem.sites[site]
            there = [unit for unit, at in plan.units.items() if at == name]
            if not there:
                self._site.value = name
            elif to is None:
                self._unit.value = there[0]
            else:
                unit = self._unit.value if self._unit.value in there else there[0]
                await self._apply(lambda old, _: old.changed(Move(((unit, problem.sites[to]),))))
        elif self._tabs.value == "Sites" and self._new_name and (name := self._new_name.value):
            self._new_name.value = ""
            await self._apply(
                lambda old, _: old.changed(site_at(old.problem, name, point)), "Adding the site"
            )
        elif zone is not None:
            self._card_zone.value = problem.zones[zone]
            self._tabs.value = "Run cards" if self._tabs.value == "Units" else self._tabs.value
