"""The time of day of every row."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..._clock import DAY, HOUR, MINUTE, SECOND
from ..._validate import Ints
from . import words
from .cells import Mask, Texts, kind_of
from .dates import all_numbers
from .questions import Answers, Reject
from .stamps import ABSENT, Stamps, split_stamps, zone_note
from .table import Table
from .units import could_be_dotted, in_microseconds

_HOUR_LABEL = re.compile(r"(?i)(?:h|hr|hour)?[ _]?(\d\d?)(?: ?[-–] ?\d\d?)? ?(?:h|uhr)?")
_HALF = re.compile(r"(?i)[ap]\.?m\b")


def read_clocks(
    table: Table, column: int, unit: str | None = None, days: Ints | None = None
) -> Ints:
    """Microseconds since midnight. ``days`` are those of the rows, from another column."""
    if table.kind(column) == "number":
        if unit:
            return in_microseconds(all_numbers(table, column), unit)
        return _numbered_clocks(table, column)
    if table.kind(column) == "text":
        codes, labels = pd.factorize(table.text(column))

        def reject(bad: Mask, problem: str, answers: Answers | None = None) -> None:
            table.reject(column, bad[codes], problem, answers)

        return clock_labels(labels, reject, table.notes)[codes]
    stamps = split_column(table, column, days)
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


def split_column(table: Table, column: int, days: Ints | None = None) -> Stamps:
    """A column's stamps, with the AM or PM that a neighbouring column may hold for them."""
    reject = partial(table.reject, column)
    cells = table.text(column)
    stamps = split_stamps(cells, reject)
    if HOUR <= stamps.clocks.min() <= stamps.clocks.max() < 13 * HOUR:
        end = end_of_range(table, column)
        if _halves_follow(table, column):
            table.note(f"Took AM and PM from {words.quoted(table.names[column + 1])}.")
            halves = table.text(column + 1)
            known = np.isin(np.char.upper(halves.astype("U3")), ["AM", "PM"])
            table.reject(column + 1, ~known, "is not AM or PM")
            stamps = split_stamps(cells + " " + halves, reject)
        elif end and _HALF.search(table.sample(end)[0]) and not _HALF.search(cells[0]):
            table.note("Took AM and PM from the end of each interval.")
            stamps = split_stamps(cells + "-" + table.text(end), reject)
        else:
            stamps = _with_lost_pm(table, stamps, stamps.dates if days is None else days)
    if stamps.zones:
        table.note(zone_note(stamps.zones))
    return stamps


def _with_lost_pm(table: Table, stamps: Stamps, days: Ints) -> Stamps:
    """People write 12:55 and then 1:05. That shows if it puts every day's rows in order."""
    clocks, same_day = stamps.clocks, np.diff(days) == 0
    mended = clocks + 12 * HOUR * (clocks < 7 * HOUR)
    falls = same_day & (np.diff(clocks) < 0)
    if falls.any() and clocks.max() >= 11 * HOUR and (np.diff(mended)[same_day] >= 0).all():
        table.guess(
            "times before 7:00 are PM",
            "The clock runs past noon and starts again, so times before 7:00 were read as PM. If "
            "no AM or PM has been lost, sort the rows by time.",
        )
        return replace(stamps, clocks=mended)
    if clocks.min() < 2 * HOUR and clocks.max() >= 12 * HOUR:
        table.guess(
            "no PM lost", "The hours run from 1 to 12. Check that no AM or PM has been lost."
        )
    return stamps


def end_of_range(table: Table, column: int) -> int | None:
    """The column of ends, where intervals are spread over cells as 11:00, -, 11:30."""
    if column + 2 >= len(table.names):
        return None
    between = table.columns[column + 1][:50].tolist()
    dashed = 2 * sum(cell in ("-", "–", "to") for cell in between) > len(between)
    return column + 2 if dashed and table.kind(column + 2) == "clock" else None


def _halves_follow(table: Table, column: int) -> bool:
    sample = table.sample(column + 1) if column + 1 < len(table.names) else []
    return 2 * sum(cell.upper() in ("AM", "PM") for cell in sample) > len(sample)


def _numbered_clocks(table: Table, column: int) -> Ints:
    """Times of day like 9, 930, 9.5 or a spreadsheet's 0.396."""
    reject = partial(table.reject, column)
    numbers = all_numbers(table, column)
    name, unclear = words.quoted(table.names[column]), "is not a time of day; write it like 09:30"
    elapsed: Answers = {
        f"{unit} since midnight": {"unit": unit}
        for unit, most in (("minutes", 1440), ("seconds", 86_400))
        if numbers.max() <= most
    }
    reject(numbers < 0, unclear)
    if (numbers % 1 != 0).any():
        reject(numbers > 24, unclear, elapsed)
        if numbers.max() >= 1 and could_be_dotted(numbers):
            answers: Answers = {
                "9.30 is half past nine": {"unit": "hh.mm"},
                "9.5 is half past nine": {"unit": "hours"},
            }
            reject(numbers % 1 > 0, "may be decimal hours or hours and minutes", answers)
        unit, meaning = (DAY, "fractions of a day") if numbers.max() < 1 else (HOUR, "hours")
        table.note(f"Read {name} as {meaning}.")
        return np.round(numbers * unit / SECOND).astype(np.int64) * SECOND
    reject(numbers > 2400, unclear, elapsed)
    whole = numbers.astype(np.int64)
    if np.median(whole) >= 100:
        reject(whole % 100 > 59, unclear, elapsed)
        table.note(f"Read {name} as hours and minutes, so that 930 is 09:30.")
        return whole // 100 * HOUR + whole % 100 * MINUTE
    reject(whole > 24, unclear, elapsed)
    clocks = _hour_starts(whole * HOUR, table.notes)
    if table.names[column + 1 : column + 2] in (["minute"], ["Minute"], ["MINUTE"]):
        minutes = all_numbers(table, column + 1)
        table.reject(column + 1, (minutes < 0) | (minutes >= 60), "is not a minute of the hour")
        table.note(f"Added the minutes in {table.names[column + 1]!r} to {name}.")
        clocks = clocks + (minutes * MINUTE).astype(np.int64)
    elif _halves_follow(table, column):
        reject(whole >= 0, "has its AM or PM in another column; write it like 9 AM")
    return clocks
