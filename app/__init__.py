"""Plan where ambulances wait and which to send, with busy units accounted for.

The names here are the public ones. docs/python.md describes them.
"""

from typing import TYPE_CHECKING

from runcard.models.runtime.lazy_names import lazy_names

_HOMES = {
    "Comparison": "runcard.jobs.compare",
    "CrossCheck": "runcard.jobs.validate",
    "InputError": "runcard.models.checks.errors",
    "validate_paper": "runcard.jobs.validate_paper",
    "PaperCheck": "runcard.jobs.validate_paper",
    "FleetCurve": "runcard.results.fleet_curve",
    "baselines": "runcard.jobs.baselines",
    "frontier": "runcard.jobs.frontier",
    "Frontier": "runcard.jobs.frontier",
    "Measures": "runcard.models.data.measures",
    "NoPlanError": "runcard.models.checks.errors",
    "Plan": "runcard.models.data.plan",
    "Problem": "runcard.api.problem",
    "Progress": "runcard.models.runtime.progress",
    "Result": "runcard.results.plan",
    "Sweep": "runcard.jobs.sweep",
    "compare": "runcard.jobs.compare",
    "evaluate": "runcard.jobs.evaluate",
    "read_plan": "runcard.reading.plans.plan_file",
    "read_problem": "runcard.api.problem",
    "simulate": "runcard.jobs.simulate",
    "solve": "runcard.jobs.solve",
    "sweep": "runcard.jobs.sweep",
    "validate": "runcard.jobs.validate",
    "what_if": "runcard.jobs.what_if",
}

if TYPE_CHECKING:
    from runcard.api.problem import Problem as Problem
    from runcard.api.problem import read_problem as read_problem
    from runcard.jobs.baselines import baselines as baselines
    from runcard.jobs.compare import Comparison as Comparison
    from runcard.jobs.compare import compare as compare
    from runcard.jobs.evaluate import evaluate as evaluate
    from runcard.jobs.frontier import Frontier as Frontier
    from runcard.jobs.frontier import frontier as frontier
    from runcard.jobs.simulate import simulate as simulate
    from runcard.jobs.solve import solve as solve
    from runcard.jobs.sweep import Sweep as Sweep
    from runcard.jobs.sweep import sweep as sweep
    from runcard.jobs.validate import CrossCheck as CrossCheck
    from runcard.jobs.validate import validate as validate
    from runcard.jobs.validate_paper import PaperCheck as PaperCheck
    from runcard.jobs.validate_paper import validate_paper as validate_paper
    from runcard.jobs.what_if import what_if as what_if
    from runcard.models.checks.errors import InputError as InputError
    from runcard.models.checks.errors import NoPlanError as NoPlanError
    from runcard.models.data.measures import Measures as Measures
    from runcard.models.data.plan import Plan as Plan
    from runcard.models.runtime.progress import Progress as Progress
    from runcard.reading.plans.plan_file import read_plan as read_plan
    from runcard.results.fleet_curve import FleetCurve as FleetCurve
    from runcard.results.plan import Result as Result
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
