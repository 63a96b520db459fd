"""Read arrival logs and tables of counts as people save them. See docs/reading-files.md."""

import warnings

import pandas as pd

from .reading.arrivals import arrivals_of
from .reading.columns import Column, TimeColumns
from .reading.counts import counts_of
from .reading.opening import open_table
from .reading.source import Source


class ReadingWarning(UserWarning):
    """A reader skipped part of a file, or read it in a way that is worth checking."""


def read_arrivals(
    source: Source,
    *,
    time: TimeColumns | None = None,
    dayfirst: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a log with one row for each arrival.

    Parameters
    ----------
    source : path or binary file
        CSV, tab- or space-separated text, gzip or xlsx, of up to 20 million rows and 2 GB.
    time : column or (date, time) pair of columns, optional
        A column is a name, in any letter case, or a position from 0. Detected by default.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only when no date in the column settles it.
    sheet, encoding, decimal : str, optional
        The sheet of a workbook, the text encoding and the decimal mark. Detected by default.

    Returns
    -------
    DataFrame
        The other columns, with a sorted index of arrival times: the local clock if the file has
        dates, floats otherwise. ``attrs["notes"]`` lists whatever was skipped or assumed; the
        same notes are issued as one warning.

    Raises
    ------
    ValueError
        For an unreadable time, with its row and text, or an ambiguous file, with the argument
        that settles it.

    Examples
    --------
    >>> from io import BytesIO
    >>> file = BytesIO(b"Date;Time;Minutes\\n15.03.2024;2:05 PM;4,5\\n15.03.2024;9:30 AM;12\\n")
    >>> log = lk.read_arrivals(file)
    >>> print(log.index[0], log["Minutes"].tolist())
    2024-03-15 09:30:00 [12.0, 4.5]
    """
    _check_dayfirst(dayfirst)
    table = open_table(source, sheet=sheet, encoding=encoding, decimal=decimal)
    log = arrivals_of(table, time, dayfirst)
    _report(log, table.notes)
    return log


def read_counts(
    source: Source,
    *,
    time: TimeColumns | None = None,
    count: Column | None = None,
    dayfirst: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "pd.Series[int]":
    """Read counts by interval: a row for each interval, or a row a day and a column an hour.

    Parameters
    ----------
    source, time, dayfirst, sheet, encoding, decimal
        As for `read_arrivals`.
    count : column, optional
        Needed when several columns hold numbers. Leave it out for a day-by-hour table.

    Returns
    -------
    Series
        Whole numbers, indexed by the sorted starts of the intervals. Counts that share a start
        are added up, and a blank count is left out, not taken as zero. ``attrs["notes"]`` and a
        warning say when either happened.

    Examples
    --------
    >>> from io import BytesIO
    >>> file = BytesIO(b"day,08:00,09:00\\n2024-03-14,12,30\\n2024-03-15,9,41\\n")
    >>> counts = lk.read_counts(file)
    >>> print(counts.idxmax(), counts.tolist())
    2024-03-15 09:00:00 [12, 30, 9, 41]
    """
    _check_dayfirst(dayfirst)
    table = open_table(source, sheet=sheet, encoding=encoding, decimal=decimal)
    counts = counts_of(table, time, count, dayfirst)
    _report(counts, table.notes)
    return counts


def _check_dayfirst(dayfirst: bool | None) -> None:
    if not isinstance(dayfirst, bool | None):
        raise TypeError(f"dayfirst must be True, False or None, got {dayfirst!r}")


def _report(result: "pd.DataFrame | pd.Series[int]", notes: list[str]) -> None:
    result.attrs["notes"] = tuple(notes)
    if notes:
        warnings.warn("\n".join(notes), ReadingWarning, stacklevel=3)
