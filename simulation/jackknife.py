"""Standard errors from leaving out one replication at a time."""

import numpy as np

from runcard.models.runtime.array_types import Floats

Interval = tuple[Floats, Floats]


def t_value(groups: int, risk: float) -> float:
    from scipy.special import stdtrit  # It is slow to import.

    return -stdtrit(groups - 1, risk / 2)


def half_width(left_out: Floats, risk: float) -> Floats:
    """`left_out` has a row of estimates for each replication that was left out."""
    return t_value(len(left_out), risk) * (np.sqrt(len(left_out) - 1) * left_out.std(axis=0))


def bias(left_out: Floats, value: Floats | float) -> float:
    """How far an estimate runs high."""
    return float(np.mean((len(left_out) - 1) * (left_out.mean() - value)))
