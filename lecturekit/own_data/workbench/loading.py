"""From a table and the choices about it to time stamps or counts."""

import copy
from dataclasses import dataclass
from importlib import resources

import numpy as np
import pandas as pd

from ..._clock import SECONDS_IN
from ..reading import columns, words
from ..reading.counts import counts_of, wide_columns
from ..reading.table import Table
from ..reading.times import read_times
from .choices import Choices

SAMPLES = {
    "Minneapolis police stops": "police_stops",
    "US bank calls": "bank_calls",
    "E-mails to one mailbox": "emails",
}


@dataclass(frozen=True, eq=False)
class Records:
    """Time stamps, a row for each arrival, or else counts by the start of their interval."""

    name: str
    data: "pd.DatetimeIndex | pd.Series[int]"
    columns: list[str]
    notes: list[str]

    @property
    def total(self) -> int:
        return int(self.data.sum()) if isinstance(self.data, pd.Series) else len(self.data)


def sample_bytes(name: str) -> bytes:
    return (resources.files("lecturekit.data") / "bundled" / f"{SAMPLES[name]}.csv.gz").read_bytes()


def records_of(name: str, opened: Table, choices: Choices) -> Records:
    # The panel keeps the opened table for the next set of choices.
    table = copy.copy(opened)
    table.notes = list(opened.notes)
    _leave_out(table, choices)
    wide = choices.count is None and bool(wide_columns(table))
    if choices.rows == "counts" or (choices.rows is None and (wide or choices.count is not None)):
        return _counts(name, table, choices)
    used = columns.time_columns(table, choices.time)
    earlier_notes = list(table.notes)
    times = read_times(table, used, choices.dayfirst)
    if choices.rows is None and _is_regular(times) and columns.count_options(table, used):
        table.notes = earlier_notes
        return _counts(name, table, choices)

    stamps = _as_stamps(times, choices.unit, table.notes).sort_values()
    if choices.merge_batches:
        table.notes.append(f"Merged {stamps.duplicated().sum():,} rows into others at their time.")
        stamps = stamps.unique()
    names = [table.names[i] for i in used]
    if len(stamps) > 1 and stamps.is_normalized:
        table.notes.append("The rows have dates but no time of day, so they were counted by day.")
        daily = pd.Series(1, stamps).resample("D").sum()
        return Records(name, daily, names, table.notes)
    return Records(name, stamps, names, table.notes)


def _leave_out(table: Table, choices: Choices) -> None:
    if choices.leave_out is None:
        return
    column = columns.find(table, "leave_out", choices.leave_out[0])
    name = words.quoted(table.names[column])
    for value in choices.values_left_out:
        matches = np.flatnonzero(table.text(column) == value)
        if not len(matches):
            raise ValueError(f"leave_out: no row has {words.quoted(value)} in column {name}")
        if len(matches) == len(table.rows):
            raise ValueError("leave_out leaves no rows; keep at least one value")
        table.skip(matches, f"{name} is {words.quoted(value)}")


def _counts(name: str, table: Table, choices: Choices) -> Records:
    counts = counts_of(table, choices.time, choices.count, choices.dayfirst)
    counts.index = _as_stamps(counts.index, choices.unit, table.notes)
    if choices.count is None and wide_columns(table):
        return Records(name, counts, [], table.notes)
    used = [table.names[i] for i in columns.time_columns(table, choices.time)]
    return Records(name, counts, [*used, str(counts.name)], table.notes)


def _is_regular(times: pd.Index) -> bool:
    """Evenly spaced, with equally many rows at each time: intervals rather than arrivals."""
    moments, repeats = np.unique(times.to_numpy(), return_counts=True)
    if len(moments) < 3:
        return False
    gaps = np.diff(moments)
    return bool(np.mean(gaps == gaps.min()) > 0.6 and np.mean(repeats == np.median(repeats)) > 0.8)


def _as_stamps(times: pd.Index, unit: str | None, notes: list[str]) -> pd.DatetimeIndex:
    if isinstance(times, pd.DatetimeIndex):
        return times
    if unit is None:
        raise ValueError(
            "the file has no dates, so its times are plain numbers; choose their unit="
        )
    seconds = times.to_numpy(float) * SECONDS_IN[unit]
    if np.abs(seconds).max() > 7e9:
        raise ValueError(f"as {unit}, the times span centuries; check unit=")
    notes.append(f"The times are {unit} from a midnight, shown as that of 1 January 1970.")
    return pd.DatetimeIndex(np.round(seconds * 1e6).astype(np.int64).view("datetime64[us]"))
