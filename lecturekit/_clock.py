"""Units of time and the days of the week."""

from ._validate import Ints

# Time stamps are counted in microseconds.
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_NAMES = tuple(day[:3].title() for day in WEEKDAYS)


def without_drift(clock: Ints, tick: int = SECOND, slack: int = SECOND // 4) -> Ints:
    """On whole ticks, if all are that near to one. Times filled down a spreadsheet drift."""
    whole = (clock + tick // 2) // tick * tick
    return whole if (abs(clock - whole) <= slack).all() else clock
