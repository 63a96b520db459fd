"""Counts by interval, from a long table or a wide one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._clock import HOUR, without_drift
from ..._validate import Floats
from ...data._calendar import local_clock
from . import columns, rows, words
from .cells import is_clock_label, kind_of
from .clocks import (
    HOURS_ENDING,
    PM_ANSWERS,
    clock_labels,
    pm_before,
    read_clocks,
    with_lost_pm,
)
from .columns import Column, TimeColumns
from .dates import days_named, labels_days, read_days
from .numbers import read_numbers
from .questions import Answers, Question, rejecting
from .table import Table
from .tidying import skip_subtotals
from .times import TimeHints, read_times
from .units import as_index

_RISES_TO_A_FALL = 7


class CountCells(NamedTuple):
    """The counts as the table has them: a row of ``values`` for each row, a start for each cell."""

    name: str
    time_columns: tuple[int, ...]  # none in a wide table
    count_columns: list[int]
    starts: pd.Index
    values: Floats


def count_cells(
    table: Table,
    time: TimeColumns | None,
    count: Column | None,
    hints: TimeHints,
    running_total: bool | None,
) -> CountCells:
    if not isinstance(running_total, bool | None):
        raise TypeError(f"running_total must be True, False or None, got {running_total!r}")
    skip_subtotals(table, range(len(table.names)))
    used: tuple[int, ...] = ()
    if count is None and (across := wide_columns(table)):
        name, starts = "count", _wide_starts(table, across, time, hints)
    else:
        used = columns.time_columns(table, time, gaps=False)
        across = [columns.count_column(table, count, used)]
        name = table.names[across[0]]
        starts = read_times(table, used, replace(hints, gaps=False))
        if isinstance(starts, pd.DatetimeIndex):
            starts = as_index(without_drift(local_clock(starts)))
        if count is None and not words.names_count(name):
            _check_spacing(name, starts)
        if words.names_end(end := table.names[used[-1]]) and HOURS_ENDING not in table.notes:
            problem = f"{words.quoted(end)} may be the end of each interval"
            table.guess("starts, not ends", problem, remedy="move the times one interval earlier")
    values = np.column_stack([_read_counts(table, column) for column in across])
    if running_total:
        values = _rises(table, starts, values)
    elif running_total is None and used:
        _check_rises(table, name, starts, values[:, 0])
    return CountCells(name, used, across, starts, values)


def counts_by_start(table: Table, cells: CountCells) -> "pd.Series[int]":
    name, starts, values = cells.name, cells.starts, cells.values
    blank = np.isnan(values)
    if blank.all():
        raise ValueError(f"column {words.quoted(name)} has no counts; choose another with count=")
    if blank.any():
        where = table.numbered(np.flatnonzero(blank.any(axis=1)))
        table.notes.append(f"Left out {blank.sum():,} blank count(s), not taken as zero: {where}.")
    present = ~blank.ravel()
    series = pd.Series(values.ravel()[present], starts[present], name=name).astype(np.int64)
    if series.index.is_monotonic_increasing and series.index.is_unique:
        return series
    summed = series.groupby(level=0).sum()
    if len(summed) < len(series):
        first = series.index[series.index.duplicated()][0]
        table.notes.append(
            f"Added up counts that share a start, such as {first}: "
            f"{len(series):,} counts became {len(summed):,}."
        )
    return summed


def _check_spacing(name: str, starts: pd.Index) -> None:
    if not isinstance(starts, pd.DatetimeIndex):
        starts = as_index((starts.to_numpy() % 24 * HOUR).astype(np.int64))
    spacing = rows.spacing_of(starts)
    if len(spacing.repeats) > 2 and not (spacing.is_even or spacing.on_marks):
        raise Question(
            "the times are irregular, as in a log with a row for each arrival, which "
            f"read_arrivals reads, so {words.quoted(name)} may not be a count",
            {"add it up all the same": {"count": name}},
        )


def _check_rises(table: Table, name: str, starts: pd.Index, counts: Floats) -> None:
    """Counts go up and down. A counter goes up until it is reset, and a row's number goes up."""
    steps = np.diff(pd.Series(counts, starts).dropna().sort_index(kind="stable"))
    rises, falls, named = (steps > 0).sum(), (steps < 0).sum(), words.names_running_total(name)
    if rises >= (2 if named else _RISES_TO_A_FALL) * (1 + falls):
        answers: Answers = {
            "counts, not a running total": {"running_total": False},
            "they are a running total": {"running_total": True},
        }
        problem = f"the numbers in {words.quoted(name)} keep rising"
        table.guess(next(iter(answers)), problem, answers, ask=named)


