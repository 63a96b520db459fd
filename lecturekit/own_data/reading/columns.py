"""Which columns hold the time and the count: those named, or the only ones that could."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from ..._decoding import plain
from . import words
from .cells import shape_of, time_form
from .clocks import labels_hours, rest_of_time
from .dates import labels_days
from .questions import Answers, Question
from .table import Table

Column: TypeAlias = str | int
TimeColumns: TypeAlias = Column | Sequence[Column]


def find(table: Table, argument: str, column: Column) -> int:
    if isinstance(column, bool) or not isinstance(column, str | int):
        raise TypeError(f"{argument} must be a column's name or position, got {column!r}")
    if isinstance(column, int):
        if 0 <= column < len(table.names):
            return column
    elif column in table.names:
        return table.names.index(column)
    else:
        wanted = " ".join(plain(column).split()).casefold()
        for position, name in enumerate(table.names):
            if name.casefold() == wanted:
                return position
    raise ValueError(f"{argument}={column!r} is not a column; the table has {_names(table)}")


def _names(table: Table, among: Sequence[int] | None = None) -> str:
    among = range(len(table.names)) if among is None else among
    return words.listed([table.quoted_name(i) for i in among], 20)


def time_columns(
    table: Table, time: TimeColumns | None, gaps: bool | None = None
) -> tuple[int, ...]:
    """One column, or those of the date and of the time of day."""
    if isinstance(time, tuple | list):
        if len(time) != 2:
            raise ValueError(f"time must be one column or a (date, time) pair, got {time!r}")
        return tuple(find(table, "time", column) for column in time)
    if time is not None:
        return (find(table, "time", time),)  # type: ignore[arg-type]
    if table.stated:
        valued = [name for i, name in enumerate(table.names) if table.kind(i) != "text"]
        raise Question("any column could be the time", {name: {"time": name} for name in valued})
    options = time_options(table)
    # Gaps serve where they are asked for, or where the file has no finer times.
    if gaps or (gaps is None and not any(_tells_time(table, option) for option in options)):
        options = _gap_options(table, options, asked=bool(gaps)) or options
    if len(options) == 1:
        *date, clock = options[0]
        name = table.names[clock]
        if date and not words.names_time(name) and not words.names_gap(name):
            table.note(f"Took the time of day from {words.quoted(name)}.")
        return options[0]
    if not options:
        first = words.quoted(", ".join(table.cells(0)))
        raise ValueError(
            f"no column reads as times among {_names(table)} (row {table.rows[0]} is {first}); "
            "name it with time= (and gaps=True, if it holds gaps), "
            "or write the times like 2024-03-15 09:30:00"
        )
    answers: Answers = {}
    for option in sorted(options, key=lambda option: words.names_end(table.names[option[-1]])):
        names = tuple(table.names[i] for i in option)
        answers[" and ".join(names)] = {"time": names if len(names) > 1 else names[0]}
    if table.names == ["column 1", "column 2"] and table.delimiter == "," and not table.decimal:
        answers["the comma is a decimal mark"] = {"decimal": ","}
    shown = words.listed([repr(answer["time"]) for answer in answers.values() if "time" in answer])
    raise Question(f"several columns could be the time: {shown}", answers)


def _tells_time(table: Table, option: tuple[int, ...]) -> bool:
    column = option[-1]
    return table.kind(column) != "date" or _has_clock(table.sample(column))


def _gap_options(
    table: Table, times: list[tuple[int, ...]], *, asked: bool
) -> list[tuple[int, ...]]:
    lengths = [i for i in range(len(table.names)) if table.kind(i) in ("number", "clock")]
    found = [i for i in lengths if words.names_gap(table.names[i])]
    if asked and not found and not times:
        found = [i for i in lengths if not words.names_identifier(table.names[i])]
    days = [i for i, *_ in times if not _tells_time(table, (i,))][:1] or _day_labels(table)
    return [(*days, i) for i in found]


def _day_labels(table: Table) -> list[int]:
    labels = [i for i in range(len(table.names)) if labels_days(table, i)]
    return [i for i in labels if len(set(table.sample(i))) > 1][:1]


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
        i
        for i, name in enumerate(names)
        if i not in dates and not words.names_duration(name) and not words.names_gap(name)
    ]
    clocks = [i for i in moments if kinds[i] == "clock"]
    if not (clocks or stamps or any(words.names_hour(names[i]) for i in numeric)):
        clocks = [i for i in moments if kinds[i] == "text" and labels_hours(table, i)]
    ends = {i for start in clocks for i in rest_of_time(table, start)}
    clocks = [i for i in clocks if i not in ends]
    hours = [i for i in numeric if names[i].casefold() in ("hour", "hr")]
    if (clocks or hours) and not dates and not stamps:
        dates = _day_labels(table)
        moments = [i for i in moments if i not in dates]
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
    unnamed = not any(map(table.is_named, range(len(names))))
    if unnamed or sum(kind != "blank" for kind in kinds) == 1:
        return [(i,) for i in numeric]
    return [(i,) for i in numeric if words.names_time(names[i]) and not words.names_rate(names[i])]


def _has_clock(sample: list[str]) -> bool:
    """Whether any of these dates has a time of day other than midnight."""
    for cell in sample:
        if (form := time_form(shape_of(cell))) and "hour" in form.spans:
            parts = [form.spans.get(part) for part in ("hour", "minute", "second")]
            hour, *rest = (int(cell[slice(*span)]) for span in parts if span)
            half = form.words.get("half")
            if any(rest) or half == "p" or (hour % 12 if half else hour):
                return True
    return False


def _day_numbers(table: Table, column: int) -> bool:
    return all(re.fullmatch(r"\d{5,8}([.,]\d+)?|\d{14}", cell) for cell in table.sample(column)[:3])


def count_options(table: Table, used: Sequence[int]) -> list[int]:
    """The columns of numbers that are not labels, with those named like counts first."""
    names = table.names
    numeric = [
        i
        for i, name in enumerate(names)
        if i not in (*used, table.day_column)
        and table.kind(i) == "number"
        and not words.names_identifier(name)
    ]
    options = [i for i in numeric if not words.names_calendar_part(names[i])] or numeric
    return sorted(options, key=lambda i: not words.names_count(names[i]))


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
    raise Question(
        f"several columns could be the count: {_names(table, options)}",
        {table.names[i]: {"count": table.names[i]} for i in options},
    )
