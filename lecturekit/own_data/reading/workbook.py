"""The sheets of an xlsx workbook as CSV text, so that one reader serves both."""

import csv
import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Sequence

from python_calamine import CalamineError, CalamineWorkbook

from ..._decoding import plain
from .source import refuse_past

MAX_UNPACKED_BYTES = 500_000_000
MAX_SHEET_CELLS = 50_000_000
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d')
_ROW_NUMBER = re.compile(rb'row [^>]*?\br="(\d+)"')


def is_workbook(raw: bytes) -> bool:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or password-protected workbook; save it as xlsx or CSV")
    return raw.startswith(b"PK\x03\x04")


def sheets_as_csv(raw: bytes, sheet: str | None, decimal: str) -> dict[str, bytes]:
    try:
        _check_size(raw)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = [name for name in book.sheet_names if sheet is None or _same(name, sheet)]
        if not names:
            raise ValueError(f"there is no sheet {sheet!r}; sheet= takes one of {book.sheet_names}")
        return {
            name: _as_csv(book.get_sheet_by_name(name).to_python(skip_empty_area=False), decimal)
            for name in names
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"the workbook is damaged ({error}); save it again") from None


def _same(name: str, other: str) -> bool:
    return name.strip().casefold() == other.strip().casefold()


def _check_size(raw: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError("this zip file is not an xlsx workbook; unpack it, or save it as xlsx")
        unpacked = sum(part.file_size for part in archive.infolist())
        refuse_past(MAX_UNPACKED_BYTES, unpacked, "bytes in an unpacked workbook")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                cells = _cells_spanned(archive.read(name))
                refuse_past(
                    MAX_SHEET_CELLS, cells, "cells from A1 to a sheet's last row and column"
                )


def _cells_spanned(sheet: bytes) -> int:
    """A sheet is loaded as a full rectangle, so one stray far cell can exhaust the memory."""
    columns = 26
    for letters in set(_FAR_COLUMN.findall(sheet)):
        number = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
        columns = max(columns, number)
    return columns * max(map(int, _ROW_NUMBER.findall(sheet)), default=0)


def _as_csv(rows: Sequence[Sequence[object]], decimal: str) -> bytes:
    # Midnight comes back as a bare date; among time stamps it is a time stamp.
    stamped = {i for row in rows[:1000] for i, cell in enumerate(row) if type(cell) is dt.datetime}
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_as_text(cell, i in stamped, decimal) for i, cell in enumerate(row)] for row in rows
    )
    return plain(text.getvalue()).replace("\0", "").encode()


def _as_text(cell: object, stamped: bool, decimal: str) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else str(cell).replace(".", decimal)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if stamped and type(cell) is dt.date:
        return f"{cell} 00:00:00"
    return str(cell)
