"""Plan where ambulances wait and which to send, with busy units accounted for.

The names here are the public ones. docs/python.md describes them.
"""

from typing import TYPE_CHECKING

from runcard.models.runtime.lazy_names import lazy_names

_HOMES = {
    "Backtest": "runcard.api.studies",
    "backtest": "runcard.api.jobs",
    "Comparison": "runcard.api.studies",
    "CrossCheck": "runcard.api.results",
    "InputError": "runcard.models.checks.errors",
    "validate_paper": "runcard.api.jobs",
    "PaperCheck": "runcard.api.studies",
    "FleetCurve": "runcard.api.results",
    "baselines": "runcard.api.jobs",
    "frontier": "runcard.api.jobs",
    "Draft": "runcard.api.init",
    "init": "runcard.api.init",
    "Frontier": "runcard.api.studies",
    "Measures": "runcard.models.data.measures",
    "NoPlanError": "runcard.models.checks.errors",
    "Plan": "runcard.models.data.plan",
    "Problem": "runcard.api.problem",
    "Progress": "runcard.models.runtime.progress",
    "Result": "runcard.api.results",
    "Sweep": "runcard.api.studies",
    "compare": "runcard.api.jobs",
    "evaluate": "runcard.api.jobs",
    "move_up": "runcard.api.jobs",
    "new_site": "runcard.api.jobs",
    "review": "runcard.api.jobs",
    "Review": "runcard.api.questions",
    "SiteRanking": "runcard.api.questions",
    "read_plan": "runcard.reading.plans.plan_file",
    "read_problem": "runcard.api.problem",
    "schedule": "runcard.api.jobs",
    "serve": "runcard.web.server",
    "simulate": "runcard.api.jobs",
    "solve": "runcard.api.jobs",
    "sweep": "runcard.api.sweep",
    "validate": "runcard.api.jobs",
    "what_if": "runcard.jobs.changes.scenario",
}

if TYPE_CHECKING:
    from runcard.api.init import Draft as Draft
    from runcard.api.init import init as init
    from runcard.api.jobs import backtest as backtest
    from runcard.api.jobs import baselines as baselines
    from runcard.api.jobs import compare as compare
    from runcard.api.jobs import evaluate as evaluate
    from runcard.api.jobs import frontier as frontier
    from runcard.api.jobs import move_up as move_up
    from runcard.api.jobs import new_site as new_site
    from runcard.api.jobs import review as review
    from runcard.api.jobs import schedule as schedule
    from runcard.api.jobs import simulate as simulate
    from runcard.api.jobs import solve as solve
    from runcard.api.jobs import validate as validate
    from runcard.api.jobs import validate_paper as validate_paper
    from runcard.api.problem import Problem as Problem
    from runcard.api.problem import read_problem as read_problem
    from runcard.api.questions import Review as Review
    from runcard.api.questions import SiteRanking as SiteRanking
    from runcard.api.results import CrossCheck as CrossCheck
    from runcard.api.results import FleetCurve as FleetCurve
    from runcard.api.results import Result as Result
    from runcard.api.studies import Backtest as Backtest
    from runcard.api.studies import Comparison as Comparison
    from runcard.api.studies import Frontier as Frontier
    from runcard.api.studies import PaperCheck as PaperCheck
    from runcard.api.studies import Sweep as Sweep
    from runcard.api.sweep import sweep as sweep
    from runcard.jobs.changes.scenario import what_if as what_if
    from runcard.models.checks.errors import InputError as InputError
    from runcard.models.checks.errors import NoPlanError as NoPlanError
    from runcard.models.data.measures import Measures as Measures
    from runcard.models.data.plan import Plan as Plan
    from runcard.models.runtime.progress import Progress as Progress
    from runcard.reading.plans.plan_file import read_plan as read_plan
    from runcard.web.server import serve as serve
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
