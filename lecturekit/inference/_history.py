"""The days of a table, and the forecast that each method makes from the first so many of them."""

import datetime
import re
import warnings
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _validate as check
from .._tables import dates_of
from .._validate import Flags, Floats, Ints

Dates: TypeAlias = NDArray[np.datetime64]

_METHODS = ("last_week", "weekday_mean", "moving_average", "smoothing", "autoregression")
# A weekday that averages this many is never empty by chance.
_SURELY_CLOSED = 20


class History:
    """A checked day table and a method; the arguments are those of `rolling_forecast`."""

    def __init__(self, table: pd.DataFrame, method: str, window: int, weight: float) -> None:
        self.table_dates, counts = _dates_and_counts(table)
        were_open = ~_closed(self.table_dates, counts.sum(axis=1))
        self.dates, self.counts = self.table_dates[were_open], counts[were_open]
        self.weekday, self._totals = weekdays(self.dates), self.counts.sum(axis=1)
        self._method = check.choice("method", method, _METHODS)
        self._window, self._weight = check.count("window", window), check.number("weight", weight)
        if not 0 <= self._weight <= 1:
            raise ValueError(f"weight must lie between 0 and 1, got {weight:g}")
        self._rows = [np.flatnonzero(self.weekday == day) for day in range(7)]
        self._sums = [self.counts[rows].cumsum(axis=0) for rows in self._rows]
        self._steps: dict[bytes, tuple[np.busdaycalendar, Ints]] = {}

    def open_days_after(self, days: int, closed: list[np.datetime64]) -> Dates:
        working = np.bincount(self.weekday, minlength=7) > 0
        calendar = np.busdaycalendar(working.tolist(), np.array(closed, "datetime64[D]"))
        ahead = np.arange(1, days + 1)
        return np.busday_offset(self.table_dates[-1], ahead, "backward", busdaycal=calendar)

    def forecast(self, known: int, targets: Dates) -> Floats:
        """A row of expected counts for each target date, from the first ``known`` rows alone."""
        seen = np.bincount(self.weekday[:known], minlength=7)
        usual = []
        for target, day in zip(targets, weekdays(targets), strict=True):
            if not seen[day]:
                date = pd.Timestamp(target)
                raise ValueError(
                    f"no {date:%A} is known in time to forecast {date:%Y-%m-%d}; choose a later "
                    "start or a shorter lead, or leave that weekday out"
                )
            if self._method == "last_week":
                usual.append(self.counts[self._rows[day][seen[day] - 1]])
            else:
                usual.append(self._sums[day][seen[day] - 1] / seen[day])
        return np.asarray(np.maximum(self._level(seen, targets), 0)[..., None] * np.array(usual))

    def _level(self, seen: Ints, targets: Dates) -> float | Floats:
        """The forecast of busyness, a day's total over its weekday's mean total."""
        if self._method in ("last_week", "weekday_mean"):
            return 1.0
        known = int(seen.sum())
        totals, weekday = self._totals[:known], self.weekday[:known]
        usual = (np.bincount(weekday, totals, 7) / np.maximum(seen, 1))[weekday]
        busyness = np.divide(totals, usual, out=np.ones(known), where=usual > 0)
        if self._method == "moving_average":
            return float(busyness[-self._window :].mean())
        if self._method == "smoothing":
            weights = (1 - self._weight) ** np.arange(known)
            return 1 + self._weight * float(weights @ (busyness[::-1] - 1))
        # A weekday that is never open takes no time, but a holiday on a working day is a step.
        if (working := (seen > 0).tobytes()) not in self._steps:
            week = np.busdaycalendar((seen > 0).tolist())
            gaps = np.busday_count(self.dates[:-1], self.dates[1:], busdaycal=week)
            self._steps[working] = week, gaps
        week, gaps = self._steps[working]
        successive = gaps[: known - 1] == 1
        before, after = busyness[:-1][successive] - 1, busyness[1:][successive] - 1
        slope = min(max(before @ after / (before @ before), -1), 1) if before.any() else 0.0
        ahead = np.busday_count(self.dates[known - 1], targets, busdaycal=week)
        return np.asarray(1 + slope**ahead * (busyness[-1] - 1))


def as_date(name: str, value: Any) -> np.datetime64:
    problem = f"{name} must be a date such as '2003-07-01', got {value!r}"
    if not isinstance(value, str | datetime.date | np.datetime64):
        raise TypeError(problem)
    either = re.match(r"\s*(0?[1-9]|1[0-2])\W+(0?[1-9]|1[0-2])\b", str(value))
    if either and int(either[1]) != int(either[2]):
        raise ValueError(f"{problem}, which could have the day or the month first")
    try:
        return np.datetime64(pd.Timestamp(value).strftime("%Y-%m-%d"))
    except ValueError:
        raise ValueError(problem) from None


def weekdays(dates: Dates) -> Ints:
    # 1 January 1970 was a Thursday.
    return (dates.astype(np.intp) + 3) % 7


def _closed(dates: Dates, totals: Floats) -> Flags:
    """The empty days on weekdays that are otherwise busy, of which it warns."""
    usual = pd.Series(totals).where(totals > 0).groupby(weekdays(dates)).transform("median")
    closed: Flags = (totals == 0) & (usual.to_numpy() >= _SURELY_CLOSED)
    if closed.any():
        warnings.warn(
            f"table has no arrivals on {closed.sum()} of its days, such as {dates[closed][-1]}, so"
            " they are taken as closed and not used; drop their rows to confirm it",
            stacklevel=4,
        )
    return closed


def _dates_and_counts(table: pd.DataFrame) -> tuple[Dates, Floats]:
    dates = dates_of(table).to_numpy().astype("datetime64[D]")
    if table.empty:
        raise ValueError("table must have at least one day and one bin")
    if not table.index.is_monotonic_increasing:
        raise ValueError("table must have one row for each date, in order; use sort_index")
    return dates, check.nonnegative("table", table.to_numpy())
