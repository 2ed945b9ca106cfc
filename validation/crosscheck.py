"""The model and the simulation, measure by measure."""

from dataclasses import dataclass

import numpy as np

from runcard.models.data.measures import BY_ID, SINGLE, Measures
from runcard.simulation.estimates import Estimates

# The chance that a correct model is said to disagree on anything at all.
RISK = 0.001


@dataclass(frozen=True)
class Row:
    measure: str
    id: str | None  # The unit or zone, if the measure has one for each.
    model: float
    simulated: float
    low: float
    high: float

    @property
    def agrees(self) -> bool | None:
        """None if the simulation saw too few calls to say."""
        if np.isnan(self.low + self.high):
            return None
        slack = 1e-8 * (1 + abs(self.model))
        return bool(self.low - slack <= self.model <= self.high + slack)

    @property
    def error(self) -> float:
        """The model's, as a share of the simulated value."""
        return self.model / self.simulated - 1 if self.simulated else float("nan")


def cross_check(model: Measures, estimates: Estimates) -> list[Row]:
    """The intervals share the risk between them (Bonferroni), so each is wider than 95%."""
    count = sum(len(estimates.values[name]) for name in (*SINGLE, *BY_ID))
    unseen = np.isnan(estimates.values["zone_response"][estimates.setup.demand.share > 0]).any()
    rows = []
    for name in (*SINGLE, *BY_ID):
        low, high = estimates.interval(name, RISK / count)
        if unseen and name in ("worst_zone", "response_cv", "response_cv_paper"):
            low = low * np.nan  # The simulation's figure leaves zones out.
        items = model[name].items() if name in BY_ID else [(None, model[name])]
        ends = zip(estimates.values[name].tolist(), low.tolist(), high.tolist(), strict=True)
        rows += [
            Row(name, key, value, *found) for (key, value), found in zip(items, ends, strict=True)
        ]
    return rows
