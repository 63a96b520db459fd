"""The time of every row, from one column or from a day and a time of day."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ..._clock import HOUR, SECOND
from ..._validate import Floats, Ints, at_least_zero, choice
from . import units, words
from .cells import is_stopwatch
from .clocks import labels_hours, read_clocks, split_column, with_lost_pm
from .dates import (
    all_numbers,
    date_above,
    days_of_labels,
    filled,
    midnights,
    numbered_dates,
    read_days,
)
from .numbers import read_numbers
from .questions import Answers, Question
from .stamps import ABSENT
from .table import Table
from .units import as_index

_FEWEST_TO_JUDGE = 8
_GAP_ANSWERS: Answers = {
    "gaps, to be added up": {"gaps": True},
    "times, to be sorted": {"gaps": False},
}


@dataclass(frozen=True, kw_only=True)
class TimeHints:
    """What the user said about the times, which wins over anything that the file suggests."""

    dayfirst: bool | None = None
    unit: str | None = None
    gaps: bool | None = None
    pm_before: float | None = None
    needs_stamps: bool = False  # plain numbers will not do, so ask for their unit

    def __post_init__(self) -> None:
        for name in ("dayfirst", "gaps"):
            if not isinstance(getattr(self, name), bool | None):
                raise TypeError(f"{name} must be True, False or None, got {getattr(self, name)!r}")
        if self.unit is not None:
            choice("unit", self.unit, units.UNITS)
        if self.pm_before is not None and at_least_zero("pm_before", self.pm_before) > 12:
            raise ValueError(f"pm_before must be an hour from 0 to 12, got {self.pm_before:g}")


def read_times(table: Table, columns: tuple[int, ...], hints: TimeHints) -> pd.Index:
    """Time stamps where the file has dates or the unit is known; otherwise plain numbers."""
    times = _as_written(table, columns, hints)
    if (days := days_of_labels(table, hints.dayfirst)) is None:
        return times
    first = pd.Series(times).groupby(days).transform("min").dt.normalize()
    return pd.DatetimeIndex(as_index(days) + (times - pd.Index(first)))


def _as_written(table: Table, columns: tuple[int, ...], hints: TimeHints) -> pd.Index:
    column = columns[-1]
    if are_gaps(table, column, hints):
        return _added_gaps(table, columns, hints)
    if len(columns) == 2:
        days = read_days(table, columns[0], hints.dayfirst)
        clocks = read_clocks(table, column, hints.unit)
        return as_index(days + _on_days(table, column, clocks, days, hints))
    if table.kind(column) == "number":
        return _numbered_times(table, column, hints)
    if table.kind(column) == "clock" and _is_timed_in_minutes(table, column, hints):
        hours = filled(table, column, units.read_lengths(table, column, hints.unit, "unit"))
        if hints.unit == "hours":
            return _undated_clocks(table, column, units.in_microseconds(hours, "hours"), hints)
        table.note(f"Read {table.quoted_name(column)} as the time since timing began.")
        return _undated(table, hours, hints)
    if table.kind(column) == "text" and labels_hours(table, column):
        return _undated_clocks(table, column, read_clocks(table, column), hints)
    stamps = split_column(table, column)
    if (stamps.dates == ABSENT).all():
        return _undated_clocks(table, column, stamps.clocks, hints)
    bare = stamps.clocks == ABSENT
    if bare.any() and not bare.all():
        where = table.numbered(np.flatnonzero(bare))
        table.note(f"Took midnight for {where}, with a date but no time of day.")
    days = midnights(table, column, stamps, hints.dayfirst)
    return as_index(days + _on_days(table, column, stamps.clocks.clip(0), days, hints))


def are_gaps(table: Table, column: int, hints: TimeHints) -> bool:
    if hints.gaps is not None:
        return hints.gaps
    if not words.names_gap(name := table.names[column]) or table.kind(column) == "date":
        return False
    cells = [cell.replace(",", ".") for cell in table.sample(column)]
    values = [list(map(float, re.findall(r"\d*\.?\d+", cell))) for cell in cells]
    rises = [earlier < later for earlier, later in pairwise(values)]
    if len(values) < _FEWEST_TO_JUDGE or np.mean(rises) < 0.9:
        return True
    problem = f"{words.quoted(name)} is named like gaps, but its values keep rising"
    table.guess("times, to be sorted", problem, _GAP_ANSWERS)
    return False


def _added_gaps(table: Table, columns: tuple[int, ...], hints: TimeHints) -> pd.Index:
    column, name = columns[-1], table.quoted_name(columns[-1])
    if table.kind(column) == "date":
        raise Question(f"{name} holds dates, which cannot be gaps", {"times": {"gaps": False}})
    table.note(f"Added up {name} as the gaps between arrivals; gaps=False reads it as times.")
    wants_stamps = hints.needs_stamps or hints.unit or len(columns) == 2
    if table.kind(column) == "number" and not wants_stamps:
        gaps = _with_first(table, column, read_numbers(table, column))
        table.reject(column, gaps < 0, "is negative, and so not a gap")
        # Decimal gaps do not add up exactly in binary.
        return pd.Index(np.cumsum(gaps).round(9), name="time")
    hours = _with_first(table, column, units.read_lengths(table, column, hints.unit, "unit"))
    steps = units.in_microseconds(hours, "hours")
    days = days_of_labels(table, hints.dayfirst)
    if len(columns) == 2:
        days = read_days(table, columns[0], hints.dayfirst)
    if days is not None:
        return as_index(days + pd.Series(steps).groupby(days).cumsum().to_numpy(np.int64))
    return _undated(table, np.cumsum(steps) / HOUR, hints)


def _with_first(table: Table, column: int, gaps: Floats) -> Floats:
    """The first arrival has none before it, so its gap is often left blank."""
    gaps = np.r_[np.nan_to_num(gaps[0]), gaps[1:]]
    table.reject(column, np.isnan(gaps), "is not a gap; fill it in or delete the row")
    return np.asarray(gaps)


def _is_timed_in_minutes(table: Table, column: int, hints: TimeHints) -> bool:
    """Whether undated times like 04:12 come from a stopwatch and not from a clock."""
    cells = table.sample(column)
    if hints.pm_before or not all(map(is_stopwatch, cells)):
        return False
    named = words.unit_in(table.names[column])
    if hints.unit or named in ("minutes", "seconds"):
        return hints.unit not in units.CLOCK_DIGITS
    short = [cell for cell in cells if cell.count(":") == 1]
    if not all(cell.replace(":", "").isdigit() for cell in short):
        return True  # 04:12.5
    two_parts = len(short) == len(cells)
    parts = np.array([[int(cell.split(":")[0]), int(cell.split(":")[1][:2])] for cell in cells])
    leading = parts @ [1, 1 / 60]
    stopwatch: Answers = {"minutes and seconds": {"unit": "minutes"}} if two_parts else {}
    if leading.max() >= 25:
        late = table.text(column) == cells[parts[:, 0].argmax()]
        answers = stopwatch or {"hours that run past 24": {"unit": "hours"}}
        table.reject(column, late, "is not a time of day", answers)
    # A stopwatch starts at 0, so the wait for the first arrival is a gap much like the others.
    if two_parts and not named and leading[0] <= max(2 * np.diff(leading).max(initial=0), 1):
        problem = f"times like {cells[0]!r} could be from a stopwatch or from a clock"
        answers = stopwatch | {"hours and minutes": {"unit": "hours"}}
        table.guess("hours and minutes", problem, answers, ask=hints.needs_stamps)
    return False


def _on_days(table: Table, column: int, clocks: Ints, days: Ints | None, hints: TimeHints) -> Ints:
    """The times of day, once it is settled why they go back within a day, if they do."""
    if days is None:
        days = days_of_labels(table, hints.dayfirst)
    dates = np.zeros_like(clocks) if days is None else days
    clocks = with_lost_pm(table, column, clocks, dates, hints.pm_before)
    steps, same_day = np.diff(clocks), np.diff(dates) == 0
    restarts = int((same_day & (steps < -np.ptp(clocks) / 2)).sum())
    # Shuffled rows go back too. A step that may be midnight is no sign of that.
    over_midnight = steps < -12 * HOUR
    others = steps[same_day & ~over_midnight]
    if not restarts or not others.size or (others >= 0).mean() <= 0.7:
        return clocks
    # A night under one date ends earlier on the clock than it began. Rows in groups do not.
    nights = (clocks[np.r_[~same_day, True]] < clocks[np.r_[True, ~same_day]]).sum()
    if days is None:
        # Only the workbench, which needs stamps, takes day=.
        answers: Answers = {
            f"each {words.quoted(name)} is a day": {"day": name}
            for name, cells in zip(table.names, table.columns, strict=True)
            if hints.needs_stamps and 1 < len(pd.unique(cells)) <= 2 * restarts + 1
        }
        remedy = "" if answers else "add a column that says which day each row is from"
        problem = "the clock goes back, and there are no dates"
        table.guess("all on one day", problem, answers, remedy=remedy)
    elif nights == restarts and over_midnight.any():
        problem, remedy = "the clock passes midnight under one date", "correct the later dates"
        table.guess("every row has its own date", problem, remedy=remedy)
    return clocks


def _undated_clocks(table: Table, column: int, clocks: Ints, hints: TimeHints) -> pd.Index:
    return _undated(table, _on_days(table, column, clocks, None, hints) / HOUR, hints)


def _undated(table: Table, hours: Floats, hints: TimeHints) -> pd.Index:
    day = date_above(table, hints.dayfirst)
    if day is None and not hints.needs_stamps and not hints.unit:
        table.note("The file has no dates, so times are hours since midnight.")
        return pd.Index(hours, name="time")
    return _from_midnight(table, units.in_microseconds(hours, "hours"), day)


def _from_midnight(table: Table, microseconds: Ints, day: int | None) -> pd.DatetimeIndex:
    if day is None and table.day_column is None:
        table.note("The file has no dates, so times are shown from midnight on 1 January 1970.")
    return as_index(microseconds + (day or 0))


def _numbered_times(table: Table, column: int, hints: TimeHints) -> pd.Index:
    numbers, name, unit = all_numbers(table, column), table.names[column], hints.unit
    epoch = units.epoch_unit(numbers)
    if unit is None:
        for scale in (1, 100):  # 20240315093000, or the same without its seconds
            if 1.9e13 < np.median(numbers) * scale < 2.1e13:
                return as_index(numbered_dates(table, column, numbers * scale, hints.dayfirst))
        if words.names_date(name) and numbers.min() >= 10_000 and not epoch:
            return as_index(numbered_dates(table, column, numbers, hints.dayfirst))
    serials = units.could_be_serial(numbers).all()
    disguised = epoch or serials
    if hints.gaps is None and not disguised:
        _check_order(table, column, numbers, must_ask=hints.needs_stamps and unit is None)
    if unit is None and hints.needs_stamps and not (unit := epoch or words.unit_in(name)):
        problem = f"the times in {words.quoted(name)} are plain numbers, with no unit"
        raise Question(problem, units.unit_answers(numbers))
    if unit is None:
        if disguised:
            table.note(
                f"{Question('The times were kept as numbers', units.unit_answers(numbers))}."
            )
        return pd.Index(numbers, name="time")
    if unit == "days" and serials:
        table.note(f"Read {words.quoted(name)} as a spreadsheet's dates.")
        return as_index(units.from_serials(numbers))
    microseconds = units.in_microseconds(numbers, unit)
    if microseconds.min() > 5e8 * SECOND:
        table.note(f"Read the times as {unit} since 1970. They are in UTC, not on the local clock.")
        return as_index(microseconds)
    table.note(f"Read {words.quoted(name)} as {unit} since midnight.")
    if unit in units.CLOCK_DIGITS or hints.pm_before:
        microseconds = _on_days(table, column, microseconds, None, hints)
    return _from_midnight(table, microseconds, date_above(table, hints.dayfirst))


def _check_order(table: Table, column: int, numbers: Floats, *, must_ask: bool) -> None:
    """Times mostly rise down a file. Gaps go up and down, and most are far below the longest."""
    if len(numbers) < _FEWEST_TO_JUDGE or (np.diff(numbers) < 0).mean() < 0.25 or numbers.min() < 0:
        return
    table.guess(
        "times, to be sorted",
        f"the numbers in {table.quoted_name(column)} go up and down, as gaps would",
        _GAP_ANSWERS,
        ask=must_ask or bool(np.median(numbers) < 0.3 * numbers.max()),
    )
