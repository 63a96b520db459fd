"""From a table and the settings about it to time stamps or counts."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from ..._validate import Floats
from ..reading import columns, rows, words
from ..reading.cells import Mask
from ..reading.columns import Column
from ..reading.counts import count_cells, counts_by_start, wide_columns
from ..reading.dates import labels_days
from ..reading.opening import SHEET
from ..reading.questions import Answers
from ..reading.table import Table
from ..reading.tidying import skip_subtotals
from ..reading.times import are_gaps, read_times
from .settings import ColumnValues, WorkbenchSettings, values_of

SAMPLES = {
    "Minneapolis police stops": "police_stops",
    "US bank calls": "bank_calls",
    "E-mails to one mailbox": "emails",
}
ROWS_SHOWN, _COLUMNS_SHOWN = 4, 21
_NO_DATE = pd.Timestamp("1970-01-01")


@dataclass(frozen=True, eq=False)
class Records:
    """Time stamps, a row for each arrival, or else counts by the start of their interval.

    ``row_is`` is "arrival", "gap", "count" or "day of counts". ``preview`` has the first rows
    beside their reading, ``source`` all the rows that were used, and ``times`` the time of each.
    """

    name: str
    data: "pd.DatetimeIndex | pd.Series[int]"
    row_is: str
    columns: list[str]
    preview: pd.DataFrame
    source: Table
    times: pd.Index
    has_blanks: bool = False

    @property
    def notes(self) -> list[str]:
        return self.source.notes

    @property
    def total(self) -> int:
        return int(self.data.sum()) if isinstance(self.data, pd.Series) else len(self.data)

    @cached_property
    def day_labels(self) -> list[str]:
        """The names of the days, for which dates from 1 January 1970 stand in."""
        table, column = self.source, self.source.day_column
        if column is None or table.kind(column) == "date":
            return []
        return list(pd.unique(table.text(column)))

    def day_name(self, date: Any) -> str:
        date = pd.Timestamp(date)
        return self.day_labels[(date - _NO_DATE).days] if self.day_labels else f"{date:%Y-%m-%d}"


def sample_bytes(name: str) -> bytes:
    return (resources.files("lecturekit.data") / "bundled" / f"{SAMPLES[name]}.csv.gz").read_bytes()


def records_of(name: str, opened: Table, settings: WorkbenchSettings) -> Records:
    table = opened.fresh()
    unset = {key: value for key, value in table.stated.items() if getattr(settings, key) is None}
    settings = replace(settings, **unset)
    _choose_rows(table, settings)
    settings = _label_days(table, settings)
    undecided = settings.rows is None and settings.one_per is None and not settings.gaps
    counted = settings.count is not None or settings.running_total
    wide = not table.stated and wide_columns(table)
    if settings.rows == "counts" or (undecided and (counted or wide)):
        return _counts(name, table, settings, settings.count)
    used = columns.time_columns(table, settings.time, settings.gaps)
    skip_subtotals(table, used)
    gaps = are_gaps(table, used[-1], settings.time_hints)
    if not gaps:
        _skip_untimed(table, used[-1])
    times = read_times(table, used, settings.time_hints)
    if undecided and not gaps:
        if (count := _count_column(table, used, times)) is not None:
            return _counts(name, table, settings, count)
        if not table.stated:
            rows.check_cases(table, used, times, may_ask=True)
            _check_kinds(table, settings, times, None)
        rows.check_events(table)
    if settings.one_per is not None:
        times = rows.keep_first(table, times, settings.one_per)

    preview = _preview(table, _spelled(times[:ROWS_SHOWN], times, table))
    stamps = pd.DatetimeIndex(times).sort_values()
    if settings.merge_batches:
        table.note(f"Merged {stamps.duplicated().sum():,} rows into others at their time.")
        stamps = stamps.unique()
    data: pd.DatetimeIndex | pd.Series[int] = stamps
    if len(stamps) > 1 and stamps.is_normalized:
        table.note("The rows have dates but no time of day, so they were counted by day.")
        data = pd.Series(1, stamps).resample("D").sum()
    names = [table.names[i] for i in used]
    return Records(name, data, "gap" if gaps else "arrival", names, preview, table, times)


def matching(table: Table, argument: str, pair: ColumnValues) -> Mask:
    """The rows that have one of the values in the column. "a*" stands for all that start with a."""
    column = columns.find(table, argument, pair[0])
    cells, found = pd.Series(table.text(column), dtype=object), np.zeros(len(table.rows), bool)
    for value in values_of(pair):
        matches = cells == value
        if value.endswith("*") and not matches.any():
            matches = cells.str.startswith(value[:-1])
            further = cells.str.contains(rf" {re.escape(value[:-1])}\d").to_numpy()
            table.reject(column, further, "holds several events; give each a row of its own")
        if not matches.any():
            raise ValueError(
                f"{argument}: no row has {words.quoted(value)} in column "
                f"{table.quoted_name(column)}, which holds "
                f"{words.listed(list(map(words.quoted, cells.value_counts().index[:8])))}"
            )
        found |= matches.to_numpy()
    return found


def _choose_rows(table: Table, settings: WorkbenchSettings) -> None:
    for argument, verb in (("leave_out", "is"), ("keep", "is not")):
        if values := values_of(pair := getattr(settings, argument)):
            unwanted = matching(table, argument, pair) != (argument == "keep")
            if unwanted.all():
                raise ValueError("leave_out leaves no rows; keep at least one value")
            name = table.quoted_name(columns.find(table, argument, pair[0]))
            why = f"{name} {verb} {' or '.join(map(words.quoted, values))}"
            table.skip(np.flatnonzero(unwanted), why)


def _label_days(table: Table, settings: WorkbenchSettings) -> WorkbenchSettings:
    """Mark the column that labels the days. The settings returned leave it out of ``time``."""
    day = settings.day
    if day is None and settings.time is None and not isinstance(settings.sheet, list | tuple):
        return settings
    *dates, clock = columns.time_columns(table, settings.time, settings.gaps)
    if day is None and dates:
        if table.kind(dates[0]) != "text" or labels_days(table, dates[0]):
            return settings
        day = dates[0]
    if day is None:
        if not isinstance(settings.sheet, list | tuple) or table.kind(clock) == "date":
            return settings
        day = SHEET
    table.day_column = columns.find(table, "day", day)
    return replace(settings, time=clock)


def _skip_untimed(table: Table, column: int) -> None:
    untimed = np.flatnonzero(table.blank(column))
    if 0 < len(untimed) < len(table.rows):
        problem = f"{table.quoted_name(column)} is empty in {table.numbered(untimed)}"
        table.guess("a row with no time is not an arrival", problem, remedy="fill in its time")
        table.skip(untimed, "no time")


def _count_column(table: Table, used: tuple[int, ...], times: pd.Index) -> str | None:
    """The column that counts arrivals, or None if a row is one. Asks where that is unclear."""
    evidence = rows.evidence_of_counts(table, used, times)
    names = [table.names[i] for i in rows.possible_counts(table, used, likely=True)]
    answers: Answers = {"each row is one arrival": {"rows": "arrivals"}}
    if table.stated:
        if evidence != "none" and names:
            answers[f"{words.quoted(names[0])} counts arrivals"] = {"count": names[0]}
            table.guess("each row is one arrival", "the rows come at set times", answers)
        return None
    if evidence == "none":
        if names and words.names_count(names[0]):
            name = words.quoted(names[0])
            label = f"each row is one arrival, whatever its {name}"
            problem = f"{name} could be a count, but the times are irregular"
            table.guess(label, problem, {label: {"rows": "arrivals"}})
        elif names:
            shown = words.listed(list(map(words.quoted, names)), 3)
            table.note(f"The numbers in {shown} were not taken as counts.")
        return None
    is_clear = evidence == "clear" and len(names) == 1
    if not (is_clear and words.names_count(names[0])):
        names = names or [table.names[i] for i in rows.possible_counts(table, used)]
        counts: Answers = {f"{words.quoted(n)} counts arrivals": {"count": n} for n in names[:12]}
        problem = "the rows come at set times, so each may be a count"
        table.guess(next(iter(counts)), problem, counts | answers, ask=not is_clear)
    return names[0]


def _check_kinds(
    table: Table, settings: WorkbenchSettings, times: pd.Index, counts: Floats | None
) -> None:
    if settings.leave_out is None and (found := rows.counted_twice(table, times, counts)):
        label, (column, value) = "every row counts", map(words.quoted, found)
        answers: Answers = {
            label: {"rows": "arrivals" if counts is None else "counts"},
            f"leave out {value}": {"leave_out": found},
        }
        table.guess(label, f"rows with {value} in {column} may count arrivals again", answers)


def _counts(name: str, table: Table, settings: WorkbenchSettings, count: Column | None) -> Records:
    cells = count_cells(table, settings.time, count, settings.time_hints, settings.running_total)
    if cells.time_columns and settings.rows is None and not table.stated:
        _check_kinds(table, settings, cells.starts, cells.values[:, 0])
    counts = counts_by_start(table, cells)
    across, values = len(cells.count_columns), cells.values[:ROWS_SHOWN]
    starts = _spelled(cells.starts[::across][:ROWS_SHOWN], cells.starts, table)
    readings = [
        f"{'no count' if np.isnan(value) else f'{value:,.0f}'} from {start}"
        + ", and so on" * (across > 1)
        for value, start in zip(values[:, 0], starts, strict=True)
    ]
    names = [table.names[i] for i in (*cells.time_columns, cells.count_columns[0])]
    row_is = "count" if across == 1 else "day of counts"
    preview, has_blanks = _preview(table, readings), bool(np.isnan(cells.values).any())
    return Records(name, counts, row_is, names, preview, table, cells.starts, has_blanks)


def first_rows(table: Table) -> pd.DataFrame:
    numbers = table.rows[:ROWS_SHOWN]
    cells = [[str(row), *table.cells(k)] for k, row in enumerate(numbers)]
    return pd.DataFrame(cells, columns=["Row", *table.names]).iloc[:, :_COLUMNS_SHOWN]


def _preview(table: Table, readings: list[str]) -> pd.DataFrame:
    preview = first_rows(table)
    preview.insert(1, "Read as", readings, allow_duplicates=True)
    return preview


def _spelled(shown: pd.Index, times: pd.Index, table: Table) -> list[str]:
    """Without the date that stands in for a label, or for a single day that has none."""
    undated = times.min().year == 1970 and (table.day_column is not None or times.max().day == 1)
    day = "" if undated else "%a %d %b %Y, "
    return [f"{time:{day}%H:%M:%S.%f}".rstrip("0").rstrip(".") for time in shown]
