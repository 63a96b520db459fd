"""Which columns hold the time and the count: those named, or the only ones that could."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from ..._decoding import plain
from . import words
from .table import Table

Column: TypeAlias = str | int
TimeColumns: TypeAlias = Column | Sequence[Column]

_PAST_MIDNIGHT = re.compile(
    r"(?i)(?<![\d:])(?!0?0:00(?!:\d?[1-9])|12:00(:00)? ?AM)\d\d?[:h]\d\d|\dT\d{6}|pm"
)
_OFFSET = re.compile(r"(?<=:\d\d)(\.0+)? ?[-+]\d\d:?\d\d$")


def find(table: Table, argument: str, column: Column) -> int:
    if isinstance(column, bool) or not isinstance(column, str | int):
        raise TypeError(f"{argument} must be a column's name or position, got {column!r}")
    if isinstance(column, int):
        if 0 <= column < len(table.names):
            return column
    else:
        wanted = " ".join(plain(column).split()).casefold()
        for position, name in enumerate(table.names):
            if name.casefold() == wanted:
                return position
    raise ValueError(f"{argument}={column!r} is not a column; the file has {_names(table)}")


def _names(table: Table, among: Sequence[int] | None = None) -> str:
    among = range(len(table.names)) if among is None else among
    return words.listed([words.quoted(table.names[i]) for i in among], 20)


def time_columns(table: Table, time: TimeColumns | None) -> tuple[int, ...]:
    """One column, or those of the date and of the time of day."""
    if isinstance(time, tuple | list):
        if len(time) != 2:
            raise ValueError(f"time must be one column or a (date, time) pair, got {time!r}")
        return tuple(find(table, "time", column) for column in time)
    if time is not None:
        return (find(table, "time", time),)  # type: ignore[arg-type]
    options = time_options(table)
    if len(options) == 1:
        *date, clock = options[0]
        name = table.names[clock]
        note = f"Took the time of day from {words.quoted(name)}."
        if date and not words.names_time(name) and note not in table.notes:
            table.notes.append(note)
        return options[0]
    if not options:
        first = words.quoted(" ".join(table.cells(0)))
        raise ValueError(
            f"no column reads as times among {_names(table)} (row {table.rows[0]} is {first}); "
            "name it with time=, or write the times like 2024-03-15 09:30:00"
        )
    spelled = [tuple(table.names[i] for i in option) for option in options]
    shown = [repr(names if len(names) > 1 else names[0]) for names in spelled]
    comma = ", or pass decimal=',' if the comma is a decimal mark"
    raise ValueError(
        f"several columns could be the time: {words.listed(shown)}; choose with time=, such as "
        f"time={shown[0]}{comma if table.names == ['column 1', 'column 2'] else ''}"
    )


def time_options(table: Table) -> list[tuple[int, ...]]:
    names = table.names
    kinds = [table.kind(i) for i in range(len(names))]
    numeric = [i for i, kind in enumerate(kinds) if kind == "number"]
    dated = [i for i, kind in enumerate(kinds) if kind == "date"]
    stamps = [i for i in dated if _has_clock(table.sample(i))]
    dates = [i for i in dated if i not in stamps]
    if not dated:
        dates = [i for i in numeric if words.names_date(names[i]) and _day_numbers(table, i)]
    moments = [
        i for i in range(len(names)) if i not in dates and not words.names_duration(names[i])
    ]
    clocks = [i for i in moments if kinds[i] == "clock"]
    if dates and not clocks and not stamps:
        # Whatever it holds: if it cannot be read, that is reported rather than dropped.
        clocks = [i for i in moments if words.names_hour(names[i]) and kinds[i] != "blank"]
    options: list[tuple[int, ...]] = [(i,) for i in stamps]
    options += [(date, clock) for date in dates for clock in clocks]
    if options or dates or clocks:
        return options or [(i,) for i in dates or clocks]
    if any(
        kind == "text" and words.names_time(name) and any(map(words.mostly_digits, table.sample(i)))
        for i, (kind, name) in enumerate(zip(kinds, names, strict=True))
    ):
        return []
    numeric = [i for i in numeric if i in moments]
    unnamed = all(name == f"column {i + 1}" for i, name in enumerate(names))
    if unnamed or sum(kind != "blank" for kind in kinds) == 1:
        return [(i,) for i in numeric]
    return [(i,) for i in numeric if words.names_time(names[i])]


def _has_clock(sample: list[str]) -> bool:
    return any(_PAST_MIDNIGHT.search(_OFFSET.sub("", cell)) for cell in sample)


def _day_numbers(table: Table, column: int) -> bool:
    return all(re.fullmatch(r"\d{5,8}([.,]\d+)?|\d{14}", cell) for cell in table.sample(column)[:3])


def count_options(table: Table, used: Sequence[int]) -> list[int]:
    return [
        i
        for i, name in enumerate(table.names)
        if i not in used and table.kind(i) == "number" and not words.names_identifier(name)
    ]


def count_column(table: Table, count: Column | None, used: Sequence[int]) -> int:
    if count is not None:
        column = find(table, "count", count)
        if column in used:
            raise ValueError(f"count={count!r} is the time column; choose another")
        return column
    options = count_options(table, used)
    if len(options) == 1:
        return options[0]
    if not options:
        raise ValueError(
            f"no column reads as counts among {_names(table)}; name it with count=, "
            "or use read_arrivals if each row is one arrival"
        )
    raise ValueError(
        f"several columns could be the count: {_names(table, options)}; "
        f"choose with count=, such as count={table.names[options[0]]!r}"
    )
