"""The sheets of an xlsx workbook as CSV text, so that one reader serves both."""

import csv
import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from ..._decoding import plain
from .source import refuse_past

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

MAX_UNPACKED_BYTES = 500_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_EMPTY_CELLS = 3_000_000
_LAST_DATE = 2_958_465  # 31 December 9999
# A cell that is only formatted has no content, and costs nothing.
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>(?!\s*</)"""
)
_FORMATTED_NUMBER = re.compile(rb'<c r="(\w+)" s="[1-9]\d*"(?: t="n")?><v>(-?\d[\d.eE+-]*)<')
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^>]*?\bt=["'])e(?=["'])""")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, RuntimeError, KeyError)


def is_workbook(raw: bytes) -> bool:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or password-protected workbook; save it as xlsx or CSV")
    return raw.startswith(b"PK\x03\x04")


def sheets_as_csv(raw: bytes, sheet: str | None, decimal: str) -> dict[str, bytes]:
    """The sheet that is named, or else all that are not hidden."""
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ImportError:
        raise ValueError(
            "an Excel workbook needs python-calamine, which this Python lacks, as it does in a "
            "browser; save the sheet as CSV, and use that file"
        ) from None
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise ValueError(
                    "this zip file is not an xlsx workbook; unpack it, or save it as xlsx"
                )
            unpacked = sum(part.file_size for part in archive.infolist())
            refuse_past(MAX_UNPACKED_BYTES, unpacked, "bytes in an unpacked workbook")
            parts = _sheet_parts(archive, sheet)
            contents = {part: archive.read(part) for part in parts.values()}
            for name, part in parts.items():
                _check_extent(name, contents[part])
            if any(b't="e"' in xml or b"t='e'" in xml for xml in contents.values()):
                raw = _with_errorsas_text(archive, contents)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return {
            name: _as_csv(_values(book, name, contents[part]), decimal)
            for name, part in parts.items()
        }
    except BaseException as error:
        if isinstance(error, (*_DAMAGE, CalamineError)) or _is_panic(error):
            raise ValueError(f"the workbook is damaged ({error}); save it again") from None
        raise


def _is_panic(error: BaseException) -> bool:
    """Rust's panics are not Exceptions, and their class cannot be imported."""
    return type(error).__name__ == "PanicException"


def _sheet_parts(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, str]:
    """Where in the archive each sheet to be read is kept."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts, shown = {}, []
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        fields = {key.rpartition("}")[2]: value for key, value in sheet.attrib.items()}
        target = targets[fields["id"]]
        parts[fields["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
        if fields.get("state", "visible") == "visible":
            shown.append(fields["name"])
    if wanted is not None:
        shown = [name for name in parts if name.strip().casefold() == wanted.strip().casefold()]
    if not shown:
        raise ValueError(f"there is no sheet {wanted!r}; sheet= takes one of {list(parts)}")
    return {name: parts[name] for name in shown}


def _check_extent(name: str, xml: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray far cell can exhaust the memory."""
    filled, lowest, widest = 0, (0, b""), (0, b"", b"")
    for cell in _FILLED_CELL.finditer(xml):
        letters, row = cell.groups()
        filled += 1
        lowest = max(lowest, (int(row), letters))
        widest = max(widest, (len(letters), letters.upper(), row))
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(widest[1][::-1]))
    cells = columns * lowest[0]
    if cells > MAX_EMPTY_CELLS + 20 * filled:
        far = dict.fromkeys([f"{lowest[1].decode()}{lowest[0]}", (widest[1] + widest[2]).decode()])
        limit = f", past the limit of {MAX_SHEET_CELLS:,} cells" * (cells > MAX_SHEET_CELLS)
        raise ValueError(
            f"sheet {name!r} is nearly empty but reaches cell {' and '.join(far)}{limit}; "
            "delete what lies outside the table, or copy the table to a new workbook"
        )
    refuse_past(MAX_SHEET_CELLS, cells, "cells from A1 to a sheet's last row and column")


def _with_errorsas_text(archive: zipfile.ZipFile, sheets: dict[str, bytes]) -> bytes:
    """Calamine reads #DIV/0! as an empty cell. As text, it is reported like any bad value."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as mended:
        for part in dict.fromkeys(archive.namelist()):
            xml = _ERROR_TYPE.sub(rb"\1str", sheets[part]) if part in sheets else archive.read(part)
            mended.writestr(part, xml)
    return copy.getvalue()


def _values(book: "CalamineWorkbook", name: str, xml: bytes) -> Sequence[Sequence[object]]:
    try:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except BaseException as error:
        if not isinstance(error, OverflowError) and not _is_panic(error):
            raise
    numbers = _FORMATTED_NUMBER.findall(xml)
    large = [cell.decode() for cell, value in numbers if abs(float(value)) > _LAST_DATE]
    raise ValueError(
        f"sheet {name!r} has a date or a duration that is too large to be one"
        f"{f', perhaps in cell {large[0]}' if large else ''}; correct it, or save the sheet as CSV"
    )


def _as_csv(rows: Sequence[Sequence[object]], decimal: str) -> bytes:
    # Midnight comes back as a bare date; among time stamps it is a time stamp.
    stamped = {i for row in rows[:1000] for i, cell in enumerate(row) if type(cell) is dt.datetime}
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [as_text(cell, i in stamped, decimal) for i, cell in enumerate(row)] for row in rows
    )
    return plain(text.getvalue()).replace("\0", "").encode()


def as_text(cell: object, stamped: bool = False, decimal: str = ".") -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else str(cell).replace(".", decimal)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if stamped and type(cell) is dt.date:
        return f"{cell} 00:00:00"
    return str(cell)
