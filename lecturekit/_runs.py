"""Busy days come in runs, so a mean over days is less sure than their number suggests."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._validate import Floats

# Fewer days than this say nothing of runs.
_FEWEST_DAYS = 5
# Weekday means can be told from runs once there are two weeks.
_TWO_WEEKS = 14
_MANY_DAYS = 200


def variance_inflation(values: ArrayLike, *, noise: float = 0.0) -> float:
    """By how much runs multiply ``var(values) / len(values)``, the variance of the mean.

    ``values`` has a number for each day, in date order. A Series indexed by date gives each day its
    weekday; otherwise every seventh day is taken to be alike. What the weekdays leave unexplained
    is fitted as AR(1). The result is at least 1, and leaves at least two independent days.

    ``noise`` is any variance that is known to be new each day, such as the mean of a count.
    """
    return float(variance_inflations(pd.Series(values, dtype=float).to_frame(), noise)[0])


def variance_inflations(table: pd.DataFrame, noise: float = 0.0) -> Floats:
    """`variance_inflation` for each column of a table with a row for each day."""
    days = len(table)
    if days < _FEWEST_DAYS:
        return np.ones(table.shape[1])
    weekday = np.arange(days) % 7
    if isinstance(table.index, pd.DatetimeIndex):
        table = table.sort_index()
        weekday = np.asarray(pd.DatetimeIndex(table.index).day_of_week)
    if days < _TWO_WEEKS:
        weekday = np.zeros_like(weekday)
    values = table.to_numpy(float)
    falls_on = weekday[:, None] == np.unique(weekday)
    means = falls_on.T @ values / falls_on.sum(axis=0)[:, None]
    residuals = values - falls_on @ means
    squares = (residuals**2).sum(axis=0)
    # The small terms make a column that never varies come out as 1, whatever its rounding error.
    lag1 = (residuals[1:] * residuals[:-1]).sum(axis=0) / (squares + 1e-20)
    unexplained = squares / (days - len(means)) / (values.var(axis=0, ddof=1) + 1e-20)
    # The sample correlation falls short by about (1 + 4 lag1) / days. As much of the second term
    # again allows for its being an estimate.
    lag1 += (1 + 8 * lag1) / days
    # Noise hides part of the correlation, but dividing it out is unsteady unless days are many.
    noise_share = noise * days / (squares + 1e-20)
    lasting = np.maximum(1 - noise_share * min(days / _MANY_DAYS, 1), 0.5)
    inflation = unexplained * (1 + 2 * lag1 / np.maximum(1 - lag1 / lasting, 1 / days))
    return np.asarray(np.clip(inflation, 1, days / 2))


def warn_of_drift(values: ArrayLike) -> None:
    """Warn, from a public function, of runs so long that no widening keeps a stated chance."""
    days = np.size(values)
    if _runs_reach(values, days / 2):
        warnings.warn(
            f"the {days} days drift, or are one or two long runs, so their mean says little about"
            " other days and the stated chance may not hold; use a steadier span of days",
            stacklevel=3,
        )


def doubt_about_margin(values: ArrayLike) -> str:
    """Empty unless the days clearly come in runs. Chance alone seldom reaches this bound."""
    if not _runs_reach(values, 1 + 10 / np.sqrt(np.size(values))):
        return ""
    return (
        "busy days come in runs here. The margin is wider for that, but a season or a trend can go "
        "further than these days show, and the stated chance then fails; try the plan on later days"
    )


def _runs_reach(values: ArrayLike, inflation: float) -> bool:
    # In under four weeks, independent days look like one run too often.
    return np.size(values) >= 2 * _TWO_WEEKS and variance_inflation(values) >= inflation
