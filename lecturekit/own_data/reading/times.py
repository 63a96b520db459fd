"""The time of every row, from one column or from a date and a time of day."""

import re
from functools import partial

import numpy as np
import pandas as pd

from ..._clock import DAY, HOUR, MINUTE, SECOND
from ..._validate import Floats, Ints
from . import words
from .cells import Texts, kind_of
from .numbers import read_numbers
from .stamps import (
    ABSENT,
    Reject,
    Stamps,
    resolve_dates,
    split_stamps,
    zone_note,
)
from .table import Table

_SPREADSHEET_1970 = 25_569
_HOUR_LABEL = re.compile(r"(?i)(?:h|hr|hour)?[ _]?(\d\d?)(?: ?[-–] ?\d\d?)? ?(?:h|uhr)?")


def read_times(table: Table, columns: tuple[int, ...], dayfirst: bool | None) -> pd.Index:
    """Time stamps where the file has dates; otherwise plain numbers."""
    column = columns[0]
    if len(columns) == 2:
        return as_index(read_days(table, column, dayfirst) + read_clocks(table, columns[1]))
    if table.kind(column) == "number":
        numbers = _all_numbers(table, column)
        if words.names_date(table.names[column]) and numbers.min() >= 10_000:
            return as_index(_numbered_dates(table, column, numbers, dayfirst))
        for scale in (1, 100):  # 20240315093000, or the same without its seconds
            if 1.9e13 < np.median(numbers) * scale < 2.1e13:
                return as_index(_numbered_dates(table, column, numbers * scale, dayfirst))
        _note_disguised_dates(table, numbers)
        return pd.Index(numbers, name="time")
    stamps = _split(table, column)
    if (stamps.dates == ABSENT).all():
        table.notes.append("The file has no dates, so times are hours since midnight.")
        return pd.Index(stamps.clocks / HOUR, name="time")
    bare = stamps.clocks == ABSENT
    if bare.any() and not bare.all():
        where = table.numbered(np.flatnonzero(bare))
        table.notes.append(f"Took midnight for {where}, with a date but no time of day.")
    return as_index(_midnights(table, column, stamps, dayfirst) + np.maximum(stamps.clocks, 0))


