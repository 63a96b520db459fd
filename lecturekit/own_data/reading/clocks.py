"""The time of day of every row."""

import re
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from ..._clock import DAY, HOUR, MINUTE, SECOND
from ..._validate import Ints
from . import units, words
from .cells import HOUR_LABEL, Mask, Texts, is_clock_label, kind_of
from .dates import all_numbers
from .questions import Answers, Reject
from .stamps import ABSENT, Stamps, split_stamps, zone_note
from .table import Table

HOURS_ENDING = "The hours run up to 24, so hour 1 was read as 00:00 to 01:00."
PM_ANSWERS: Answers = {
    "times before 7:00 are PM": {"pm_before": 7},
    "the times are as written": {"pm_before": 0},
}
_HALF = re.compile(r"(?i)[ap]\.?m\b")
_LINKS = ("am", "pm", "-", "–", "to")
_FEWEST_STEPS = 6
_USUAL_UNITS = {
    "days": "fractions of a day",
    "hours": "hours",
    "hhmm": "hhmm: 930 is 09:30",
}


def read_clocks(table: Table, column: int, unit: str | None = None) -> Ints:
    """Microseconds since midnight."""
    if table.kind(column) == "number" and not _halves_follow(table, column):
        if unit:
            return units.in_microseconds(all_numbers(table, column), unit)
        return _numbered_clocks(table, column)
    if table.kind(column) == "text":
        codes, labels = pd.factorize(table.text(column))

        def reject(bad: Mask, problem: str, answers: Answers | None = None) -> None:
            table.reject(column, bad[codes], problem, answers)

        return clock_labels(table, labels, reject)[codes]
    stamps = split_column(table, column)
    table.reject(column, stamps.dates != ABSENT, "is a date; time= takes (date, time of day)")
    return stamps.clocks


def labels_hours(table: Table, column: int) -> bool:
    """Whether a column of text names hours of the day, as 9-10 under "Time" does."""
    return words.names_hour(table.names[column]) and all(map(is_clock_label, table.sample(column)))


def clock_labels(table: Table, labels: Texts, reject: Reject) -> Ints:
    """The starts of intervals named like 8, h08, 8-9, 08:00 or 8:00-9:00 AM."""
    hours = [HOUR_LABEL.fullmatch(label) for label in labels]
    spelled = [f"{hour[1]}:00" if hour else text for hour, text in zip(hours, labels, strict=True)]
    clocks = split_stamps(np.array(spelled, dtype=object), reject).clocks
    reject(clocks == ABSENT, "is not a time of day")
    return _hour_starts(table, clocks) if all(hours) else clocks


def _hour_starts(table: Table, clocks: Ints) -> Ints:
    if clocks.max() == DAY and clocks.min() > 0:
        table.note(HOURS_ENDING)
        return clocks - HOUR
    return clocks


def rest_of_time(table: Table, column: int) -> range:
    """The further columns of a time that is spread over cells: 9:30, AM or 1:00, -, 1:30PM."""
    rows = [table.cells(k)[column : column + 5] for k in range(min(len(table.rows), 20))]
    linked = [row for row in rows if row[1:] and row[1].casefold() in _LINKS]
    for width in range(len(rows[0]), 1, -1):
        joined = [" ".join(row[:width]) for row in linked if row[width - 1]]
        if 2 * sum(kind_of(text) in ("clock", "date") for text in joined) > len(rows):
            return range(column + 1, column + width)
    return range(0)


def _has_halves(table: Table, columns: Iterable[int]) -> bool:
    return any(_HALF.search(cell) for i in columns for cell in table.sample(i)[:3])


def _halves_follow(table: Table, column: int) -> bool:
    """Beside a 24-hour clock, a column of AM and PM only names the shift."""
    if not _has_halves(table, rest_of_time(table, column)):
        return False
    if table.kind(column) == "number":
        return bool(all_numbers(table, column).max() <= 12)
    clocks = split_stamps(table.text(column), partial(table.reject, column)).clocks
    return bool(HOUR <= clocks.min() <= clocks.max() < 13 * HOUR)


def split_column(table: Table, column: int) -> Stamps:
    """A column's stamps, with the AM or PM that later columns may hold for them."""
    cells, last = table.text(column), column
    for last in rest_of_time(table, column) if _halves_follow(table, column) else ():
        cells = cells + " " + table.text(last)
    if last != column:
        table.note(f"Took AM and PM from {table.quoted_name(last)}.")
        cells = np.array([cell.strip() for cell in cells], dtype=object)
    stamps = split_stamps(cells, partial(table.reject, last))
    if stamps.zones:
        table.note(zone_note(stamps.zones))
    return stamps


def with_lost_pm(table: Table, column: int, clocks: Ints, days: Ints, before: float | None) -> Ints:
    """People write 12:55 and then 1:05. Times ``before`` that hour are in the afternoon."""
    in_doubt = HOUR <= clocks.min() < 7 * HOUR and clocks.max() < 13 * HOUR
    if not (in_doubt if before is None else before):
        return clocks
    if _has_halves(table, [column, *rest_of_time(table, column)]):
        return clocks
    if before:
        return pm_before(clocks, before)
    later, same_day = pm_before(clocks, 7), np.diff(days) == 0
    in_order = [(np.diff(one)[same_day] >= 0).all() for one in (clocks, later)]
    seems_lost = in_order == [False, True] and clocks.max() >= 11 * HOUR
    # A few shuffled rows may fall into order by luck.
    is_lost = seems_lost and same_day.sum() >= _FEWEST_STEPS
    if seems_lost or clocks.min() < 5 * HOUR:
        problem = "the hours lie between 1 and 12, with no AM or PM"
        table.guess(list(PM_ANSWERS)[not is_lost], problem, PM_ANSWERS)
    return later if is_lost else clocks


def pm_before(clocks: Ints, hour: float) -> Ints:
    return np.where((clocks >= HOUR) & (clocks < hour * HOUR), clocks + 12 * HOUR, clocks)


def _numbered_clocks(table: Table, column: int) -> Ints:
    """Times of day like 9, 930, 9.5 or a spreadsheet's 0.396: the usual reading, or a question."""
    numbers, name = all_numbers(table, column), table.quoted_name(column)
    unit = "hhmm" if np.median(numbers) >= 100 else "days" if 0 < numbers.max() < 1 else "hours"
    hours = units.hours_of(numbers, unit)
    answers = units.clock_answers(numbers, ("hours", *units.CLOCK_DIGITS, "minutes", "seconds"))
    valid = (hours >= 0) & (hours <= 24)
    table.reject(column, ~valid, "is not a time of day; write it like 09:30", answers)
    if unit == "hours" and {"unit": "hh.mm"} in answers.values():
        table.reject(column, numbers % 1 > 0, "may be decimal hours or hours and minutes", answers)
    clocks = np.round(hours * 3600).astype(np.int64) * SECOND
    if unit != "hours" or (clocks % HOUR).any():
        table.note(f"Read {name} as {_USUAL_UNITS[unit]}.")
        return clocks
    clocks = _hour_starts(table, clocks)
    if [name.casefold() for name in table.names[column + 1 : column + 2]] == ["minute"]:
        minutes = all_numbers(table, column + 1)
        table.reject(column + 1, (minutes < 0) | (minutes >= 60), "is not a minute of the hour")
        table.note(f"Added the minutes in {table.names[column + 1]!r} to {name}.")
        clocks = clocks + (minutes * MINUTE).astype(np.int64)
    return clocks
