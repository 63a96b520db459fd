"""What a plain number measures, and lengths of time written as numbers or like 4:35."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._clock import DAY, HOUR, MINUTE, SECOND
from ..._validate import Floats, Ints
from . import words
from .cells import MISSING, Mask
from .numbers import read_numbers
from .questions import Answers, Question
from .table import Table

MICROSECONDS_IN = {
    "nanoseconds": 0.001,
    "microseconds": 1,
    "milliseconds": SECOND // 1000,
    "seconds": SECOND,
    "minutes": MINUTE,
    "hours": HOUR,
    "days": DAY,
}
# A clock written without its colons, and the power of 100 that turns it into hhmmss.
CLOCK_DIGITS = {"hh.mm": 2, "hhmm": 1, "hhmmss": 0}
UNITS = (*MICROSECONDS_IN, *CLOCK_DIGITS)
SPREADSHEET_1970 = 25_569
_SPREADSHEET_DAYS = (20_000, 80_000)  # 1954 to 2119
_EPOCH_SECONDS = (5e8, 4e9)  # 1985 to 2096
_LENGTH = re.compile(r"(\d*):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?")


def as_index(microseconds: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(microseconds.view("datetime64[us]"), name="time")


def could_be_serial(numbers: Floats) -> Mask:
    """Which of these could be a spreadsheet's dates, which count days from 1900."""
    return (numbers >= _SPREADSHEET_DAYS[0]) & (numbers <= _SPREADSHEET_DAYS[1])


def hours_of(numbers: Floats, unit: str) -> Floats:
    """NaN for a number that is not in the form of a clock, as 975 is not in that of hhmm."""
    if unit in MICROSECONDS_IN:
        return numbers * (MICROSECONDS_IN[unit] / HOUR)
    hours, rest = np.divmod(np.round(numbers * 100 ** CLOCK_DIGITS[unit], 4), 10_000)
    minutes, seconds = np.divmod(rest, 100)
    valid = (minutes < 60) & (seconds < 60 if unit == "hhmmss" else seconds == 0)
    return np.where(valid, hours + minutes / 60 + seconds / 3600, np.nan)


def clock_answers(numbers: Floats, units: Iterable[str]) -> Answers:
    """The units that make a time of day of every number, and not all just after midnight."""
    answers: Answers = {}
    for unit in units:
        hours, last = hours_of(numbers, unit), numbers.argmax()
        # Whole numbers are the same in hh.mm as in hours.
        adds_nothing = unit == "hh.mm" and not (numbers % 1).any()
        if hours.min() >= 0 and 0.25 <= hours[last] <= 24 and not adds_nothing:
            reading = _spoken(hours[last] * HOUR)
            answers[f"{unit}: {numbers[last]:.10g} is {reading}"] = {"unit": unit}
    return answers


def from_serials(numbers: Floats) -> Ints:
    return np.round((numbers - SPREADSHEET_1970) * 86_400).astype(np.int64) * SECOND


def epoch_unit(numbers: Floats) -> str | None:
    """The unit in which these would be recent times counted from 1970."""
    for unit, size in MICROSECONDS_IN.items():
        first, last = np.array([numbers.min(), numbers.max()]) * size / SECOND
        if size <= SECOND and _EPOCH_SECONDS[0] < first and last < _EPOCH_SECONDS[1]:
            return unit
    return None


def in_microseconds(numbers: Floats, unit: str) -> Ints:
    if unit in CLOCK_DIGITS:
        if np.isnan(hours := hours_of(numbers, unit)).any():
            raise ValueError(f"{numbers[np.isnan(hours)][0]:g} is not like {unit}; check unit=")
        numbers, unit = hours, "hours"
    microseconds = numbers * MICROSECONDS_IN[unit]
    if np.abs(microseconds).max() > 7e9 * SECOND:
        raise ValueError(f"as {unit}, the times span centuries; check unit=")
    # A float holds today's seconds since 1970 only to a fraction of a microsecond.
    tick = 10 if np.abs(microseconds).max() > 1e14 else 1
    return np.round(microseconds / tick).astype(np.int64) * tick


def unit_answers(numbers: Floats) -> Answers:
    """The units that these times could be in, each with what it makes of them."""
    if unit := epoch_unit(numbers):
        return {f"{unit} since 1970, in UTC": {"unit": unit}}
    answers: Answers = {}
    if could_be_serial(numbers).all():
        first = as_index(from_serials(numbers[:1]))[0]
        answers[f"a spreadsheet's dates, the first being {first}"] = {"unit": "days"}
    answers |= clock_answers(numbers, CLOCK_DIGITS)
    for unit, size in MICROSECONDS_IN.items():
        span = np.abs(numbers).max() * size
        plausible = MINUTE <= span <= 7e9 * SECOND or (unit == "seconds" and span < MINUTE)
        if plausible and {"unit": unit} not in answers.values():
            answers[f"{unit}, running to {_spoken(span)}"] = {"unit": unit}
    return answers


def _spoken(microseconds: float) -> str:
    if microseconds >= 2 * DAY:
        return f"{microseconds / DAY:,.0f} days"
    minutes, seconds = divmod(round(microseconds / SECOND), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def read_lengths(table: Table, column: int, unit: str | None, argument: str) -> Floats:
    """Lengths of time in hours; NaN where one is missing. ``argument`` is what gives ``unit``."""
    name = table.quoted_name(column)
    if table.kind(column) == "number":
        lengths = read_numbers(table, column)
        table.reject(column, lengths < 0, "is negative, and so not a length of time")
        if not (unit := unit or words.unit_in(table.names[column])):
            raise Question(
                f"the numbers in {name} average {np.nanmean(lengths):.3g}, and have no unit",
                {unit: {argument: unit} for unit in ("seconds", "minutes", "hours")},
            )
        known = in_microseconds(np.nan_to_num(lengths), unit) / HOUR
        return np.where(np.isnan(lengths), np.nan, known)
    codes, cells = pd.factorize(table.text(column))
    found = [_LENGTH.fullmatch(cell) for cell in cells]
    missing = np.array([cell.casefold() in MISSING for cell in cells])
    unread = np.array([match is None for match in found]) & ~missing
    table.reject(column, unread[codes], "is not a length of time like 4:35 or 1:04:35")
    parts = [match.groups() for match in found if match]
    # With three parts, a fraction or no first part, the last part can only be seconds.
    in_seconds = any(not first or fraction for first, _, _, fraction in parts)
    in_seconds |= any(third for _, _, third, _ in parts)
    # A spreadsheet stores a typed 4:35 as 04:35:00.
    padded = not table.stated and all(third == "00" for _, _, third, _ in parts)
    unit = unit or words.unit_in(table.names[column])
    in_minutes = unit in ("minutes", "seconds")
    if not unit and not in_seconds:
        raise Question(
            f"{name} could be minutes and seconds, or hours and minutes",
            {"mm:ss": {argument: "minutes"}, "hh:mm": {argument: "hours"}},
        )
    lengths = np.full(len(cells), np.nan)
    for place, (first, second, third, fraction) in zip(
        np.flatnonzero(~missing), parts, strict=True
    ):
        last = float(f"{third or second}.{fraction or 0}")
        if third and not (padded and in_minutes):
            lengths[place] = int(first or 0) + int(second) / 60 + last / 3600
        else:
            leading = int(first or 0) + (int(second) if third else last) / 60
            lengths[place] = leading / 60 if in_minutes or in_seconds else leading
    return lengths[codes]
