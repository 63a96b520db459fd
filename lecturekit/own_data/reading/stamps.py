"""Dates and clock times written as text, for a whole column at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._clock import DAY, HOUR, MINUTE, SECOND
from ..._validate import Ints
from . import words
from .cells import Mask, Shapes, Texts, TimePattern, time_form
from .questions import Answers, Reject

ABSENT = -1
_NO_SUCH_DAY = np.iinfo(np.int64).min
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Stamps:
    """For each cell, the parts that it has; ABSENT for those that it lacks."""

    dates: Ints  # the digits YYYYAABB, where AA and BB are month and day unless ``open_order``
    open_order: Mask
    clocks: Ints  # microseconds since midnight
    zones: list[str]


def split_stamps(cells: Texts, reject: Reject) -> Stamps:
    shapes = Shapes(cells)
    known = np.array([time_form(shape) is not None for shape in shapes.shapes])
    reject(
        ~known[shapes.codes],
        "is not a date or time; write it like 2024-03-15 09:30:00, or delete the row",
    )
    dates, clocks = np.full((2, len(cells)), ABSENT, np.int64)
    open_order, has_half = np.zeros((2, len(cells)), bool)
    invalid, padded_year = np.zeros((2, len(cells)), bool)
    zones: set[str] = set()
    for shape, where in shapes:
        form = time_form(shape)
        assert form is not None
        starts = shapes.starts[where]
        parts = {
            part: shapes.digits(starts, span)
            for part, span in form.spans.items()
            if part != "offset"
        }
        if "year" in parts:
            first = parts.get("first", parts.get("month", form.month))
            second = parts.get("middle", parts.get("day", 0))
            dates[where] = parts["year"] * 10_000 + first * 100 + second
            open_order[where] = "first" in parts
            # 0001-01-01 stands for a missing date in some databases; it is not the year 2001.
            padded_year[where] = (np.ptp(form.spans["year"]) == 4) & (parts["year"] < 1000)
        if "hour" in parts:
            clocks[where], invalid[where] = _clocks(form, parts)  # type: ignore[arg-type]
            has_half[where] = "half" in form.words or "end_half" in form.words
        if "offset" in form.spans and "year" in parts:
            start, end = form.spans["offset"]
            zones |= {cell[start:end] for cell in cells[where[:: len(where) // 1000 + 1]]}
        elif "zone" in form.words:
            zones.add(form.words["zone"].upper())
    reject(padded_year, "is not a date of the calendar")
    reject(invalid, "is not a time of day")
    if has_half.any():
        unsure = ~has_half & (clocks >= HOUR) & (clocks < 13 * HOUR)
        reject(unsure, "lacks the AM or PM that other rows have; add it")
    return Stamps(dates, open_order, clocks, sorted(zones))


def _clocks(form: TimePattern, parts: dict[str, Ints]) -> tuple[Ints, Mask]:
    hour = parts["hour"].astype(np.int64)
    zero = np.zeros_like(hour)
    minute, second = parts.get("minute", zero), parts.get("second", zero)
    rest = (minute * 60 + second).astype(np.int64) * SECOND
    if "fraction" in parts:
        start, end = form.spans["fraction"]
        rest += parts["fraction"] * 10 ** (6 - end + start)
    invalid = (minute > 59) | (second > 59) | (hour * HOUR + rest > DAY)
    if half := form.words.get("half"):
        invalid |= hour > (12 if half == "a" else 23)
        hour = hour % 12 + 12 * (half == "p")
    elif half := form.words.get("end_half"):
        # In 11:00-12:00 PM only the end is marked; the start is the last 11:00 before it.
        end_hour = parts["end_hour"].astype(np.int64) % 12 + 12 * (half == "p")
        finish = end_hour * HOUR + parts.get("end_minute", zero).astype(np.int64) * MINUTE
        return (finish - (finish - hour * HOUR - rest) % (12 * HOUR)) % DAY, invalid
    return hour * HOUR + rest, invalid


def resolve_dates(
    dates: Ints,
    open_order: Mask,
    dayfirst: bool | None,
    reject: Reject,
    note: Callable[[str], None],
    *,
    compact: bool = False,
) -> Ints:
    """Days since 1970, in the one order of day, month and year that fits the whole column.

    ``compact`` dates were written without separators, as 240315.
    """
    codes, keys = pd.factorize(dates * 2 + open_order)
    is_open, year, first, second = keys % 2 == 1, keys // 20_000, keys // 200 % 100, keys // 2 % 100
    fixed = _days(year, first, second)
    reject(((fixed == _NO_SUCH_DAY) & ~is_open)[codes], "is not a date of the calendar")
    days = fixed
    if is_open.any():
        readings = {"dmy": _days(year, second, first), "mdy": fixed}
        if (year[is_open] < 100).all():
            readings["ymd"] = _days(first, second, year)
        readings = {order: np.where(is_open, days, fixed) for order, days in readings.items()}

        def reject_keys(bad: Mask, problem: str, answers: Answers | None = None) -> None:
            reject(bad[codes], problem, answers)

        days = _choose_order(readings, dayfirst, reject_keys, compact)
        if (
            not is_open.all()
            and (second[~is_open] <= 12).all()
            and (np.maximum(first, second)[is_open] > 12).all()
        ):
            reject(
                ~open_order,
                "is among dates written another way, which happens when a spreadsheet swaps day "
                "and month wherever it can; export the dates again, all in one form",
            )
    if (year < 100).any():
        earliest, latest = np.array([days.min(), days.max()], "datetime64[D]")
        note(f"The years have two digits; the dates were read as {earliest} to {latest}.")
    return days[codes]


def _days(year: Ints, month: Ints, day: Ints) -> Ints:
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    valid = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months) & (year > 999)
    return np.where(valid, days.astype(np.int64), _NO_SUCH_DAY)


def _choose_order(
    readings: dict[str, Ints], dayfirst: bool | None, reject: Reject, compact: bool
) -> Ints:
    if dayfirst is not None:
        readings = {o: days for o, days in readings.items() if (o == "dmy") == dayfirst}
    fitting = {o: days for o, days in readings.items() if (days != _NO_SUCH_DAY).all()}
    if "ymd" in fitting and len(fitting) > 1:
        # Year first is rare: it is a rival only where the others scatter the rows over years.
        spans = {order: np.ptp(days) for order, days in fitting.items()}
        lead = min(span for order, span in spans.items() if order != "ymd") - spans["ymd"]
        # Without separators it is common, so on a tie it is also a rival if it is more recent.
        today = np.datetime64("today").astype(np.int64)
        latest = max((days.max() for days in fitting.values() if days.max() <= today), default=None)
        if lead < 0 or (lead == 0 and not (compact and fitting["ymd"].max() == latest)):
            del fitting["ymd"]
        elif dayfirst is False:
            return fitting["ymd"]
    if list(fitting) == ["ymd"] and dayfirst is None:
        # One mistyped date must not turn the others into years.
        others = [days[days != _NO_SUCH_DAY] for o, days in readings.items() if o != "ymd"]
        if any(len(d) > 1 and np.ptp(d) * 10 < np.ptp(fitting["ymd"]) for d in others):
            del readings["ymd"], fitting["ymd"]
    if not fitting:
        order = max(readings, key=lambda order: (readings[order] != _NO_SUCH_DAY).sum())
        why = "as other rows are" if dayfirst is None else f"as dayfirst={dayfirst} asks"
        reject(
            readings[order] == _NO_SUCH_DAY,
            f"is not a date when read {_ORDER_WORDS[order]}, {why}; a column takes one order",
        )
    days, *rivals = fitting.values()
    for rival in rivals:
        orders = " or ".join(_ORDER_WORDS[order] for order in fitting)
        first = (days != rival).argmax()
        # dayfirst=False means year first where that is still a rival.
        meanings = {order == "dmy": order for order in fitting}
        answers: Answers = {
            f"{_ORDER_WORDS[order]}: {np.datetime64(int(fitting[order][first]), 'D')}": {
                "dayfirst": answer
            }
            for answer, order in meanings.items()
        }
        reject(days != rival, f"is ambiguous: the dates can be read {orders}", answers)
    return days


def zone_note(zones: list[str]) -> str:
    if all(zone in ("Z", "UTC", "GMT") or not zone.strip("+-:0") for zone in zones):
        return "The times are marked as UTC and were kept so, which may not be the local clock."
    return f"Kept the clock as written and dropped the UTC offset ({words.listed(zones, 4)})."