def _rises(table: Table, starts: pd.Index, totals: Floats) -> Floats:
    """A counter that falls has started again from 0. If it never does, its start is unknown."""
    if not starts.is_unique:
        raise ValueError("a running total needs one row for each time; keep one counter's rows")
    order = np.argsort(starts)
    ordered = totals.ravel()[order]
    steps = np.diff(ordered, prepend=0 if (np.diff(ordered) < 0).any() else np.nan)
    table.note("Took each count as the rise of the running total since the row before.")
    return np.where(steps < 0, ordered, steps)[np.argsort(order)].reshape(totals.shape)


def _read_counts(table: Table, column: int) -> Floats:
    values = read_numbers(table, column, whole=True)
    table.reject(column, values < 0, "is negative; correct it, or empty it if it means missing")
    table.reject(column, values > 1e12, "is too large to be a count")
    table.reject(
        column,
        values % 1 > 0,
        "is not a whole number; choose the counts with count=, or give decimal= if that mark "
        "separates thousands",
    )
    return values


def wide_columns(table: Table) -> list[int]:
    """The columns named by times of day, or else by days; none in a long table."""
    names = [name.split(" (column ")[0] for name in table.names]
    clocks = [i for i, name in enumerate(names) if is_clock_label(name)]
    dates = [i for i, name in enumerate(names) if kind_of(name) == "date"]
    weekdays = [i for i, name in enumerate(names) if words.weekday_of(name) is not None]
    if weekdays and "date" not in map(table.kind, range(len(names))):
        dates = dates or weekdays
    across = max(clocks, dates, key=len)
    if len(across) < 2:
        return []
    # Beside a time of day, columns called 1, 2 and 3 are sensors or lanes.
    timed = any(table.kind(i) == "clock" for i in range(len(names))) or any(
        len(option) == 2
        and table.kind(option[1]) == "number"
        and option[1] not in across
        and table.names[option[1]].casefold() in ("hour", "time")
        for option in columns.time_options(table)
    )
    return [] if across is clocks and timed else across


def _wide_starts(
    table: Table, across: list[int], time: TimeColumns | None, hints: TimeHints
) -> pd.Index:
    labels = np.array([table.names[i].split(" (column ")[0] for i in across], dtype=object)
    reject = rejecting("the column name {}", labels)
    by_date = not is_clock_label(labels[0])
    down = _row_labels(table, across, time, "clock" if by_date else "date")
    if by_date:
        clocks = read_clocks(table, down)
        clocks = with_lost_pm(table, down, clocks, np.zeros_like(clocks), hints.pm_before)
        starts = clocks[:, None] + days_named(table, labels, reject, hints.dayfirst)
    else:
        clocks = clock_labels(table, labels, reject)
        if len(labels) < 24 and all(map(str.isdecimal, labels)):
            table.notes.append(f"Read the columns {labels[0]} to {labels[-1]} as hours of the day.")
        hours = clocks // HOUR
        if (after_twelve := np.r_[False, (hours[:-1] == 12) & (hours[1:] == 1)]).any():
            reject(after_twelve & (hints.pm_before is None), "follows 12, with no PM", PM_ANSWERS)
            clocks = pm_before(clocks, hints.pm_before or 0)
        if ((hours[:-1] == 23) & (hours[1:] == 0)).any():
            table.note("The columns run past midnight; every count was kept on its row's date.")
        starts = read_days(table, down, hints.dayfirst)[:, None] + clocks
    unused = [
        table.quoted_name(i)
        for i in range(down + 1, len(table.names))
        if i not in across and table.kind(i) == "number"
    ]
    if unused:
        table.notes.append(f"Left out the column(s) {words.listed(unused)}: not intervals.")
    return as_index(starts.ravel())


def _row_labels(table: Table, across: list[int], time: TimeColumns | None, kind: str) -> int:
    if time is not None:
        if isinstance(time, tuple | list):
            raise ValueError("the table has a column for each interval; give time= one column")
        return columns.time_columns(table, time)[0]
    others = [i for i in range(len(table.names)) if i not in across]
    named = words.names_date if kind == "date" else words.names_hour
    options = [i for i in others if table.kind(i) == kind] or [
        i for i in others if named(table.names[i])
    ]
    if kind == "date" and not options:
        options = [i for i in others if labels_days(table, i)]
    if len(options) != 1:
        found = words.listed([table.quoted_name(i) for i in options or others])
        raise ValueError(
            f"a wide table needs one column of {'dates' if kind == 'date' else 'times of day'}; "
            f"choose it with time= from {found or 'a column that you add'}"
        )
    return options[0]
