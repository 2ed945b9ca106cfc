"""Problems, plans and measures; the hypercube model; and the solvers that prove."""

from typing import TYPE_CHECKING

from runcard.models.lazy import lazy_names

_HOMES = {
    "Measures": "runcard.models.measures",
    "Plan": "runcard.models.plan",
    "Problem": "runcard.models.problem",
    "build_mip": "runcard.models.mip.model",
}

if TYPE_CHECKING:
    from runcard.models.measures import Measures as Measures
    from runcard.models.mip.model import build_mip as build_mip
    from runcard.models.plan import Plan as Plan
    from runcard.models.problem import Problem as Problem
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
