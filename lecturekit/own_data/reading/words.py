"""What column names and row labels suggest."""

import re

_DATE = r"dates?|day|datum|tag|fecha|jour|data"
_HOUR = r"hours?|hr|stunde|heure|hora|uhrzeit|time|zeit|hhmm"
_TIME = (
    rf"{_DATE}|{_HOUR}|t|times|timestamps?|datetime|stamps?|when|start|started|arrived?|arrivals?"
    r"|created|interval|period|slot|zeitpunkt|minutes?|seconds?"
)
_DURATION = (
    r"duration|length|wait|waiting|service|ser|talk|handle|handling|hold|elapsed|dauer|delay"
    r"|gaps?|inter|interarrivals?|between|avg|average|mean|aht|asa"
)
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


def names_date(name: str) -> bool:
    return _mentions(r"dates?|datetime|datum|fecha", name)


def names_hour(name: str) -> bool:
    return _mentions(_HOUR, name)


def names_duration(name: str) -> bool:
    return _mentions(_DURATION, name)


def names_identifier(name: str) -> bool:
    return _mentions("id|index", name)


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
