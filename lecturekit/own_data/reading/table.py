"""Load the table that a file holds, keeping each row's number for messages."""

import copy
import io
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._validate import Ints
from . import layout, source, words
from .cells import Kind, Mask, Texts, kind_of
from .layout import ALIGNED, SPACES, Layout
from .questions import Answers, Guess, Question

HEAD_LINES = 200
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?|")


@dataclass
class Table:
    """Columns of text, or of numbers where the file writes them plainly."""

    content: bytes = field(repr=False)
    delimiter: str
    decimal: str | None
    first_row: int
    names: list[str]
    notes: list[str]
    above: list[str]  # the lines above the data, other than the header
    guesses: list[Guess] = field(default_factory=list)
    day_column: int | None = None  # of labels, each of which is a day
    # For a DataFrame or Series: the settings that its form states, in place of detection.
    stated: dict[str, Any] = field(default_factory=dict)
    columns: list[NDArray[Any]] = field(init=False)
    rows: Ints = field(init=False)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def guess(
        self,
        label: str,
        problem: str,
        answers: Answers | None = None,
        *,
        remedy: str = "",
        ask: bool = False,
    ) -> None:
        """Go on with the reading ``label``, which the file does not settle; or else ``ask``."""
        if ask:
            raise Question(problem, answers)
        if (guess := Guess(label, problem, answers or {}, remedy)) not in self.guesses:
            self.guesses.append(guess)
            self.note(guess.note)

    def quoted_name(self, column: int) -> str:
        return words.quoted(self.names[column])

    def subset(self, keep: Mask | slice) -> "Table":
        """Some of the rows. Notes on them are notes on this table."""
        part = copy.copy(self)
        part.rows, part.columns = self.rows[keep], [column[keep] for column in self.columns]
        return part

    def fresh(self) -> "Table":
        """A copy to read another way, whose notes and skipped rows are its own."""
        other = copy.copy(self)
        other.notes, other.guesses = list(self.notes), list(self.guesses)
        return other

    def parse(self, as_text: list[bool], only: list[int] | None = None) -> list[NDArray[Any]]:
        places = range(len(self.names))
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                frame = pd.read_csv(
                    io.BytesIO(self.content),
                    sep=r"\s+" if self.delimiter == SPACES else self.delimiter,
                    header=None,
                    names=list(places),
                    usecols=only,
                    dtype={i: object for i in places if as_text[i]},
                    keep_default_na=False,
                    na_values={i: [""] for i in places if not as_text[i]},  # type: ignore[misc]
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
        except pd.errors.ParserError as error:
            raise self._explain(str(error)) from None
        columns = {i: frame[i].to_numpy() for i in only or places}
        padded = _may_be_padded(self.content, self.delimiter)
        return [
            _stripped(cells) if padded and as_text[i] else cells for i, cells in columns.items()
        ]

    def _explain(self, message: str) -> ValueError:
        if found := re.search(r"in line (\d+), saw", message):
            return self.too_wide(int(found[1]) - 1)
        if found := re.search(r"string starting at row (\d+)", message):
            return self.open_quote(int(found[1]))
        return ValueError(f"the table cannot be read ({message.strip()}); save it again as CSV")

    def _line(self, offset: int) -> str:
        text = self.content.split(b"\n", offset + 1)[offset][:200].decode(errors="replace")
        return f"row {self.first_row + offset} ({words.quoted(text)})"

    def too_wide(self, offset: int) -> ValueError:
        return ValueError(
            f"{self._line(offset)} has more fields than the table has columns; "
            "put quotes around values that contain the separator"
        )

    def open_quote(self, offset: int) -> ValueError:
        return ValueError(f"{self._line(offset)} opens a quotation mark that it does not close")

    def is_named(self, column: int) -> bool:
        return self.names[column] != f"column {column + 1}"

    def text(self, column: int) -> Texts:
        """A column as the file spells it."""
        values = self.columns[column]
        if values.dtype == object:
            return values
        if not self.content:
            return np.array(list(map(_spelled, values)), dtype=object)
        (cells,) = self.parse([True] * len(self.names), only=[column])
        return cells[self.rows - self.first_row]

    def blank(self, column: int, among: Ints | slice = slice(None)) -> Mask:
        values = self.columns[column][among]
        return np.asarray(values == "" if values.dtype == object else np.isnan(values))

    def cells(self, position: int) -> list[str]:
        return [_spelled(column[position]) for column in self.columns]

    def sample(self, column: int) -> list[str]:
        """About a hundred values from all parts of a column."""
        values = self.columns[column]
        spread = np.linspace(0, len(values) - 1, min(len(values), 101)).astype(np.int64)
        if self.blank(column, spread).mean() > 0.5:
            filled = np.flatnonzero(~self.blank(column))
            spread = filled[:: len(filled) // 100 + 1]
        return [cell for cell in map(_spelled, values[spread]) if kind_of(cell) != "blank"]

    def kind(self, column: int) -> Kind:
        """Generous, so that a column with bad values is reported and not passed over."""
        kinds = [kind_of(cell) for cell in self.sample(column)]
        values: list[Kind] = ["date", "clock", "number"]
        best = max(values, key=kinds.count)
        return "blank" if not kinds else best if 3 * kinds.count(best) >= len(kinds) else "text"

    def numbered(self, positions: Ints) -> str:
        first = ", ".join(map(str, self.rows[positions[:3]]))
        more = f" and {len(positions) - 3:,} more" if len(positions) > 3 else ""
        return f"row{'s' * (len(positions) > 1)} {first}{more}"

    def skip(self, positions: Ints, why: str) -> None:
        if len(positions):
            self.notes.append(f"Skipped {self.numbered(positions)}: {why}.")
            self.rows = np.delete(self.rows, positions)
            self.columns = [np.delete(column, positions) for column in self.columns]
        if not len(self.rows):
            raise ValueError("the file has no rows of data")

    def reject(self, column: int, bad: Mask, problem: str, answers: Answers | None = None) -> None:
        """Raise for the first bad cell, if there is one."""
        if bad.any():
            first, count = int(bad.argmax()), int(bad.sum())
            cell = self.text(column)[first]
            shown = words.quoted(cell) if cell else "an empty cell"
            row = "" if cell else f" (the row holds {words.quoted(' '.join(self.cells(first)))})"
            others = f" ({count:,} rows have this fault)" if count > 1 else ""
            raise Question(
                f"row {self.rows[first]}, column {self.quoted_name(column)}: "
                f"{shown}{row} {problem}{others}",
                answers,
            )


def _spelled(value: Any) -> str:
    return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.15g}"


def _may_be_padded(content: bytes, delimiter: str) -> bool:
    """False for most files, which saves a look at every cell. The parser drops leading spaces."""
    if b'"' in content or (delimiter not in ("\t", SPACES) and b"\t" in content):
        return True
    characters = np.frombuffer(content, np.uint8)
    after_space = characters[1:][characters[:-1] == ord(" ")]
    return bool(((after_space == ord(delimiter)) | (after_space == ord("\n"))).any())


def _stripped(cells: Texts) -> Texts:
    return np.array(list(map(str.strip, cells.tolist())), dtype=object)


def head(content: bytes) -> list[str]:
    lines = content[: 1 << 20].split(b"\n", HEAD_LINES)
    if len(lines) > HEAD_LINES or (len(content) > 1 << 20 and len(lines) > 1):
        lines.pop()
    return [line.decode(errors="replace") for line in lines]


def load(content: bytes, delimiter: str, decimal: str | None, notes: list[str]) -> Table:
    if delimiter == ALIGNED:
        content, delimiter = re.sub(rb"  +", b"\t", re.sub(rb"(?m)^ +", b"", content)), "\t"
    lines = head(content)
    found = layout.find_layout(layout.split_rows(lines, delimiter))
    if delimiter == SPACES and found.header and len(found.body[0].cells) > len(found.header.cells):
        return load(_rejoin_times(content, found), "\t", decimal, notes)
    notes += _notes_on_top(found)
    start = sum(len(line.encode()) + 1 for line in lines[: found.body[0].line])
    body = content[start : _end_of_text(content)]
    above = [" ".join(filter(None, row.cells)) for row in found.skipped]
    table = Table(body, delimiter, decimal, found.body[0].number, _names(found), notes, above)
    line_count = source.count_byte(body, b"\n") + 1
    if delimiter == "\t" and source.count_byte(body, b"\t") < line_count * (len(table.names) - 1):
        _restore_tabs(table, found)
    source.refuse_past(source.MAX_CELLS, line_count * len(table.names), "cells")
    as_text = [not _is_plain(table, found, i) for i in range(len(table.names))]
    table.columns = table.parse(as_text)
    for i, values in enumerate(table.columns):
        if not as_text[i] and values.dtype.kind not in "if":
            (table.columns[i],) = table.parse([True] * len(as_text), only=[i])
    table.rows = table.first_row + np.arange(len(table.columns[0]))
    if len(table.rows) < line_count:
        _check_quotes(table)
    _drop_unnamed_columns(table, found)
    return table


def _restore_tabs(table: Table, found: Layout) -> None:
    """An editor may turn a tab into spaces, which leaves its row short of fields."""
    full = [row for row in found.body if len(row.cells) == len(table.names)]
    spaced = any(" " in cell for row in full for cell in row.cells)
    separator = re.compile(rb" *\t *|  +" if spaced else rb" *\t *| +")
    lines, mended = table.content.split(b"\n"), []
    for offset, line in enumerate(lines if full else []):
        if b" " in line and line.count(b"\t") < len(table.names) - 1:
            cells = separator.split(line.strip(b" "))
            kinds = [kind_of(cell.decode(errors="replace")) for cell in cells]
            if any(kinds == row.kinds for row in full):
                lines[offset] = b"\t".join(cells)
                mended.append(str(table.first_row + offset))
    if mended:
        table.content = b"\n".join(lines)
        table.note(f"Took spaces for a lost tab in row(s) {words.listed(mended, 3)}.")


def _end_of_text(content: bytes) -> int:
    """Blank lines at the very end are not rows."""
    tail = content[-1000:]
    return len(content) - len(tail) + len(tail.rstrip(b" \n"))


def _rejoin_times(content: bytes, found: Layout) -> bytes:
    """With tabs for the spaces, except those inside a value like 2024-03-15 9:30 AM."""
    assert found.header is not None
    content = re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^ +| +$", b"", content))
    content = re.sub(rb"(?i)(:\d\d)\t(?=[ap]m\b|[-+]\d\d:?\d\d\b)", rb"\1 ", content)
    if head(content)[found.body[0].line].count("\t") >= len(found.header.cells):
        content = re.sub(rb"([-/.]\d+)\t(?=\d\d?:\d\d)", rb"\1 ", content)
    return content


def _notes_on_top(found: Layout) -> list[str]:
    notes = [f"Skipped row {row.number}, above the data: {row.text}." for row in found.skipped[:5]]
    if len(found.skipped) > 5:
        notes.append(f"Skipped {len(found.skipped) - 5} more rows above the data.")
    above = found.body[0].number - 1
    if empty := above - len(found.skipped) - bool(found.header):
        notes.append(f"Skipped {empty} empty row(s) above the data.")
    return notes


def _names(found: Layout) -> list[str]:
    width = max(len(row.cells) for row in [*found.body, found.header] if row)
    given = found.header.cells if found.header else []
    if len(found.body[0].cells) == len(given) + 1 and _has_row_labels(found):
        given = ["", *given]
    names: dict[str, str] = {}
    for i in range(width):
        name = " ".join(given[i].split()) if i < len(given) and given[i] else f"column {i + 1}"
        while name.casefold() in names:
            name = f"{name} (column {i + 1})"
        names[name.casefold()] = name
    return list(names.values())


def _has_row_labels(found: Layout) -> bool:
    """R numbers the rows of a table in a first column that has no name."""
    return len(found.body) > 2 and all(
        row.cell(0) == str(i) and row.cells[-1] for i, row in enumerate(found.body[:3], 1)
    )


def _is_plain(table: Table, found: Layout, column: int) -> bool:
    cells = [row.cell(column) for row in found.body]
    if table.decimal == "," or (table.delimiter == ";" and any("." in cell for cell in cells)):
        return False
    return any(cells) and all(map(_PLAIN_NUMBER.fullmatch, cells))


def _check_quotes(table: Table) -> None:
    """Two stray quotation marks would swallow the rows between them."""
    for column in table.columns:
        for position in (i for i, cell in enumerate(column) if type(cell) is str and "\n" in cell):
            inner = layout.split_rows(column[position].split("\n")[1:4], table.delimiter)
            if any(len(row.cells) >= len(table.names) or "date" in row.kinds for row in inner):
                raise table.open_quote(position)


def _drop_unnamed_columns(table: Table, found: Layout) -> None:
    """Empty columns at the right go; values beyond the last name mean that a row has slipped."""
    shift = bool(found.header and found.header.cell(0) and table.names[0] == "column 1")
    named = len(found.header.cells) + shift if found.header else len(table.names)
    for column in range(named, len(table.names)):
        if not (blank := table.blank(column)).all():
            raise table.too_wide(int(blank.argmin()))
