"""What column names and row labels suggest."""

import re

from ..._clock import WEEKDAYS

_DATE = r"dates?|day|datum|tag|fecha|jour|data"
_HOUR = r"hours?|hr|stunde|heure|hora|uhrzeit|time|zeit|hhmm"
_TIME = (
    rf"{_DATE}|{_HOUR}|t|times|timestamps?|datetime|stamps?|when|start|started|arrived?|arrivals?"
    r"|created|interval|period|slot|zeitpunkt|minutes?|seconds?|ts|epoch|unixtime"
)
_DURATION = (
    r"duration|length|wait|waiting|service|ser|talk|handle|handling|hold|elapsed|dauer|delay"
    r"|gaps?|inter|interarrivals?|between|avg|average|mean|aht|asa"
)
_GAP = r"gaps?|inter|interarrivals?|iat|between|headways?|laps?"
_COUNT = (
    r"counts?|calls|offered|arrivals|visitors|visits|customers|patients|people|persons|passengers"
    r"|pedestrians|vehicles|contacts|requests|orders|tickets|entries|volume|footfall|traffic|total"
    r"|n|nco|per|frequency|anzahl|insgesamt|nombre"
)
_CASE = r"ticket|case|transaction|order|incident|call|request|session|visit|booking|receipt|invoice"
_UNIT_NAMES = {
    "milliseconds": "ms|millis|milliseconds?",
    "seconds": "secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "hrs|hours?",
    "days": "days",
}
_TOTAL = r"total|totals|subtotal|grand total|sum|summe|gesamt|insgesamt|somme|suma|totale|totaal"
_UNIT = r"[(\[].*[)\]]|s|sec|min|h|%|#|n|count|units?|.*(yy|hh:mm).*|[-=: ]+"

TOTAL_LABELS = [
    spelling + end
    for word in _TOTAL.split("|")
    for spelling in {word, word.upper(), word.title(), word.capitalize()}
    for end in ("", ":")
]


def _mentions(words: str, name: str) -> bool:
    parts = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]))
    return any(re.fullmatch(words, part.casefold()) for part in parts)


def names_time(name: str) -> bool:
    return _mentions(_TIME, name)


def names_rate(name: str) -> bool:
    return _mentions("per", name)


def names_running_total(name: str) -> bool:
    return _mentions("cumulative|cum|running", name)


def names_date(name: str) -> bool:
    return _mentions(r"dates?|datetime|datum|fecha", name)


def names_hour(name: str) -> bool:
    return _mentions(_HOUR, name)


def names_duration(name: str) -> bool:
    return _mentions(_DURATION, name)


def names_identifier(name: str) -> bool:
    return _mentions("id|index", name)


def names_gap(name: str) -> bool:
    since_last = _mentions("since", name) and _mentions("last|previous|prev", name)
    return (since_last or _mentions(_GAP, name)) and not names_running_total(name)


def names_count(name: str) -> bool:
    return _mentions(_COUNT, name) and not _mentions("avg|average|mean|time|rate|id", name)


def names_interval(name: str) -> bool:
    return _mentions("interval|period|slot|bin|bucket", name)


def names_calendar_part(name: str) -> bool:
    parts = "year|yr|quarter|month|week|weekday|day|dow|hour|minute|jahr|monat"
    return _mentions(parts, name) and not names_count(name)


def names_case(name: str) -> bool:
    """Whether a column may say which arrival a row belongs to, like "Ticket" or "order_no"."""
    spaced = re.sub(r"[\W_]+", "", name).casefold()
    return bool(re.fullmatch(rf"(?:{_CASE})(?:id|no|nr|num|number|key|ref)?|id", spaced))


def names_event(name: str) -> bool:
    return _mentions("event|activity|action|status|state|step|stage", name)


def names_end(name: str) -> bool:
    return _mentions(r"end(ing|s|ed|time)?|exit|closed|finish(ed)?|stop|out|resolved", name)


def names_leaving(cell: str) -> bool:
    return _mentions("out|exits?|leave|leaving|departures?|departed", cell)


def unit_in(name: str) -> str | None:
    """The unit that a column's name gives; for times with colons, that of the first part."""
    if found := re.search(r"(?i)\b(h+:m+|m+:s+|min:sec)", name):
        return "hours" if found[1][0] in "hH" else "minutes"
    if found := re.search(r"[(\[_ ]([sh])[)\]]?$", name):
        return "hours" if found[1] == "h" else "seconds"
    return next((unit for unit, names in _UNIT_NAMES.items() if _mentions(names, name)), None)


def weekday_of(cell: str) -> int | None:
    """0 for Monday, Mon or MON."""
    start = cell.casefold().rstrip(".")
    days = (number for number, day in enumerate(WEEKDAYS) if day.startswith(start))
    return next(days, None) if len(start) > 2 else None


def labels_total(cell: str) -> bool:
    return bool(re.match(rf"(?:{_TOTAL})\b", cell, re.IGNORECASE))


def is_unit(cell: str) -> bool:
    return len(cell) < 40 and bool(re.fullmatch(_UNIT, cell, re.IGNORECASE))


def mostly_digits(cell: str) -> bool:
    """True of a mistyped value, which must never pass for a name or a remark."""
    return sum(map(str.isdigit, cell)) > sum(map(str.isalpha, cell))


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: list[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
