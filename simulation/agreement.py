"""Which measures two setups share by their nature, so that a difference in them has no error."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from runcard.simulation.setup import Setup


def must_agree(one: Setup, other: Setup) -> set[str] | None:
    """The measures that are equal in both by their nature, and not just on the calls seen.

    None stands for every measure.
    """
    ours, theirs = _parts(one), _parts(other)
    differing = {name for name, part in ours.items() if not is_same(part, theirs[name])}
    if not differing:
        return None
    agreed = set() if "queues" in differing else {"lost" if one.service.queues else "mean_wait"}
    if any(each.service.adds_drives or each.conditions.priorities for each in (one, other)):
        return agreed
    handling, other_handling = (each.demand.classes[0].handling for each in (one, other))
    if handling != other_handling and one.conditions.varies_by_hour:
        return agreed  # Handling moves calls between hours, and a log's calls between shifts.
    # Then no drive keeps a unit, so none can change the load.
    differing -= {"table", "home", "site_zones", "travel_cv", "turnout", "outside", "fixed"}
    differing -= {"classes", "slope", "threshold"}
    of_load = {"lost", "all_busy", "mean_wait", "unit_hour_utilisation"}
    if not differing:
        return agreed | of_load | {"workload_cv"}
    is_pooled = _is_pooled(one) and _is_pooled(other)
    return agreed | of_load if is_pooled and differing <= {"zones", "cards", "share"} else agreed


def _parts(setup: Setup) -> dict[str, Any]:
    parts = {"zones": setup.zones, "outside": setup.outside}
    return parts | vars(setup.demand) | setup.service._asdict() | setup.plan._asdict()


def is_same(one: Any, other: Any) -> bool:
    """Whether two values are equal, with any arrays that they hold."""
    if one is other or type(one) is not type(other):
        return one is other or (np.isscalar(one) and np.isscalar(other) and one == other)
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if is_dataclass(one):
        names = [field.name for field in fields(one) if field.compare]
        return all(is_same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, Mapping):
        return is_same(tuple(one.items()), tuple(other.items()))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(is_same, one, other))
    return one == other


def _is_pooled(setup: Setup) -> bool:
    """Whether any unit can take any call equally well, so that only the number busy matters."""
    cards, is_alike = setup.plan.cards, np.ptp(setup.plan.task) == 0 and not setup.has_shifts
    return bool(is_alike and cards.shape[1] == len(setup.units) and cards.min() >= 0)
