"""The page on hours: whether a roster is any good, and how many hours a target takes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from nicegui import ui

from runcard.api.jobs import review, schedule
from runcard.api.results import Result
from runcard.jobs.evidence import gather_evidence
from runcard.jobs.quick_figures import quick_measures
from runcard.models.checks.errors import InputError, NoPlanError, within
from runcard.models.data.case import Case, validated_case
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.fleet import unit_hours
from runcard.models.data.problem import Problem, with_conditions, with_sites
from runcard.models.data.shifts import DAYS
from runcard.models.runtime.progress import Listener
from runcard.presenting.charts.roster import roster_chart
from runcard.presenting.charts.style import inline_svg
from runcard.presenting.report.sections.charts import rosters_chart
from runcard.presenting.summaries.first_page import FirstPage
from runcard.presenting.summaries.recommendation import recommendation
from runcard.presenting.summaries.roster import budget_grids, roster_grid, roster_sentence
from runcard.reading.plans.plan_file import read_plan
from runcard.results.plan_facts import as_named
from runcard.web.pages.caveats import show_caveats
from runcard.web.pages.downloads import result_buttons
from runcard.web.pages.uploads import upload_slot
from runcard.web.scenarios import TODAY, UNSAVED, Scenario, Scenarios
from runcard.web.screen import Screen, button, chart, fields

_TABS = {"Ours": "Is our roster any good?", "Target": "How many hours for a target?"}
_LENGTHS = (24, 12, 10, 8)


class _Answer(NamedTuple):
    result: Result
    first: FirstPage
    timeline: str


def with_one_standard(problem: Problem, minutes: float) -> Problem:
    """Judge every priority against these minutes."""
    own = tuple(
        one.model_copy(update={"threshold_minutes": None}) for one in problem.simulation.priorities
    )
    return with_conditions(problem.replace(threshold_minutes=float(minutes)), priorities=own)


async def roster_page(screen: Screen) -> None:
    def opened(progress: Listener) -> tuple[Scenarios, Scenario]:
        shelf = Scenarios(screen.folder, screen.problem_name, progress)
        return shelf, shelf.first(progress)

    await Rosters(screen, *await screen.run("Opening the problem", opened)).show_ours()


class Rosters:
    def __init__(self, screen: Screen, shelf: Scenarios, first: Scenario) -> None:
        self._screen, self._shelf, self._first = screen, shelf, first
        self._ours: Case | None = None
        self._role = f"roster_{fingerprint([screen.problem_name])[:8]}"  # Each problem has its own.
        with ui.element("section").classes("panel"):
            with ui.tabs().props("no-caps align=left") as tabs:
                for name, label in _TABS.items():
                    ui.tab(name, label)
            with ui.tab_panels(
                tabs, value=screen.tab if screen.tab in _TABS else "Ours", animated=False
            ):
                with ui.tab_panel("Ours"):
                    self._ours_form()
                with ui.tab_panel("Target"):
                    self._target_form()
        show_caveats(screen, shelf)

    def _ours_form(self) -> None:
        def better(problem: Problem, options: dict[str, Any], progress: Listener) -> Result:
            if self._ours is None:
                raise InputError("that roster could not be read. Correct it, or remove it.")
            weekly = any(len(shift.days) < len(DAYS) for shift in self._ours[0].simulation.shifts)
            return schedule(
                problem, plan=self._ours[1], weekly=weekly, progress=progress, **options
            )

        ui.label(
            "Drop in your roster: a row for each unit or shift, with its station, start, end and "
            "any days. Without one, the problem's own units and hours are used."
        )
        with ui.element("div").classes("uploads"):
            upload_slot(self._screen, self._role, "Your roster", self.show_ours)
        self._timeline = ui.element("div")
        self._search_form("Find a better one on the same hours", better)

    def _target_form(self) -> None:
        def fewest(problem: Problem, options: dict[str, Any], progress: Listener) -> Result:
            if not (0 < (share.value or 0) < 100 and (minutes.value or 0) > 0):
                raise InputError("give a share between 0 and 100%, and a time above 0.")
            target = f"{share.value:g}% of calls within {minutes.value:g} minutes"
            problem = with_one_standard(problem, minutes.value)
            now = quick_measures(problem, self._first.plan, self._shelf.effort).coverage
            standing.text = (
                f"{self._shelf.first_name} has {unit_hours(problem) / 7:,.0f} unit-hours a "
                "day, and "
                f"in the model reaches {now:.1%} within {minutes.value:g} minutes."
            )
            with suppress(InputError):  # There may be no log.
                standing.text += f" The log shows {review(problem).recorded['coverage']:.1%}."
            try:
                return schedule(
                    problem,
                    min_unit_hours=True,
                    min_coverage=share.value / 100,
                    progress=progress,
                    **options,
                )
            except NoPlanError as error:
                if not (nearest := error.nearest):
                    raise
                raise NoPlanError(
                    f"no roster was found that reaches {target}. The nearest reaches "
                    f"{nearest.measures.coverage:.1%}, on {unit_hours(nearest.problem) / 7:,.0f} "
                    "unit-hours a day. Hours alone may not be enough: try a new site, quicker call "
                    "handling, or a longer search.",
                    proved=False,
                ) from None

        ui.label("Say what share of calls must be reached, and within what time from the call.")
        with fields():
            share = ui.number("Share of calls", value=90, suffix="%")
            minutes = ui.number("Reached within", value=10, min=0, suffix="minutes")
        standing = ui.label()
        self._search_form("Find the fewest hours", fewest)

    def _search_form(
        self, words: str, search: Callable[[Problem, dict[str, Any], Listener], Result]
    ) -> None:
        def answered(options: dict[str, Any], progress: Listener) -> _Answer:
            problem = self._first.problem
            if not may_open.value:
                plans = [self._first.plan, *(self._ours[1:] if self._ours else ())]
                is_used = np.isin(
                    problem.sites,
                    [
                        at
                        for one in plans
                        for at in (*one.units.values(), *(one.move_up or {}).get("posts", ()))
                    ],
                )
                problem = with_sites(problem, capacity=problem.capacity * is_used)
            result = search(problem, options, progress)
            evidence = gather_evidence(result)
            return _Answer(
                result,
                recommendation(result, evidence),
                inline_svg(rosters_chart(result, evidence)),
            )

        async def ask() -> None:
            answer.clear()
            with self._screen.telling_faults():
                if not lengths.value or not starts.value or not seconds.value:
                    raise InputError(
                        "give the shifts' lengths, the most start times, and how long to search."
                    )
                options = {
                    "shift_hours": lengths.value,
                    "max_starts": int(starts.value),
                    "time_limit": seconds.value,
                }
                try:
                    found = await self._screen.run(
                        "Designing shifts",
                        lambda progress: answered(options, progress),
                        can_stop=True,
                    )
                except NoPlanError as error:  # That is an answer too, and no fault.
                    with answer:
                        ui.label(self._screen.worded(str(error))).classes("conclusion")
                    return
                with answer:
                    self._show(found)

        with fields():
            lengths = ui.select(list(_LENGTHS), label="Shift hours", value=[12], multiple=True)
            starts = ui.number("Most start times", value=6, min=1, precision=0)
            seconds = ui.number("Search for at most", value=40, min=1, suffix="seconds")
        with fields():
            button(words, ask)
            may_open = ui.checkbox("It may open stations that have no unit now")
            may_open.value = self._shelf.first_name != TODAY
        answer = ui.element("div")

    def _show(self, found: _Answer) -> None:
        screen, result = self._screen, found.result

        async def explore() -> None:
            scenario = self._first.then(
                validated_case(self._first.problem, result.plan), roster_sentence(result)
            )
            with screen.telling_faults():
                self._shelf.put_aside()
                await screen.worker.run(lambda _: self._shelf.save(UNSAVED, scenario))
                screen.go_to("/explore")

        screen.show_answer(found.first)
        chart(found.timeline)
        with ui.expansion("Each shift").props("dense"):
            screen.show([replace(roster_grid(as_named(result)), title="")])
        screen.show(budget_grids(result))
        result_buttons(screen, lambda *_: result)
        button("See it on the map", explore, plain=True)

    async def show_ours(self) -> None:
        def read(_: Listener) -> tuple[Case, str, str]:
            case, name = (self._first.problem, self._first.plan), self._shelf.first_name
            for path in self._screen.folder.uploads(self._role):
                plan = read_plan(path)
                with within(path.name):
                    case, name = validated_case(self._first.problem, plan), "Your roster"
            return case, self._score(name, case), inline_svg(roster_chart({name: case}))

        found: tuple[Case | None, str, str] = None, "", ""
        with self._screen.telling_faults(clear=False):
            found = await self._screen.worker.run(read)
        self._ours, score, timeline = found
        with self._timeline.clear():
            ui.label(self._screen.worded(score))
            chart(timeline)

    def _score(self, name: str, case: Case) -> str:
        try:
            measures = quick_measures(*case, self._shelf.effort)
        except InputError as error:  # An overloaded roster can still be drawn, and bettered.
            return str(error)
        return (
            f"{name} has a mean response of {measures.mean_response:.1f} minutes in the model, and "
            f"reaches {measures.coverage:.1%} of calls in time."
        )
