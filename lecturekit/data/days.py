"""From calendar time stamps or interval counts to one row for each open day."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _validate as check
from .._clock import DAY, HOUR, MINUTE
from .._validate import Floats, Ints
from . import _calendar as calendar


@dataclass(frozen=True, eq=False, repr=False)
class Days:
    """Arrival times cut into days, as returned by `split_days`.

    Attributes
    ----------
    dates : DatetimeIndex
        The days kept.
    times : tuple of ndarray
        For each of them, the sorted arrival times in hours since midnight.
    opening : (float, float)
        The opening hours.
    resolution : float
        The tick of the clock that made the stamps, in hours; 0 if finer than a millisecond.
    left_out : dict
        The reason for each day that fell on a chosen weekday and was not kept, by ISO date.
    unused : int
        The number of stamps not in ``times``: out of hours, on other weekdays or on days left out.

    Notes
    -----
    Lecture 01 teaches looking at arrivals day by day.

    Examples
    --------
    >>> days = lk.split_days(["2024-05-06 09:15", "2024-05-06 10:00"], opening=(9, 11))
    >>> len(days), days.edges(60), days.counts(60).to_numpy().tolist()
    (1, array([ 9., 10., 11.]), [[1, 1]])
    """

    dates: pd.DatetimeIndex
    times: tuple[Floats, ...]
    opening: tuple[float, float]
    resolution: float
    left_out: dict[str, str]
    unused: int

    def _edges(self, minutes: float) -> Ints:
        start, end = calendar.opening_hours(self.opening)
        return calendar.bin_edges(start, end, calendar.bin_width(minutes))

    def edges(self, minutes: float) -> Floats:
        """The edges of equal bins over the opening hours.

        Parameters
        ----------
        minutes : float
            The width of a bin. A whole number of bins must fill the opening hours.

        Returns
        -------
        ndarray
            Hours since midnight, from opening to closing.
        """
        return self._edges(minutes) / HOUR

    def counts(self, minutes: float) -> pd.DataFrame:
        """Count the arrivals in equal bins, to make a day table.

        Parameters
        ----------
        minutes : float
            The width of a bin. A whole number of bins must fill the opening hours.

        Returns
        -------
        DataFrame
            Arrivals, with a row for each day and a column for each bin, labelled by its start hour.
        """
        edges = self._edges(minutes)
        cells = len(self) * (edges.size - 1)
        check.within_limit("the number of bins", cells, calendar.MOST_CELLS, "raise minutes")
        hours = edges / HOUR
        counts = np.array([np.diff(np.searchsorted(day, hours)) for day in self.times])
        return calendar.table(counts, self.dates, edges)

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        return (
            f"Days(days={len(self)}, arrivals={sum(day.size for day in self.times)}, "
            f"opening=({self.opening[0]:g}, {self.opening[1]:g}), "
            f"resolution={self.resolution * 3600:g} s, "
            f"days_left_out={len(self.left_out)}, unused={self.unused})"
        )


def split_days(
    stamps: Any,
    *,
    opening: tuple[float, float] = (0, 24),
    weekdays: Iterable[int | str] | int | str | None = None,
    exclude: Any = (),
    keep_empty: bool = False,
    keep_partial: bool = False,
) -> Days:
    """Cut calendar time stamps into days of arrival times, in hours since midnight.

    Parameters
    ----------
    stamps : DataFrame indexed by time, or a sequence of time stamps
        In any order. If they carry a time zone, the local clock is used and a day whose clock
        changes during opening hours is left out. Without one, name such days in ``exclude``.
    opening : (float, float)
        Keep arrivals from the first hour up to, but not at, the second. (22, 30) is a night.
        Any minute will do: 11:50 is ``11 + 50 / 60``.
    weekdays : sequence, optional
        0 (Monday) to 6 (Sunday), or names such as "Mon". The default is all seven.
    exclude : sequence of dates
        Days to leave out, such as holidays.
    keep_empty : bool
        A day with no arrival in opening hours is taken as closed. Pass True if arrivals are so
        rare that such days were open; otherwise the rate will come out too high.
    keep_partial : bool
        The first and last days are left out when, next to the days between, the log plainly
        starts or stops part-way through them. Pass True to keep them.

    Returns
    -------
    Days
        ``dates``; ``times`` and ``opening`` in hours since midnight; ``resolution`` in hours; and
        the methods ``edges(minutes)`` and ``counts(minutes)``. ``left_out`` gives the reason for
        each day dropped, and ``unused`` counts the stamps dropped.

    Notes
    -----
    Lecture 01 teaches looking at arrivals day by day.

    Examples
    --------
    >>> stamps = ["2024-05-06 09:15", "2024-05-06 10:00", "2024-05-08 10:30", "2024-05-08 18:00"]
    >>> days = lk.split_days(stamps, opening=(9, 11))
    >>> days.times
    (array([ 9.25, 10.  ]), array([10.5]))
    >>> days.counts(60).to_numpy().tolist(), days.left_out, days.unused
    ([[1, 1], [0, 1]], {'2024-05-07': 'no arrivals'}, 1)
    """
    index = _arrival_stamps(stamps)
    start, end = calendar.opening_hours(opening)
    clock = np.sort(calendar.local_clock(index))
    if clock.size > 1 and not (clock % DAY).any():
        raise ValueError(
            "stamps hold dates but no time of day; count them by date, with a zero for each open"
            " day that had none, and use day_table with keep_empty=True"
        )
    # A stamp after midnight belongs to the day before if that day is still open.
    overnight = max(end - DAY, 0)
    days = np.arange((clock[0] - overnight) // DAY, (clock[-1] - overnight) // DAY + 1)
    first, last = (np.searchsorted(clock, days * DAY + edge) for edge in (start, end))
    times = [clock[a:b] - day * DAY for day, a, b in zip(days, first, last, strict=True)]

    chosen = calendar.on_weekdays(days, weekdays)
    empty, partial = first == last, np.zeros(days.size, dtype=bool)
    if not keep_partial:
        others = [times[k] for k in range(1, days.size - 1) if chosen[k] and not empty[k]]
        # A stamp before opening, or after closing, shows that the log was running then.
        if first[0] == 0 and not empty[0]:
            partial[0] = calendar.starts_late(times[0], others)
        if last[-1] == clock.size and not empty[-1]:
            partial[-1] |= calendar.starts_late(-times[-1], [-day for day in others])
        partial[0] |= last[0] == 0 and keep_empty
        partial[-1] |= first[-1] == clock.size and keep_empty
    faults = {
        "excluded": calendar.excluded(days, exclude),
        "no arrivals": empty & (not keep_empty),
        "clock change": calendar.clock_changes(days, start, end, index.tz),
        "partial day": partial,
    }
    keep, left_out = calendar.sift(days, chosen, faults, "check opening, weekdays and exclude")
    # Times and edges are both whole microseconds over HOUR, so equal clock times are equal floats.
    return Days(
        dates=calendar.as_dates(days[keep]),
        times=tuple(check.read_only(times[k] / HOUR) for k in np.flatnonzero(keep)),
        opening=(start / HOUR, end / HOUR),
        resolution=calendar.resolution(clock) / HOUR,
        left_out=left_out,
        unused=int(clock.size - (last - first)[keep].sum()),
    )


def _arrival_stamps(stamps: Any) -> pd.DatetimeIndex:
    if isinstance(stamps, pd.Series) and isinstance(stamps.index, pd.DatetimeIndex):
        if stamps.dtype.kind in "iuf":
            raise TypeError("stamps looks like counts; use day_table, or pass its .index")
        stamps = stamps if stamps.dtype.kind == "M" else stamps.index
    index = calendar.as_stamps(
        "stamps", stamps.index if isinstance(stamps, pd.DataFrame) else stamps
    )
    if index.empty:
        raise ValueError("stamps is empty; at least one arrival is needed")
    return index


def day_table(
    counts: pd.Series[Any],
    *,
    opening: tuple[float, float] | None = None,
    weekdays: Iterable[int | str] | int | str | None = None,
    minutes: float | None = None,
    exclude: Any = (),
    keep_empty: bool = False,
    fill_missing: bool = False,
) -> pd.DataFrame:
    """Arrange interval counts with a row for each open day and a column for each bin.

    A day with a missing or repeated interval in opening hours is left out. That covers a log that
    starts or stops part-way through a day, and a skipped or repeated hour at a clock change.

    Parameters
    ----------
    counts : Series
        Counts of equal intervals, indexed by the start of each. NaN is a missing count. Starts
        that have drifted off the whole second, as in a spreadsheet, are put back on it.
    opening : (float, float), optional
        Hours since midnight. The default is the span that most days cover, in whole bins.
    weekdays : sequence, optional
        0 (Monday) to 6 (Sunday), or names such as "Mon". The default is all seven.
    minutes : float, optional
        Width of a bin, a multiple of the interval. The default is the interval itself.
    exclude : sequence of dates
        Days to leave out, such as holidays.
    keep_empty : bool
        Keep the days whose counts are all zero, instead of taking them as closed.
    fill_missing : bool
        Read an interval that has no row as zero, for files that list only non-zero counts.

    Returns
    -------
    DataFrame
        Arrivals in each bin, with rows labelled by date and columns by start hour.
        ``attrs["left_out"]`` gives the reason for each day left out, and ``attrs["unused"]`` the
        number of arrivals that are not in the table.

    Notes
    -----
    Lecture 01 teaches looking at arrivals day by day.

    Examples
    --------
    >>> table = lk.day_table(lk.load_bank_calls(), weekdays="Mon", minutes=30)
    >>> table.shape, table.columns[:3].tolist()
    ((31, 28), [7.0, 7.5, 8.0])
    >>> table.attrs["left_out"]
    {'2003-04-07': 'no data', '2003-05-26': 'no data', '2003-09-01': 'no data'}
    """
    clock, values = calendar.interval_counts(counts)
    step = calendar.interval_length(clock)
    width = step if minutes is None else calendar.bin_width(minutes)
    if width % step:
        raise ValueError(f"minutes must be a multiple of the data's {step / MINUTE:g} minutes")
    if opening is None:
        seen = ~np.isnan(values) & calendar.on_weekdays(clock // DAY, weekdays)
        start, end = calendar.usual_hours(clock[seen] if seen.any() else clock, step, fill_missing)
        end = start + max((end - start) // width, 1) * width
    else:
        start, end = calendar.opening_hours(opening)
    if (start - clock[0]) % step:
        raise ValueError(f"opening must start with one of the {step / MINUTE:g}-minute intervals")
    edges = calendar.bin_edges(start, end, width)

    day = (clock - max(end - DAY, 0)) // DAY
    days = np.arange(day.min(), day.max() + 1)
    shape = (days.size, (end - start) // step)
    size = shape[0] * shape[1]
    check.within_limit("the number of intervals", size, calendar.MOST_CELLS, "use fewer days")
    slot = (clock - day * DAY - start) // step
    is_open = (slot >= 0) & (slot < shape[1])
    cell = ((day - days[0]) * shape[1] + slot)[is_open].astype(np.intp)
    rows = np.bincount(cell, minlength=size).reshape(shape)
    grid = np.bincount(cell, values[is_open], minlength=size).reshape(shape)
    missing = np.isnan(grid) | ((rows == 0) & (not fill_missing))
    faults = {
        "excluded": calendar.excluded(days, exclude),
        "no data": missing.all(axis=1),
        "missing intervals": missing.any(axis=1),
        "repeated intervals": (rows > 1).any(axis=1),
        "no arrivals": ~grid.any(axis=1) & (not keep_empty),
    }
    remedy = (
        "check opening and weekdays, pass fill_missing=True if absent rows mean zero, or add up"
        " repeated rows with counts.groupby(level=0).sum()"
    )
    keep, left_out = calendar.sift(days, calendar.on_weekdays(days, weekdays), faults, remedy)
    binned = grid[keep].reshape(keep.sum(), edges.size - 1, -1).sum(axis=2).astype(np.int64)
    table = calendar.table(binned, calendar.as_dates(days[keep]), edges)
    table.attrs = {"left_out": left_out, "unused": int(np.nansum(values) - binned.sum())}
    return table
