"""The day of every row: from dates, from numbers, from labels, or from a line above the table."""

import re
from functools import partial

import numpy as np
import pandas as pd

from ..._clock import DAY
from ..._validate import Floats, Ints
from . import words
from .cells import Texts, kind_of
from .numbers import read_numbers
from .questions import Answers, Reject, rejecting
from .stamps import ABSENT, Stamps, resolve_dates, split_stamps, zone_note
from .table import Table
from .units import as_index, could_be_serial, from_serials, hours_of, in_microseconds

_FIRST_MONDAY = 4  # days after 1 January 1970
_DATE_LINE = re.compile(r"(?i)[#\s]*(?:date|datum|fecha)\s*[:=]?\s+(.+)")


def read_days(table: Table, column: int, dayfirst: bool | None) -> Ints:
    """The midnight of each row's date, in microseconds since 1970."""
    written = ~table.blank(column)
    if written[0] and not written.all():
        dates = table.columns[column][written]
        # Where dates repeat, a blank among them is a fault and not a ditto.
        if (dates[1:] != dates[:-1]).all():
            table.note(f"Carried each date in {table.quoted_name(column)} down.")
            days = read_days(table.subset(written), column, dayfirst)
            return np.asarray(days[np.cumsum(written) - 1])
    # Numbers too small for dates, in a column given as the days, can only number them.
    numbered = table.kind(column) == "number" and not words.names_hour(table.names[column])
    if labels_days(table, column) or (numbered and all(len(n) < 3 for n in table.sample(column))):
        return _labelled_days(table, column)
    if table.kind(column) == "number":
        days = numbered_dates(table, column, all_numbers(table, column), dayfirst)
        timed = days % DAY > 0
    else:
        stamps = split_stamps(table.text(column), partial(table.reject, column))
        if stamps.zones:
            table.note(zone_note(stamps.zones))
        days, timed = midnights(table, column, stamps, dayfirst), stamps.clocks > 0
    alone: Answers = {table.names[column]: {"time": table.names[column]}}
    table.reject(column, timed, "has a time of day already", alone)
    return days


def labels_days(table: Table, column: int) -> bool:
    """Whether a column names days without dating them, as Monday, Day 2 or 2 under "day" do."""
    sample = table.sample(column)
    named = table.names[column].casefold() in ("day", "day no", "day number", "day_number")
    return 2 * sum(_day_number(cell, named) is not None for cell in sample) > len(sample)


def days_of_labels(table: Table, dayfirst: bool | None) -> Ints | None:
    """The midnight of each row, if a column labels the days. Labels follow in the rows' order."""
    if (column := table.day_column) is None:
        return None
    if table.kind(column) == "date":
        return read_days(table, column, dayfirst)
    table.reject(column, table.blank(column), "does not say which day the row belongs to")
    return pd.factorize(table.columns[column])[0].astype(np.int64) * DAY


def _day_number(cell: str, bare: bool) -> int | None:
    found = re.fullmatch(r"(?i)(day ?)?(\d{1,3})", cell)
    return int(found[2]) if found and (bare or found[1]) else words.weekday_of(cell)


def _labelled_days(table: Table, column: int) -> Ints:
    codes, labels = pd.factorize(table.text(column))
    numbers = [_day_number(label, True) for label in labels]
    unknown = np.array([number is None for number in numbers])
    table.reject(column, unknown[codes], "does not name a day as the other rows do")
    days = np.array(numbers, np.int64)[codes]
    name = table.quoted_name(column)
    if words.weekday_of(labels[0]) is None:
        table.note(f"{name} numbers the days, so they are shown from 1 January 1970.")
        return (days - int(days.min())) * DAY
    steps = np.diff(days, prepend=days[0])
    # A weekday that comes round again is a new week, unless the rows are in no order of days.
    if 2 * np.count_nonzero(steps) < len(days):
        days = days + 7 * np.cumsum(steps < 0)
    elif (steps < 0).any():
        table.guess("one week", f"the weekdays in {name} are mixed", remedy="add a column of dates")
    table.note(f"{name} has weekdays but no dates, so they are shown from Monday 5 January 1970.")
    return (days + _FIRST_MONDAY) * DAY


