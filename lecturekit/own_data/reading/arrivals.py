"""A log with a row for each arrival."""

from typing import Any

import numpy as np
import pandas as pd

from . import columns, rows
from .columns import Column, TimeColumns
from .counts import wide_columns
from .numbers import read_numbers
from .table import Table
from .times import TimeHints, read_times


def arrivals_of(
    table: Table, time: TimeColumns | None, hints: TimeHints, one_per: Column | None
) -> pd.DataFrame:
    if time is None and len(wide_columns(table)) > 3:
        raise ValueError("the table has a column for each interval; read it with read_counts")
    used = columns.time_columns(table, time, hints.gaps)
    index = read_times(table, used, hints)
    if one_per is not None:
        index = rows.keep_first(table, index, one_per)
    else:
        rows.check_cases(table, used, index, may_ask=False)
    if rows.evidence_of_counts(table, used, index) != "none":
        name = table.quoted_name(rows.possible_counts(table, used)[0])
        table.note(f"Took each row as one arrival. If {name} counts them, use read_counts.")
    if isinstance(index, pd.DatetimeIndex) and index.is_normalized:
        table.notes.append("The rows have dates but no time of day.")
    order: Any = slice(None)
    if not index.is_monotonic_increasing:
        order = _stable_order(index.to_numpy())
    others = {
        name: _values(table, i)[order]
        for i, name in enumerate(table.names)
        if i not in used and (table.is_named(i) or not table.blank(i).all())
    }
    return pd.DataFrame(others, index=index[order], copy=False)


def _stable_order(times: np.ndarray) -> np.ndarray:
    # NumPy sorts integers much faster than dates.
    return np.argsort(times.view(np.int64) if times.dtype.kind == "M" else times, kind="stable")


def _values(table: Table, column: int) -> Any:
    """Numbers if every cell is one; otherwise the text."""
    values = table.columns[column]
    if values.dtype == object and table.kind(column) == "number" and not _are_codes(table, column):
        try:
            values = read_numbers(table, column)
        except ValueError as error:
            table.notes.append(f"Kept {table.quoted_name(column)} as text; {error}.")
    if values.dtype == object:
        # Through a Series, because before pandas 3 an array would spell NaN out as text.
        return pd.Series(np.where(values == "", np.nan, values), dtype="str").array
    if values.dtype.kind == "f" and (np.abs(values) < 2**53).all() and (values % 1 == 0).all():
        return values.astype(np.int64)
    return values


def _are_codes(table: Table, column: int) -> bool:
    """Leading zeros and long runs of digits would not survive as numbers."""
    return any(
        cell.isdigit() and (len(cell) > 15 or (len(cell) > 1 and cell[0] == "0"))
        for cell in table.sample(column)
    )
