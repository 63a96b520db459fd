"""What a cell holds, judged by its shape: its text with every digit written as 0.

A million time stamps have only a few shapes, so each shape is matched once and the digits are then
picked out of all its cells together.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._validate import Ints

Texts: TypeAlias = NDArray[np.object_]
Mask: TypeAlias = NDArray[np.bool_]
Kind: TypeAlias = Literal["blank", "text", "number", "date", "clock"]

MISSING = frozenset({"", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "null", "none"})

_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_LONGEST_VALUE = 80
_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_CLOCK_FORM = r"""(?<!0)(?P<hour>00?)(?=MARK00|\ ?[ap]\.?m|\ ?[-–]\ ?00?\ ?[ap]\.?m)
    (?:MARK(?P<minute>00)(?:MARK(?P<second>00)(?:[.,](?P<fraction>0{1,6})0*)?)?)?(?!0)
    (?:\ ?(?P<half>[ap])\.?m\b\.?)?
    (?:\ ?(?:[-–]|to)\ ?(?P<end_hour>00?)(?::(?P<end_minute>00))?\ ?(?P<end_half>[ap])\.?m\b\.?
      |\ ?(?P<zone>(?:z|utc|gmt|[a-z]{1,3}t)\b)?\ ?(?P<offset>[-+–]\ ?00?(?::?00){0,2}(?!0))?)
    (?:\ ?(?:uhr|h|hrs)\b|\[[a-z_/]+\])?"""
# A point may stand for the colon only after a date: alone, 8.42 is a number.
_CLOCKS = [
    re.compile(before + _CLOCK_FORM.replace("MARK", mark) + after, re.VERBOSE | re.IGNORECASE)
    for before, mark, after in (("", "[:h]", ""), (r"(?<=[\ T])", r"\.", "$"))
]
HOUR_LABEL = re.compile(r"(?i)(?:h|hr|hour)?[ _]?(\d\d?)(?: ?[-–] ?\d\d?)? ?(?:h|uhr)?")
_STOPWATCH = re.compile(r"\d*:\d\d(:\d\d)?([.,]\d+)?")
_COMPACT = re.compile(
    r"(?P<year>0000)(?P<month>00)(?P<day>00)[T _-]?(?P<hour>00)(?P<minute>00)(?P<second>00)"
    r"(?P<zone>Z)?(?P<offset>[-+]0000)?"
)
_NAME, _GAP = r"(?P<name>[^\W\d]{3,10})\.?", r"[-/., ]*"
_DATES = [
    re.compile(
        rf"\s*(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+)?{form}(?:[\s,.T_:-]|at)*",
        re.IGNORECASE,
    )
    for form in (
        r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)日?",
        r"(?P<first>00?)[-/.] ?(?P<middle>00?)[-/.] ?(?P<year>0000|00)",
        rf"(?P<day>00?)(?:st|nd|rd|th)?{_GAP}{_NAME}{_GAP}(?P<year>0000|00)",
        rf"{_NAME}{_GAP}(?P<day>00?)(?:st|nd|rd|th)?[-/., ]+(?P<year>0000|00)",
        rf"(?P<year>0000){_GAP}{_NAME}{_GAP}(?P<day>00?)",
    )
]
# The shapes of a number, by decimal mark.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:0+|0{{1,3}}(?:[{group} '’]000)+)(?:[{mark}]0*)?|[{mark}]0+)(?:[eE][-+]?0+)?"
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class TimePattern:
    """Where the digits of each part of a time stand in a shape, and its parts made of letters."""

    spans: dict[str, tuple[int, int]]
    words: dict[str, str]
    month: int = 0


def shape_of(text: str) -> str:
    return text.encode().translate(_ZEROS).decode()


@lru_cache(maxsize=4096)
def time_form(shape: str) -> TimePattern | None:
    if len(shape) > _LONGEST_VALUE:
        return None
    if not shape.isdigit() and (compact := _COMPACT.fullmatch(shape)):
        return _form(compact)
    for clock in (pattern.search(shape) for pattern in _CLOCKS):
        # The clock is blanked out, not cut, so that the date's digits keep their places.
        rest = (
            shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :] if clock else shape
        )
        if clock and not rest.strip():
            return _form(clock)
        for pattern in _DATES:
            if date := pattern.fullmatch(rest):
                return _form(date, clock) if clock else _form(date)
    return None


def is_stopwatch(text: str) -> bool:
    """Whether this could be a length of time, like 4:35, 1:04:35 or :35."""
    return bool(_STOPWATCH.fullmatch(text))


def _form(*matches: re.Match[str]) -> TimePattern | None:
    spans, words = {}, {}
    for match in matches:
        for part, text in match.groupdict().items():
            if text and text.isdigit():
                spans[part] = match.span(part)
            elif text:
                words[part] = text.casefold()
                if part == "offset":
                    spans[part] = match.span(part)
    if "name" in words and words["name"] not in _MONTHS:
        return None
    return TimePattern(spans, words, _MONTHS.get(words.get("name", ""), 0))


def kind_of(text: str) -> Kind:
    if text.casefold() in MISSING:
        return "blank"
    shape = shape_of(text[: _LONGEST_VALUE + 1])
    if any(pattern.fullmatch(shape) for pattern in NUMBER.values()):
        return "number"
    if form := time_form(shape):
        return "date" if "year" in form.spans else "clock"
    return "clock" if is_stopwatch(shape) and shape[0] != ":" else "text"


def is_clock_label(label: str) -> bool:
    hour = HOUR_LABEL.fullmatch(label)
    return int(hour[1]) <= 24 if hour else kind_of(label) == "clock"


class Shapes:
    """The cells of a column, grouped by shape."""

    def __init__(self, cells: Texts) -> None:
        joined = "\0".join(cells.tolist()) + "\0"
        masked = shape_of(joined)
        first = masked[: masked.index("\0") + 1]
        if len(first) * len(cells) == len(masked) and first * len(cells) == masked:
            self.codes, self.shapes = np.zeros(len(cells), np.intp), [first[:-1]]
        else:
            self.codes, shapes = pd.factorize(np.array(masked.split("\0")[:-1], dtype=object))
            self.shapes = shapes.tolist()
        lengths = np.array([len(shape) + 1 for shape in self.shapes])[self.codes]
        self.starts: Ints = np.cumsum(lengths) - lengths
        # One byte a character, so that positions in a shape are positions here.
        self._characters = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)

    def __iter__(self) -> Iterator[tuple[str, Ints]]:
        """Each shape with the positions of its cells, in order of first appearance."""
        order = np.argsort(self.codes, kind="stable")
        ends = np.cumsum(np.bincount(self.codes))
        for shape, start, end in zip(self.shapes, np.r_[0, ends[:-1]], ends, strict=True):
            yield shape, order[start:end]

    def digits(self, starts: Ints, span: tuple[int, int]) -> NDArray[np.int32]:
        """The number written at ``span`` in the cells that begin at ``starts``."""
        value = np.zeros(len(starts), np.int32)
        for place in range(*span):
            digit = self._characters[place:]
            value *= 10
            value += digit[:: len(self.shapes[0]) + 1] if len(self.shapes) == 1 else digit[starts]
        return value - ord("0") * int("1" * (span[1] - span[0]))
