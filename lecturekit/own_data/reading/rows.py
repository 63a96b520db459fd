"""What a row is: an arrival, a count for an interval, or one of several rows of an arrival."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..._clock import DAY, MINUTE
from ..._validate import Floats, Ints
from . import columns, words
from .cells import Mask
from .columns import Column
from .questions import Question
from .table import Table

# The evidence is plain in this many rows, and a long log is not sorted again for it.
_ROWS_JUDGED = 20_000
_ROWS_COMPARED = 500


def possible_counts(table: Table, used: Sequence[int], *, likely: bool = False) -> list[int]:
    """The columns that could count arrivals, with those named like counts first.

    The ``likely`` ones are those whose names do not say that they hold something else.
    """

    def could_count(column: int) -> bool:
        name, first = table.names[column], table.columns[column][:20].tolist()
        if words.names_count(name):
            return True
        numbers_rows = len(first) > 2 and first == list(range(1, len(first) + 1))
        if numbers_rows or words.names_case(name) or set(table.sample(column)) == {"0"}:
            return False
        other = (words.names_duration, words.names_hour, words.unit_in, words.names_calendar_part)
        return not likely or not any(names(name) for names in other)

    return list(filter(could_count, columns.count_options(table, used)))


class Spacing(NamedTuple):
    repeats: Ints  # the rows at each distinct time
    step: float
    is_even: bool
    on_marks: bool


def spacing_of(times: pd.Index) -> Spacing:
    """Counts come at times that are evenly spaced, or at least on round minutes."""
    moments, repeats = np.unique(times[:_ROWS_JUDGED].to_numpy(), return_counts=True)
    dated = isinstance(times, pd.DatetimeIndex)
    clock = moments.astype("datetime64[us]").astype(np.int64) if dated else moments
    gaps = np.diff(clock)
    step = np.quantile(gaps, 0.25, method="lower") if gaps.size else 0
    slack = 3 * DAY if dated and step >= 28 * DAY else 0.02 * step  # Months differ in length.
    even = len(moments) > 2 and float(np.mean(abs(gaps - step) <= slack)) > 0.6
    return Spacing(repeats, step, even, dated and not (np.round(clock, -6) % (5 * MINUTE)).any())


def evidence_of_counts(
    table: Table, used: Sequence[int], times: pd.Index
) -> Literal["clear", "unclear", "none"]:
    repeats, step, even, on_marks = spacing_of(times)
    dated = isinstance(times, pd.DatetimeIndex)
    if not (even or on_marks) or not (options := possible_counts(table, used)):
        return "none"
    named = words.names_count(table.names[options[0]])
    if dated and step < MINUTE and not named:
        return "none"
    likely = bool(possible_counts(table, used, likely=True))
    if even and np.mean(repeats == np.median(repeats)) > 0.8:
        return "clear" if likely else "unclear"
    if named:
        of_intervals = (
            words.names_interval(table.names[used[-1]]) or 2 < repeats.sum() == repeats.size
        )
        return "clear" if of_intervals else "unclear"
    # A busy log on a clock of minutes is evenly spaced too, and so is one with dates alone.
    return "unclear" if likely and dated and 5 * MINUTE <= step < DAY else "none"


def check_cases(table: Table, used: Sequence[int], times: pd.Index, *, may_ask: bool) -> None:
    """A ticket may have a row for each thing that befalls it."""
    has_events = any(map(words.names_event, table.names))
    for column, name in enumerate(table.names):
        if column in (*used, table.day_column) or not words.names_case(name):
            continue
        filled = ~table.blank(column)
        codes, cases = pd.factorize(table.columns[column][filled])
        if not len(codes) / 50 < len(cases) < 0.9 * len(codes) or len(cases) < 2:
            continue
        # Numbers that are merely used again, as a switchboard's are, come back much later.
        moments = pd.Series(times[filled]).groupby(codes).agg(["min", "max", "size"])
        lives = (moments["max"] - moments["min"])[moments["size"] > 1]
        if has_events or lives.median() < (times.max() - times.min()) / 20:
            label = f"every row is an arrival, not every {name}"
            table.guess(
                label,
                f"{len(codes):,} rows have only {len(cases):,} values of {words.quoted(name)}",
                {
                    f"keep the first row of each {name}": {"one_per": name},
                    label: {"rows": "arrivals"},
                },
                ask=may_ask and has_events,
            )
            return


def check_events(table: Table) -> None:
    """Ask if people have several rows each, and one label marks just the first row of each."""
    head = table.subset(slice(_ROWS_COMPARED))
    people = [pd.Series(cells) for cells in head.columns]
    kinds = {}
    for name, cells in zip(table.names, people[:], strict=True):
        if cells.dtype.kind == "O":
            # A code such as a17 is a kind and a person in one.
            kinds[name] = cells.str.replace(r"(?<=^[a-zA-Z])\d+\b.*", "*", regex=True)
            people.append(cells.str.replace(r"^[a-zA-Z](\d+)\b.*", r"\1", regex=True))
    for person in people:
        first = ~person.duplicated()
        # Numbers that start again each day also repeat, but their first rows come in one block.
        if first.mean() > 0.56 or np.diff(first).sum() < max(len(first) / 5, 8):
            continue
        for name, kind in kinds.items():
            label = kind[first].mode()[0]
            if ((kind == label) == first).mean() > 0.95:
                raise Question(
                    f"{words.quoted(name)} seems to name several events for each person",
                    {
                        f"only {words.quoted(label)} is an arrival": {"keep": (name, label)},
                        "each row is one arrival": {"rows": "arrivals"},
                    },
                )


def counted_twice(table: Table, times: pd.Index, counts: Floats | None) -> tuple[str, str] | None:
    """A column and its value on rows that hold half of all arrivals: the way out, or a subtotal."""
    weights = pd.Series(1 if counts is None else counts[:_ROWS_JUDGED], times[:_ROWS_JUDGED])
    for column in (i for i in range(len(table.names)) if table.kind(i) == "text"):
        cells = table.columns[column][:_ROWS_JUDGED]
        shares = weights.groupby(cells).sum() / weights.sum()
        for value in map(str, shares.index[abs(shares - 0.5) < 0.1]):
            if len(shares) <= 2:
                is_twice = words.names_leaving(value)
            else:
                is_twice = counts is not None and _is_sum_of_others(weights, cells == value)
            if is_twice:
                return table.names[column], value
    return None


def _is_sum_of_others(counts: "pd.Series[Any]", marked: Mask) -> bool:
    balance = counts.where(marked, -counts).groupby(level=0).sum()
    return bool((balance == 0).mean() > 0.9)


def keep_first(table: Table, times: pd.Index, one_per: Column) -> pd.Index:
    """Skip all but the earliest row with each value of a column; the times of those kept."""
    column = columns.find(table, "one_per", one_per)
    table.reject(column, table.blank(column), "does not say which arrival the row belongs to")
    order = np.argsort(times.to_numpy(), kind="stable")
    later = np.sort(order[pd.Series(table.columns[column][order]).duplicated().to_numpy()])
    table.skip(later, f"not the earliest with its {table.quoted_name(column)}")
    return times.delete(later)
