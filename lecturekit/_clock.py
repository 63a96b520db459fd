"""Units of time and the days of the week."""

# Time stamps are counted in microseconds.
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_NAMES = tuple(day[:3].title() for day in WEEKDAYS)
