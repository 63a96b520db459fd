"""Find the table in the first lines of a file: its delimiter, its header and its first row."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from statistics import median_high

from . import words
from .cells import Kind, is_clock_label, kind_of

SPACES = " "
ALIGNED = "  "
ONE_COLUMN = "\x1f"
_DETAIL = re.compile(r"# ?\w[\w ]*[:=] +\S")  # as in "# place: library"


@dataclass(frozen=True)
class Row:
    cells: list[str]
    kinds: list[Kind]
    number: int  # as a spreadsheet counts rows
    line: int  # of the text, from 0

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def text(self) -> str:
        return words.quoted(" ".join(filter(None, self.cells)))

    @property
    def has_values(self) -> bool:
        return not set(self.kinds) <= {"text", "blank"}

    @property
    def is_detail(self) -> bool:
        return bool(_DETAIL.match(" ".join(self.cells)))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.kinds) else "blank"


@dataclass(frozen=True)
class Layout:
    header: Row | None
    body: list[Row]
    skipped: list[Row]


def split_rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows that are not empty."""
    if delimiter == ALIGNED:
        lines, delimiter = [re.sub("  +", "\t", line.strip(" ")) for line in lines], "\t"
    elif delimiter == SPACES:
        # The # that marks a header as a comment is not a column.
        lines = [" ".join(line.split()).replace("# ", "#", line.startswith("#")) for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 0
    try:
        for number, record in enumerate(reader, 1):
            cells = [cell.strip() for cell in record]
            if any(cells):
                rows.append(Row(cells, [kind_of(cell) for cell in cells], number, line))
            line = reader.line_num
    except csv.Error:
        pass  # An enormous cell: the rows before it are enough to go on.
    return rows


def find_delimiter(lines: list[str], decimal: str | None) -> str:
    if declared := re.fullmatch(r'"?sep=([\t;,|:~^])"?\s*', lines[0], re.IGNORECASE):
        return declared[1]
    splits = {mark: split_rows(lines, mark) for mark in "\t;|," if any(mark in s for s in lines)}
    scores = {mark: score for mark, rows in splits.items() if (score := _score(rows))}
    best = max(scores, key=lambda mark: scores[mark], default=None)
    whole = split_rows(lines, ONE_COLUMN)
    values = [row for row in whole if row.kind(0) not in ("text", "blank")]
    if values and len(values) >= (len(whole) - whole.index(values[0])) * 0.6:
        # Whole lines read as values, so a comma or a space may be part of the value.
        above = [row.cell(0) for row in whole[: whole.index(values[0])]]
        if best is None:
            return SPACES if above and above[-1].lower().split() == ["date", "time"] else ONE_COLUMN
        lost_dates = values[0].kind(0) == "date" and not scores[best][0]
        if lost_dates or (best not in above[-1] if above else decimal == best):
            return ONE_COLUMN
    # The comma of "15 March, 2024" does not separate columns that are aligned with spaces.
    for mark in [ALIGNED] if best else [SPACES, ALIGNED]:
        rows = split_rows(lines, mark)
        if (score := _score(rows)) and not _names_one_column(rows):
            scores[mark] = score
    return max(scores, key=lambda mark: scores[mark], default=next(iter(splits), ONE_COLUMN))


def _names_one_column(rows: list[Row]) -> bool:
    """Under a header of one word, spaces belong to the values, even to unreadable ones."""
    first = next(i for i, row in enumerate(rows) if row.has_values)
    above = rows[first - 1]
    adjacent = above.number == rows[first].number - 1
    return (
        adjacent
        and len(above.cells) == 1
        and len(above.cell(0).split()) == 1
        and words.names_time(above.cell(0))
    )


def _score(rows: list[Row]) -> tuple[bool, int] | None:
    """Whether this split shows dates, and how many rows have its usual width."""
    valued = [row for row in rows if row.has_values]
    wide = [row for row in valued if len(row.cells) > 1]
    if not wide or len(wide) < (len(rows) - rows.index(wide[0])) / 3 or 2 * len(wide) < len(valued):
        return None
    width = Counter(len(row.cells) for row in reversed(wide)).most_common(1)[0][0]
    dated = 2 * sum("date" in row.kinds for row in wide) >= len(wide)
    return dated, sum(len(row.cells) == width for row in rows)


def find_layout(rows: list[Row]) -> Layout:
    if not rows:
        raise ValueError("the file is empty")
    column, kind = _anchor(rows)
    anchored = [row.kind(column) == kind for row in rows]
    usual = median_high(row.filled for row, is_data in zip(rows, anchored, strict=True) if is_data)
    # Details above a table may hold a date too, so the data starts with a run of them.
    run = max(range(len(rows)), key=lambda i: (anchored[i], _run_length(anchored, i), -i))
    header = _header(rows[: run + 1], column, kind, usual)
    if header:
        start = rows.index(header) + 1
        while start < len(rows) and _is_units(rows[start]):
            start += 1
    else:
        start = anchored.index(True)
        while start and _is_mistyped_data(rows[start - 1], column, usual):
            start -= 1
    if start == len(rows):
        raise ValueError(f"the file has no data below row {rows[-1].number} ({rows[-1].text})")
    return Layout(header, rows[start:], [row for row in rows[:start] if row is not header])


def _anchor(rows: list[Row]) -> tuple[int, Kind]:
    """The column that best marks the rows of data, and the kind of value in it."""
    tally = Counter((i, kind) for row in rows for i, kind in enumerate(row.kinds))
    values = {key: n for key, n in tally.items() if key[1] not in ("text", "blank")}
    if not values:
        raise ValueError(
            f"no dates, times or numbers were found down to row {rows[-1].number} "
            f"({rows[-1].text}); the file needs rows of data, with times like 2024-03-15 09:30:00"
        )
    most = max(values.values())
    common = [key for key, n in values.items() if 2 * n + (key[1] == "date") > most]
    return min(common, key=lambda key: (["date", "clock", "number"].index(key[1]), -values[key]))


def _run_length(anchored: list[bool], start: int) -> int:
    return [*anchored[start : start + 4], False].index(False)


def _header(rows: list[Row], column: int, kind: Kind, usual: int) -> Row | None:
    """The row of names, among those down to the first of the run of data."""
    candidates = [row for row in rows if _could_be_header(row, column, kind, usual)]
    if not candidates:
        return None
    block = [candidates.pop()]
    while candidates and (
        candidates[-1].number == block[-1].number - 1 or candidates[-1].cells == block[-1].cells
    ):
        block.append(candidates.pop())
    best = max(
        block,
        key=lambda row: (
            not _is_units(row),
            words.names_time(row.cell(column)),
            row.filled,
            # Below the names, a full row of text is a row of data with an unreadable time.
            -row.number if usual > 1 and not words.names_time(row.cell(column)) else row.number,
        ),
    )
    return next(row for row in rows if row.cells == best.cells)


def _could_be_header(row: Row, column: int, kind: Kind, usual: int) -> bool:
    name = row.cell(column)
    if row.is_detail:
        return False
    if row.cells[1:] and row.cells == ["", *map(str, range(len(row.cells) - 1))]:
        return True  # as pandas names the columns of a table that has no names
    if row.filled < min(usual, max(2, usual / 2)) - (not name) or not row.filled:
        return False
    if kind == "number" and sum(map(is_clock_label, row.cells)) > 2 and "number" not in row.kinds:
        return True
    if row.kind(column) == kind or words.mostly_digits(name) or name.startswith("```"):
        return False
    if name and row.kind(column) == "blank":
        return False
    values = [k for k in row.kinds if k not in ("text", "blank")]
    if not values:
        return True
    # Hours, dates or sensor numbers may name columns.
    hours = [int(cell) for cell in row.cells if cell.isdecimal() and len(cell) <= 2]
    counting = len(hours) > 2 and hours == list(range(hours[0], hours[0] + len(hours)))
    return (
        words.names_time(name) or counting or (values.count("clock") > 2 and "date" not in values)
    )


def _is_units(row: Row) -> bool:
    units = sum(map(words.is_unit, row.cells))
    return units > row.filled / 2 and not row.has_values


def _is_mistyped_data(row: Row, column: int, usual: int) -> bool:
    full = usual > 1 and row.filled >= usual
    return (full or words.mostly_digits(row.cell(column))) and not row.is_detail
