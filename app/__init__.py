"""Plan where ambulances wait and which to send, with busy units accounted for.

The names here are the public ones. docs/python.md describes them.
"""

from typing import TYPE_CHECKING

from runcard.models.runtime.lazy_names import lazy_names

_HOMES = {
    "Comparison": "runcard.comparing",
    "CrossCheck": "runcard.validating",
    "InputError": "runcard.models.checks.errors",
    "validate_paper": "runcard.paper_check",
    "PaperCheck": "runcard.paper_check",
    "FleetCurve": "runcard.fleet_curve",
    "baselines": "runcard.baseline_plans",
    "frontier": "runcard.frontiers",
    "Frontier": "runcard.frontiers",
    "Measures": "runcard.models.data.measures",
    "NoPlanError": "runcard.models.checks.errors",
    "Plan": "runcard.models.data.plan",
    "Problem": "runcard.models.data.problem",
    "Progress": "runcard.models.runtime.progress",
    "Result": "runcard.result",
    "Sweep": "runcard.sweeping",
    "compare": "runcard.comparing",
    "evaluate": "runcard.evaluating",
    "read_plan": "runcard.files.plan_file",
    "read_problem": "runcard.files.problem_file",
    "simulate": "runcard.simulating",
    "solve": "runcard.solving",
    "sweep": "runcard.sweeping",
    "validate": "runcard.validating",
    "what_if": "runcard.what_ifs",
}

if TYPE_CHECKING:
    from runcard.baseline_plans import baselines as baselines
    from runcard.comparing import Comparison as Comparison
    from runcard.comparing import compare as compare
    from runcard.evaluating import evaluate as evaluate
    from runcard.files.plan_file import read_plan as read_plan
    from runcard.files.problem_file import read_problem as read_problem
    from runcard.fleet_curve import FleetCurve as FleetCurve
    from runcard.frontiers import Frontier as Frontier
    from runcard.frontiers import frontier as frontier
    from runcard.models.checks.errors import InputError as InputError
    from runcard.models.checks.errors import NoPlanError as NoPlanError
    from runcard.models.data.measures import Measures as Measures
    from runcard.models.data.plan import Plan as Plan
    from runcard.models.data.problem import Problem as Problem
    from runcard.models.runtime.progress import Progress as Progress
    from runcard.paper_check import PaperCheck as PaperCheck
    from runcard.paper_check import validate_paper as validate_paper
    from runcard.result import Result as Result
    from runcard.simulating import simulate as simulate
    from runcard.solving import solve as solve
    from runcard.sweeping import Sweep as Sweep
    from runcard.sweeping import sweep as sweep
    from runcard.validating import CrossCheck as CrossCheck
    from runcard.validating import validate as validate
    from runcard.what_ifs import what_if as what_if
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
