"""The measures, from what was counted. The hypercube's formulas play no part."""

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.simulation.scenario import Scenario


class Counter:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        longest = max(map(len, scenario.cards))
        self._cards = np.array([card + [-1] * (longest - len(card)) for card in scenario.cards])
        listed = np.take_along_axis(scenario.table, self._cards, axis=1)
        listed[self._cards < 0] = np.inf
        fixed, share = scenario.demand.fixed, scenario.demand.share
        self.card_travel = fixed + scenario.classes[0].slope * listed
        self._near, self._in_time = 0.0, np.zeros(listed.shape)
        for kind in scenario.classes:
            allowed = kind.threshold - kind.handling - scenario.turnout + 1e-9
            nearest = fixed + kind.slope * scenario.table[:, sorted(kind.units)].min(axis=1)
            self._near += kind.share * float(share @ (nearest <= allowed))
            drives = fixed + kind.slope * listed
            self._in_time += kind.share * _chance_within(drives, allowed, scenario.demand.travel_cv)

    def measures(self, totals: dict[str, Floats]) -> dict[str, Floats]:
        """Each is an array, of one number for most. NaN marks what no call was seen for."""
        scenario = self._scenario
        answered, minutes = totals["answered"].sum(), totals["response"].sum()
        calls = answered + totals["lost"]
        in_group = totals["group_answered"] + totals["group_lost"]
        with np.errstate(divide="ignore", invalid="ignore"):
            by_zone = totals["response"] / totals["answered"]
            workloads = totals["busy"] / totals["minutes"]
            seen = totals["answered"] > 0
            found = {
                "mean_response": minutes / answered,
                "mean_response_all": (minutes + scenario.outside * totals["lost"]) / calls,
                "mean_response_paper": totals["response_at_once"]
                / (calls - totals["found_all_busy"]),
                "coverage": totals["covered"] / calls,
                "coverage_paper": self._as_if_independent(workloads),
                "coverage_standard": self._near,
                "all_busy": totals["none_free"] / totals["minutes"],
                "lost": totals["lost"] / calls,
                "workload_cv": _cv(workloads),
                "response_cv": _cv(by_zone[seen]),
                "worst_zone": max(by_zone[seen], default=np.nan),
                "response_cv_paper": _cv((scenario.demand.share * by_zone)[seen]),
                "workloads": workloads,
                "zone_response": by_zone,
                "mean_wait": totals["wait"] / answered,
                "unit_hour_utilisation": totals["busy"].sum() / totals["duty"],
                "group.mean_response": totals["group_response"] / totals["group_answered"],
                "group.coverage": totals["group_covered"] / in_group,
                "group.mean_wait": totals["group_wait"] / totals["group_answered"],
                "group.lost": totals["group_lost"] / in_group,
            }
        return {name: np.atleast_1d(value) for name, value in found.items()}

    def _as_if_independent(self, workloads: Floats) -> float:
        """Equation 11, from the counted workloads."""
        busy = workloads[self._cards]
        all_earlier = np.cumprod(np.column_stack([np.ones(len(busy)), busy[:, :-1]]), axis=1)
        return float(
            self._scenario.demand.share @ (all_earlier * (1 - busy) * self._in_time).sum(axis=1)
        )


def _chance_within(drives: Floats, allowed: float, cv: float) -> Floats:
    if cv <= 1e-6 or allowed <= 0:
        return (drives <= allowed).astype(float)
    from scipy.special import erfc

    variance = np.log(1 + cv**2)
    log_median = np.log(np.maximum(drives, 1e-300)) - variance / 2
    return erfc((log_median - np.log(allowed)) / np.sqrt(2 * variance)) / 2


def _cv(values: Floats) -> float:
    return float(values.std(ddof=1) / values.mean()) if len(values) > 1 and values.any() else 0.0
