"""The 90th percentile of the responses, from counts in narrow bins."""

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.simulation.jackknife import Interval, half_width, t_value


class Percentile:
    """The 90th percentile of some calls, from their histogram in each replication.

    The jackknife fails on a quantile, but not on the share of calls within a time.
    """

    def __init__(self, counts: Floats, longest: Floats, width: float) -> None:
        """`counts` is (replications, bins), and `longest` is the longest time in each bin."""
        used = np.flatnonzero(counts.any(axis=0))
        self.times = np.append(longest[used], np.nan)
        self._within, self._width = np.cumsum(counts[:, used], axis=1), width
        self.pooled = self._within.sum(axis=0)  # How many were within each time.

    @property
    def value(self) -> float:
        if not len(self.pooled):
            return np.nan
        return float(self.times[np.searchsorted(self.pooled, 0.9 * self.pooled[-1] - 1e-9)])

    def interval(self, risk: float) -> Interval:
        """Bound the percentile by the times at which the share reached could be 90%."""
        pooled = self.pooled
        if not len(pooled):
            return self.times, self.times
        width = np.hypot(half_width(self._shares_without(), risk), np.log(risk / 2) / pooled[-1])
        share = pooled / pooled[-1]
        surely = np.append((share - width >= 0.9)[:-1], True)
        low, high = self.times[[np.argmax(share + width >= 0.9)]], self.times[[np.argmax(surely)]]
        # A bin is known by its longest time, and the percentile may be lower in it.
        return low * (1 - self._width), high

    def difference(self, base: "Percentile") -> tuple[float, float]:
        """Return the 95% interval on this percentile minus that of `base`.

        The errors in the two shares have a joint region. This is the range of the difference in
        the percentiles over it, which takes in any jump where few response times are possible.
        """
        both = (self, base)
        if not (len(self.pooled) and len(base.pooled)):
            return np.nan, np.nan
        shares = [side.pooled / side.pooled[-1] for side in both]
        left_out = np.array(
            [
                side._shares_without()[:, np.abs(share - 0.9).argmin()]
                for side, share in zip(both, shares, strict=True)
            ]
        )
        if not np.isfinite(left_out).all():
            return np.nan, np.nan
        groups = len(self._within)
        covariance = t_value(groups, 0.05) ** 2 * (groups - 1) * np.cov(left_out, bias=True)
        covariance += np.diag([(np.log(0.025) / side.pooled[-1]) ** 2 for side in both])
        disc = np.outer(np.linspace(0, 1, 9), np.exp(2j * np.pi * np.arange(360) / 360)).ravel()
        errors = np.linalg.cholesky(covariance) @ [disc.real, disc.imag]
        ours, theirs = (
            side.times[np.searchsorted(share, np.minimum(0.9 + error, 1) - 1e-12)]
            for side, share, error in zip(both, shares, errors, strict=True)
        )
        return float((ours - theirs).min()), float((ours - theirs).max())

    def _shares_without(self) -> Floats:
        """(groups, times): the share of responses within each time, with one group left out."""
        with np.errstate(invalid="ignore"):
            return (self.pooled - self._within) / (self.pooled[-1] - self._within[:, -1:])
