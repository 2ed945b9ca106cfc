"""A scenario's figures beside the first scenario's. Neither is simulated more than once."""

from runcard.jobs.compare import differences_between
from runcard.jobs.plausible import Simulated, with_alternatives
from runcard.jobs.quick_figures import is_steady, quick_measures
from runcard.jobs.simulate import simulated
from runcard.models.data.case import validated_case
from runcard.models.data.measures import Measures
from runcard.models.runtime.progress import Clock, Listener
from runcard.presenting.summaries.change import change_sentence
from runcard.presenting.summaries.first_page import capitalised
from runcard.results.plan import BeforeAndAfter
from runcard.web.scenarios import TODAY, Scenario, Scenarios


class ScenarioFigures:
    def __init__(self, shelf: Scenarios, first: Scenario) -> None:
        self._shelf, self.first = shelf, first
        self._runs: dict[bool, tuple[Scenario, Simulated]] = {}  # The first's, and the latest.

    def is_first(self, scenario: Scenario) -> bool:
        return not scenario.changes and scenario.plan == self.first.plan

    def quick(self, scenario: Scenario, progress: Listener | None = None) -> Measures:
        """Give the figures that can be had at once. They have no ranges yet."""
        if is_steady(scenario.problem):
            return quick_measures(scenario.problem, scenario.plan, self._shelf.effort, progress)
        clock = Clock(progress=progress)
        with clock.minding_compiles():
            return self._simulated(scenario, clock)[0].measures

    def confirmed(self, scenario: Scenario, progress: Listener | None = None) -> BeforeAndAfter:
        """Set the scenario beside the first, on the same calls."""
        clock = Clock(progress=progress)
        before, after = (self._simulated(one, clock) for one in (self.first, scenario))
        if self.is_first(scenario):
            return BeforeAndAfter(before[0], before[0])
        before, after = with_alternatives([before, after], self._shelf.effort, clock)
        return BeforeAndAfter(before[0], after[0], differences_between(after, before))

    def effect(self, change: BeforeAndAfter) -> str:
        """Say in a sentence how a scenario's figures differ from those of the first scenario."""
        other = "today" if self._shelf.first_name == TODAY else "in the starting plan"
        return capitalised(change_sentence(change, other))

    def _simulated(self, scenario: Scenario, clock: Clock) -> Simulated:
        is_first = self.is_first(scenario)
        scenario = self.first if is_first else scenario
        if is_first not in self._runs or self._runs[is_first][0] is not scenario:
            case = validated_case(*self._shelf.case(scenario))
            self._runs[is_first] = scenario, simulated([case], self._shelf.effort, clock)[0]
        return self._runs[is_first][1]
