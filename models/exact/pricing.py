"""Between an objective's values and the mean prices that the relaxation bounds."""

from dataclasses import dataclass

import numpy as np

from runcard.models.evaluation.erlang import busy_levels, loss_is_fixed
from runcard.models.evaluation.formulas import MEAN_RESPONSE, MEAN_RESPONSE_PAPER
from runcard.models.exact.allowed_cards import Masks
from runcard.models.exact.relaxation import Process
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.search.dispatch_prices import Prices, all_busy_price, dispatch_costs, prices_for
from runcard.models.search.task import Task


@dataclass(frozen=True)
class Pricing:
    """Prices for one measure, set so that its `value` is also a mean price.

    A mean over some of the calls differs from `value` by (mean price − value) / their share. That
    share lies between `least_share` and `most_share`. A queue adds calls, so it is then over 1.
    """

    task: Task
    value: float
    prices: Prices
    service: Floats
    levels: Floats
    least_share: float
    most_share: float

    @classmethod
    def at(cls, task: Task, column: int, value: float) -> "Pricing":
        problem, data = task.problem, task.data
        service = data.service / data.calls.sum()
        fixed = loss_is_fixed(problem)
        levels = busy_levels(problem) if fixed else np.empty(0)
        least = most = 1.0
        prices = prices_for(data, column, value)
        if prices.waiting:
            least, most = (
                (1 + levels[-1] * (prices.waiting - 1),) * 2 if fixed else (1, prices.waiting)
            )
        elif column in (MEAN_RESPONSE, MEAN_RESPONSE_PAPER):
            least = most = levels[:-1].sum() if fixed else 1.0
            if not fixed:
                top = problem.backup if column == MEAN_RESPONSE else problem.units
                least = _least_share_under(top, service)
        return cls(task, value, prices, service, levels, least, most)

    def as_value(self, price: float) -> float:
        """The bound on the measure that follows from a bound on the mean price."""
        share = self.least_share if price < self.value else self.most_share
        return self.value + (price - self.value) / share

    def as_price(self, value: float) -> float:
        share = self.least_share if value < self.value else self.most_share
        return self.value + (value - self.value) * share

    def excess(self, sites: Ints, choices: Masks) -> Process:
        """The process whose mean price is over 0 just when the measure is over `value`."""
        process = self.process(sites, choices)
        return process._replace(extra=process.extra - self.value)

    def process(self, sites: Ints, choices: Masks) -> Process:
        data = self.task.data
        extra = np.zeros(1 << len(sites))
        extra[-1] = all_busy_price(data, sites, self.prices) - self.prices.lost
        costs = dispatch_costs(data, sites, self.prices)
        return Process(data.share, self.service, self.levels, costs, extra, choices)


def _least_share_under(level: int, service: Floats) -> float:
    """The least share of time for which fewer than `level` units are busy, under any run cards.

    The busy count rises no faster than calls come, and falls no slower than the slowest units end.
    """
    logs = np.append(0, -np.cumsum(np.log(np.cumsum(np.sort(service)))))
    weights = np.exp(logs - logs.max())
    return float(weights[:level].sum() / weights.sum())
