"""Problems, plans and measures; the hypercube model; and the solvers that prove."""

from typing import TYPE_CHECKING

from runcard.models.runtime.lazy_names import lazy_names

_HOMES = {
    "Measures": "runcard.models.data.measures",
    "Plan": "runcard.models.data.plan",
    "Problem": "runcard",  # Released under this name too, for users. Nothing here imports it.
    "build_mip": "runcard.models.mip.model",
}

if TYPE_CHECKING:
    from runcard.models.data.measures import Measures as Measures
    from runcard.models.data.plan import Plan as Plan
    from runcard.models.data.problem import Problem as Problem
    from runcard.models.mip.model import build_mip as build_mip
else:
    __all__ = list(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
