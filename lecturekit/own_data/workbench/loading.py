"""From a table and the settings about it to time stamps or counts."""

from dataclasses import dataclass
from importlib import resources

import numpy as np
import pandas as pd

from ..._validate import Floats
from ..reading import columns, rows, words
from ..reading.cells import Mask
from ..reading.columns import Column
from ..reading.counts import count_cells, counts_by_start, wide_columns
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
ROWS_SHOWN = 4


@dataclass(frozen=True, eq=False)
class Records:
    """Time stamps, a row for each arrival, or else counts by the start of their interval.

    ``row_is`` is "arrival", "gap", "count" or "day of counts". ``preview`` has the first rows
    beside their reading, and ``source`` all the rows that were used.
    """

    name: str
    data: "pd.DatetimeIndex | pd.Series[int]"
    row_is: str
    columns: list[str]
    preview: pd.DataFrame
    source: Table
    has_blanks: bool = False

    @property
    def notes(self) -> list[str]:
        return self.source.notes

    @property
    def total(self) -> int:
        return int(self.data.sum()) if isinstance(self.data, pd.Series) else len(self.data)


def sample_bytes(name: str) -> bytes:
    return (resources.files("lecturekit.data") / "bundled" / f"{SAMPLES[name]}.csv.gz").read_bytes()


def records_of(name: str, opened: Table, settings: WorkbenchSettings) -> Records:
    table = opened.fresh()
    _leave_out(table, settings.leave_out)
    undecided = settings.rows is None and settings.one_per is None and not settings.gaps
    counted = settings.count is not None or settings.running_total or bool(wide_columns(table))
    if settings.rows == "counts" or (undecided and counted):
        return _counts(name, table, settings, settings.count)
    used = columns.time_columns(table, settings.time, settings.gaps)
    skip_subtotals(table, used)
    times = read_times(table, used, settings.time_hints)
    gaps = are_gaps(table, used[-1], settings.time_hints)
    if undecided and not gaps:
        if (count := _count_column(table, used, times)) is not None:
            return _counts(name, table, settings, count)
        rows.check_cases(table, used, times, may_ask=True)
        if settings.leave_out is None:
            _check_kinds(table, times, None, "arrivals")
    if settings.one_per is not None:
        times = rows.keep_first(table, times, settings.one_per)

    preview = _preview(table, list(used), _spelled(times[:ROWS_SHOWN], times))
    stamps = pd.DatetimeIndex(times).sort_values()
    if settings.merge_batches:
        table.note(f"Merged {stamps.duplicated().sum():,} rows into others at their time.")
        stamps = stamps.unique()
    data: pd.DatetimeIndex | pd.Series[int] = stamps
    if len(stamps) > 1 and stamps.is_normalized:
        table.note("The rows have dates but no time of day, so they were counted by day.")
        data = pd.Series(1, stamps).resample("D").sum()
    names = [table.names[i] for i in used]
    return Records(name, data, "gap" if gaps else "arrival", names, preview, table)


def matching(table: Table, argument: str, pair: ColumnValues) -> dict[str, Mask]:
    """For each of the values, the rows that have it in the column."""
    column = columns.find(table, argument, pair[0])
    cells = table.text(column)
    found = {value: cells == value for value in values_of(pair)}
    for value, matches in found.items():
        if not matches.any():
            common = pd.Series(cells, dtype=object).value_counts().index[:8]
            raise ValueError(
                f"{argument}: no row has {words.quoted(value)} in column "
                f"{words.quoted(table.names[column])}, which holds "
                f"{words.listed(list(map(words.quoted, common)))}"
            )
    return found


def _leave_out(table: Table, pair: ColumnValues | None) -> None:
    if pair is None:
        return
    name = words.quoted(table.names[columns.find(table, "leave_out", pair[0])])
    for value in dict.fromkeys(values_of(pair)):
        matches = matching(table, "leave_out", (pair[0], value))[value]
        if matches.all():
            raise ValueError("leave_out leaves no rows; keep at least one value")
        table.skip(np.flatnonzero(matches), f"{name} is {words.quoted(value)}")


def _count_column(table: Table, used: tuple[int, ...], times: pd.Index) -> str | None:
    """The column that counts arrivals, or None if a row is one. Asks where that is unclear."""
    evidence = rows.evidence_of_counts(table, used, times)
    names = [table.names[i] for i in rows.possible_counts(table, used, likely=True)]
    answers: Answers = {"each row is one arrival": {"rows": "arrivals"}}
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


def _check_kinds(table: Table, times: pd.Index, counts: Floats | None, rows_are: str) -> None:
    if found := rows.counted_twice(table, times, counts):
        label, (column, value) = "every row counts", map(words.quoted, found)
        answers: Answers = {label: {"rows": rows_are}, f"leave out {value}": {"leave_out": found}}
        table.guess(label, f"rows with {value} in {column} may count arrivals again", answers)


def _counts(name: str, table: Table, settings: WorkbenchSettings, count: Column | None) -> Records:
    cells = count_cells(table, settings.time, count, settings.time_hints, settings.running_total)
    if cells.time_columns and settings.rows is None and settings.leave_out is None:
        _check_kinds(table, cells.starts, cells.values[:, 0], "counts")
    counts = counts_by_start(table, cells)
    across, values = len(cells.count_columns), cells.values[:ROWS_SHOWN]
    starts = _spelled(cells.starts[::across][:ROWS_SHOWN], cells.starts)
    readings = [
        f"{'no count' if np.isnan(value) else f'{value:,.0f}'} from {start}"
        + ", and so on" * (across > 1)
        for value, start in zip(values[:, 0], starts, strict=True)
    ]
    used = [*cells.time_columns, cells.count_columns[0]]
    if across > 1:
        used = [*range(min(used[0], 8)), *cells.count_columns[:2]]
    names = [table.names[i] for i in used] if across == 1 else []
    row_is = "count" if across == 1 else "day of counts"
    preview = _preview(table, used, readings)
    return Records(name, counts, row_is, names, preview, table, bool(np.isnan(cells.values).any()))


def first_rows(table: Table, shown: list[int]) -> pd.DataFrame:
    numbers = table.rows[:ROWS_SHOWN]
    cells = [[str(row), *(table.cells(k)[i] for i in shown)] for k, row in enumerate(numbers)]
    return pd.DataFrame(cells, columns=["Row", *(table.names[i] for i in shown)])


def _preview(table: Table, shown: list[int], readings: list[str]) -> pd.DataFrame:
    preview = first_rows(table, shown)
    preview.insert(preview.shape[1], "Read as", readings, allow_duplicates=True)
    return preview


def _spelled(shown: pd.Index, times: pd.Index) -> list[str]:
    """Without the date that stands in for a single day that has none."""
    day = "" if times.max() < pd.Timestamp("1970-01-02") else "%a %d %b %Y, "
    return [f"{time:{day}%H:%M:%S.%f}".rstrip("0").rstrip(".") for time in shown]
