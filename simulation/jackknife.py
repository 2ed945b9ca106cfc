"""Standard errors from leaving out one replication at a time."""

import numpy as np

from runcard.models.runtime.array_types import Floats

Interval = tuple[Floats, Floats]


def t_value(groups: int, risk: float) -> float:
    from scipy.special import stdtrit  # It is slow to import.

    return -stdtrit(groups - 1, risk / 2)


def half_width(left_out: Floats, risk: float) -> Floats:
    """Return half an interval's width, from a row of estimates for each replication left out."""
    return t_value(len(left_out), risk) * (np.sqrt(len(left_out) - 1) * left_out.std(axis=0))


def bias(left_out: Floats, value: Floats | float) -> float:
    """Estimate how far `value` runs high, from the estimates with one replication left out."""
    return float(np.mean((len(left_out) - 1) * (left_out.mean() - value)))