def date_above(table: Table, dayfirst: bool | None) -> int | None:
    """The midnight of a date that a line like "Date: 3/18/2024" gives for the whole table."""
    for line in table.above:
        parts = found[1].split() if (found := _DATE_LINE.match(line)) else []
        starts = (" ".join(parts[:end]) for end in range(min(len(parts), 8), 0, -1))
        text = next((start for start in starts if kind_of(start) == "date"), None)
        if text and not any(kind_of(part) == "date" for part in parts[len(text.split()) :]):
            labels = np.array([text], dtype=object)
            reject = rejecting("the date above the table, {},", labels)
            (day,) = days = days_named(table, labels, reject, dayfirst)
            table.note(f"Took the date, {as_index(days)[0]:%Y-%m-%d}, from above the table.")
            return int(day)
    return None


def days_named(table: Table, labels: Texts, reject: Reject, dayfirst: bool | None) -> Ints:
    """The midnights of dates or weekdays that are written outside the rows."""
    if None not in (weekdays := list(map(words.weekday_of, labels))):
        table.note(
            "The file has weekdays but no dates, so they are shown from Monday 5 January 1970."
        )
        return (np.array(weekdays, np.int64) + _FIRST_MONDAY) * DAY
    stamps = split_stamps(labels, reject)
    return resolve_dates(stamps.dates, stamps.open_order, dayfirst, reject, table.note) * DAY


def midnights(table: Table, column: int, stamps: Stamps, dayfirst: bool | None) -> Ints:
    reject = partial(table.reject, column)
    reject(stamps.dates == ABSENT, "has no date")
    return resolve_dates(stamps.dates, stamps.open_order, dayfirst, reject, table.note) * DAY


def all_numbers(table: Table, column: int) -> Floats:
    return filled(table, column, read_numbers(table, column))


def filled(table: Table, column: int, numbers: Floats) -> Floats:
    table.reject(column, np.isnan(numbers), "is not a time; fill it in or delete the row")
    return numbers


def numbered_dates(table: Table, column: int, numbers: Floats, dayfirst: bool | None) -> Ints:
    """Dates like 990201 and 19990201, or a spreadsheet's count of days."""
    reject = partial(table.reject, column)
    typical = np.median(numbers)
    if typical < 100_000 and len(re.split("[.,]", table.sample(column)[0])[0]) < 6:
        reject(~could_be_serial(numbers), "is not a date; write it like 2024-03-15")
        moments = from_serials(numbers)
        first = as_index(moments[:1])[0]
        table.note(f"Read {numbers[0]:.10g} as a spreadsheet's number for {first}, and so on.")
        return moments
    reject((numbers % 1 != 0) | (numbers < 101) | (numbers >= 1e14), "is not a date")
    digits, clocks = numbers.astype(np.int64), np.zeros(len(numbers))
    if typical > 1e13:
        digits, rest = np.divmod(digits, 1_000_000)
        clocks = hours_of(rest.astype(float), "hhmmss")
        reject(~(clocks < 24), "has no valid time of day")
    reject((digits >= 1e8) | ((digits >= 1e6) != (typical >= 1e6)), "is not a date like 20240315")
    is_open = typical < 1e6 or np.median(digits // 100 % 100) > 12
    if is_open:
        day_and_month, year = np.divmod(digits, 100 if typical < 1e6 else 10_000)
        digits = year * 10_000 + day_and_month
    open_order = np.full(len(digits), is_open)
    days = resolve_dates(digits, open_order, dayfirst, reject, table.note, compact=True)
    return days * DAY + in_microseconds(clocks, "hours")