def as_index(microseconds: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(microseconds.view("datetime64[us]"), name="time")


def read_days(table: Table, column: int, dayfirst: bool | None) -> Ints:
    """The midnight of each row's date, in microseconds since 1970."""
    if table.kind(column) == "number":
        days = _numbered_dates(table, column, _all_numbers(table, column), dayfirst)
        timed = days % DAY > 0
    else:
        stamps = _split(table, column)
        days, timed = _midnights(table, column, stamps, dayfirst), stamps.clocks > 0
    table.reject(column, timed, "has a time of day already; give this column alone as time=")
    return days


def read_clocks(table: Table, column: int) -> Ints:
    """Microseconds since midnight."""
    if table.kind(column) == "number":
        return _numbered_clocks(table, column)
    if table.kind(column) == "text":
        codes, labels = pd.factorize(table.text(column))
        return clock_labels(
            labels, lambda bad, why: table.reject(column, bad[codes], why), table.notes
        )[codes]
    stamps = _split(table, column)
    table.reject(column, stamps.dates != ABSENT, "is a date; time= takes (date, time of day)")
    return stamps.clocks


def is_clock_label(label: str) -> bool:
    hour = _HOUR_LABEL.fullmatch(label)
    return int(hour[1]) <= 24 if hour else kind_of(label) == "clock"


def clock_labels(labels: Texts, reject: Reject, notes: list[str]) -> Ints:
    """The starts of intervals named like 8, h08, 8-9, 08:00 or 8:00-9:00 AM."""
    hours = [_HOUR_LABEL.fullmatch(label) for label in labels]
    spelled = [f"{hour[1]}:00" if hour else text for hour, text in zip(hours, labels, strict=True)]
    clocks = split_stamps(np.array(spelled, dtype=object), reject).clocks
    reject(clocks == ABSENT, "is not a time of day")
    return _hour_starts(clocks, notes) if all(hours) else clocks


def _hour_starts(clocks: Ints, notes: list[str]) -> Ints:
    if clocks.max() == DAY and clocks.min() > 0:
        notes.append("The hours run up to 24, so hour 1 was read as 00:00 to 01:00.")
        return clocks - HOUR
    return clocks


def _split(table: Table, column: int) -> Stamps:
    reject = partial(table.reject, column)
    cells = table.text(column)
    stamps = split_stamps(cells, reject)
    if (
        _halves_follow(table, column)
        and HOUR <= stamps.clocks.min() <= stamps.clocks.max() < 13 * HOUR
    ):
        table.notes.append(f"Took AM and PM from {words.quoted(table.names[column + 1])}.")
        halves = table.text(column + 1)
        table.reject(
            column + 1,
            ~np.isin(np.char.upper(halves.astype("U3")), ["AM", "PM"]),
            "is not AM or PM",
        )
        stamps = split_stamps(cells + " " + halves, reject)
    if HOUR <= stamps.clocks.min() < 2 * HOUR and 12 * HOUR <= stamps.clocks.max() < 13 * HOUR:
        table.notes.append("The hours run from 1 to 12. Check that no AM or PM has been lost.")
    if stamps.zones:
        table.notes.append(zone_note(stamps.zones))
    return stamps


def _halves_follow(table: Table, column: int) -> bool:
    sample = table.sample(column + 1) if column + 1 < len(table.names) else []
    return 2 * sum(cell.upper() in ("AM", "PM") for cell in sample) > len(sample)


def _midnights(table: Table, column: int, stamps: Stamps, dayfirst: bool | None) -> Ints:
    reject = partial(table.reject, column)
    reject(stamps.dates == ABSENT, "has no date")
    return resolve_dates(stamps.dates, stamps.open_order, dayfirst, reject, table.notes) * DAY


def _all_numbers(table: Table, column: int) -> Floats:
    numbers = read_numbers(table, column)
    table.reject(column, np.isnan(numbers), "is not a time; fill it in or delete the row")
    return numbers


def _note_disguised_dates(table: Table, numbers: Floats) -> None:
    low, high = numbers.min(), numbers.max()
    if low > 30_000 and high < 60_000:
        table.notes.append(
            "The times were read as plain numbers. If they are a spreadsheet's dates, "
            "format them as dates or call the column 'date'."
        )
    elif low > 5e8:
        table.notes.append(
            "The times were read as plain numbers. If they count from 1970, they are in UTC."
        )


def _numbered_dates(table: Table, column: int, numbers: Floats, dayfirst: bool | None) -> Ints:
    """Dates like 990201 and 19990201, or a spreadsheet's count of days."""
    reject = partial(table.reject, column)
    typical = np.median(numbers)
    if typical < 100_000 and len(re.split("[.,]", table.sample(column)[0])[0]) < 6:
        reject((numbers < 20_000) | (numbers > 80_000), "is not a date; write it like 2024-03-15")
        moments = np.round((numbers - _SPREADSHEET_1970) * 86_400).astype(np.int64) * SECOND
        first = as_index(moments[:1])[0]
        table.notes.append(
            f"Read {numbers[0]:.10g} as a spreadsheet's number for {first}, and so on."
        )
        return moments
    reject((numbers % 1 != 0) | (numbers < 101) | (numbers >= 1e14), "is not a date")
    digits, clocks = numbers.astype(np.int64), np.zeros(len(numbers), np.int64)
    if typical > 1e13:
        digits, rest = np.divmod(digits, 1_000_000)
        hour, minute, second = rest // 10_000, rest // 100 % 100, rest % 100
        reject((hour > 23) | (minute > 59) | (second > 59), "has no valid time of day")
        clocks = hour * HOUR + minute * MINUTE + second * SECOND
    reject((digits >= 1e8) | ((digits >= 1e6) != (typical >= 1e6)), "is not a date like 20240315")
    is_open = typical < 1e6 or np.median(digits // 100 % 100) > 12
    if is_open:
        day_and_month, year = np.divmod(digits, 100 if typical < 1e6 else 10_000)
        digits = year * 10_000 + day_and_month
    open_order = np.full(len(digits), is_open)
    return resolve_dates(digits, open_order, dayfirst, reject, table.notes) * DAY + clocks


def _numbered_clocks(table: Table, column: int) -> Ints:
    """Times of day like 9, 930, 9.5 or a spreadsheet's 0.396."""
    reject = partial(table.reject, column)
    numbers = _all_numbers(table, column)
    name, unclear = words.quoted(table.names[column]), "is not a time of day; write it like 09:30"
    reject(numbers < 0, unclear)
    if (numbers % 1 != 0).any():
        reject(numbers > 24, unclear)
        hundredths = np.round(numbers % 1 * 100, 6)
        if numbers.max() >= 1 and (hundredths % 1 == 0).all() and hundredths.max() < 60:
            reject(hundredths > 0, "may be decimal hours or hours and minutes; write it like 09:30")
        unit, meaning = (DAY, "fractions of a day") if numbers.max() < 1 else (HOUR, "hours")
        table.notes.append(f"Read {name} as {meaning}.")
        return np.round(numbers * unit / SECOND).astype(np.int64) * SECOND
    reject(numbers > 2400, unclear)
    whole = numbers.astype(np.int64)
    if np.median(whole) >= 100:
        reject(whole % 100 > 59, unclear)
        table.notes.append(f"Read {name} as hours and minutes, so that 930 is 09:30.")
        return whole // 100 * HOUR + whole % 100 * MINUTE
    reject(whole > 24, unclear)
    clocks = _hour_starts(whole * HOUR, table.notes)
    if table.names[column + 1 : column + 2] in (["minute"], ["Minute"], ["MINUTE"]):
        minutes = _all_numbers(table, column + 1)
        table.reject(column + 1, (minutes < 0) | (minutes >= 60), "is not a minute of the hour")
        table.notes.append(f"Added the minutes in {table.names[column + 1]!r} to {name}.")
        clocks = clocks + (minutes * MINUTE).astype(np.int64)
    elif _halves_follow(table, column):
        reject(whole >= 0, "has its AM or PM in another column; write it like 9 AM")
    return clocks
