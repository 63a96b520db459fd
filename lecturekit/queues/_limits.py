"""From a tally to estimates with confidence limits.

Each estimate is a ratio of totals, such as those who waited over those who came. The customers of
one run are not independent, so its variance comes from how the runs differ.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from .._validate import Floats
from ._tally import Tally

FEWEST_RUNS_WITH_WAITS = 10
# For each estimate: the total that it counts, and how the names of its limits begin.
ESTIMATES = {
    "delay_probability": ("delayed", "delay"),
    "abandon_probability": ("lost", "abandon"),
    "mean_wait": ("wait", "wait"),
    "service_level": ("late", "service_level"),
}


class Interval(NamedTuple):
    estimate: Floats
    low: Floats
    high: Floats


class Sums(NamedTuple):
    """Over runs that have n arrivals and a total x: all that x / n and its variance need."""

    runs: int
    n: Floats
    x: Floats
    nn: Floats
    nx: Floats
    xx: Floats
    runs_with_any: Floats

    @property
    def ratio(self) -> Floats:
        return self.x / self.n

    @property
    def variance(self) -> Floats:
        """Of the ratio, by the delta method."""
        squares = self.xx - 2 * self.ratio * self.nx + self.ratio**2 * self.nn
        return np.maximum(squares, 0) / self.n**2 * self.runs / (self.runs - 1)

    @np.errstate(invalid="ignore")
    def unequal(self) -> "Sums":
        """For real days, where a few busy ones hold most misses: count only those (after Kish)."""
        others = np.maximum(self.x**2 / self.xx - 2, 1e-9)
        return self._replace(runs_with_any=np.where(self.x > 0, others, 0))


@np.errstate(invalid="ignore")
def sums_of_total(n: Floats, x: Floats) -> Sums:
    """For arrivals ``n`` and a total ``x``, whose last axis is the runs."""
    return Sums(n.shape[-1], *(one.sum(axis=-1) for one in (n, x, n * n, n * x, x * x, x > 0)))


def sums_of(tally: Tally) -> dict[str, Sums]:
    return {name: sums_of_total(tally.arrivals, x) for name, x in tally._asdict().items()}


def estimates(
    sums: dict[str, Sums], *, service_level: bool, inflation: float = 1.0
) -> pd.DataFrame:
    """A row for each bin. Dependence between runs multiplies the variances by ``inflation``."""
    columns = {"arrivals": sums["arrivals"].n / sums["arrivals"].runs}
    for name, (total, short) in ESTIMATES.items():
        if name == "mean_wait":
            found = _wait_limits(sums[total])
        else:
            found = share_limits(sums[total], inflation=inflation)
        if name == "service_level":
            if not service_level:
                continue
            found = Interval(1 - found.estimate, 1 - found.high, 1 - found.low)
        columns |= dict(zip((name, f"{short}_low", f"{short}_high"), found, strict=True))
    return pd.DataFrame(columns)


@np.errstate(all="ignore")
def share_limits(
    sums: Sums, *, inflation: float = 1.0, level: float = 0.975, predict: bool = False
) -> Interval:
    """Wilson's interval at the effective sample size, which stays open at 0 and at 1.

    Each limit has the one-sided ``level``. It is for the long run, or if ``predict``, for as many
    new runs: both sets are then samples, so their difference has twice the variance.
    """
    share = sums.ratio
    spread = share * (1 - share)
    # Where the runs show no variation, each is worth one customer.
    # A search for a plan counts every customer, or a larger plan could seem less safe.
    unvaried = sums.n if predict else sums.n.clip(max=sums.runs)
    size = np.where(sums.variance * spread > 0, spread / sums.variance, unvaried)
    # Misses come in clusters of very unequal size, so a run with any tells about half as much
    # about the variance as a normal observation would, and a run with none tells nothing.
    informative = np.where(sums.runs_with_any > 0, sums.runs_with_any / 2 + 1, np.inf)
    freedom = np.minimum(informative, sums.runs / inflation - 1)
    pull = (1 + predict) * inflation * special.stdtrit(freedom, level) ** 2 / size
    centre = (share + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * spread + pull**2 / 4) / (1 + pull)
    return Interval(share, np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1))


@np.errstate(all="ignore")
def _wait_limits(sums: Sums) -> Interval:
    """Student's interval for the logarithm. Only the runs with a wait say how waits vary."""
    wait = sums.ratio
    quantile = special.stdtrit(sums.runs_with_any - 1, 0.975)
    factor = np.exp(quantile * np.sqrt(sums.variance) / wait)
    factor[sums.runs_with_any < min(sums.runs, FEWEST_RUNS_WITH_WAITS)] = np.nan
    factor[np.isinf(wait)] = 1
    return Interval(wait, wait / factor, wait * factor)
