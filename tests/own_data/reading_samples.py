"""Small simulated samples, and the ways in which people save them."""

import codecs
import csv
import datetime as dt
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd

_rng = np.random.default_rng(3)
_seconds = np.sort(_rng.integers(6 * 86_400, size=12))
# Midnight, noon and the hours after them are where 12-hour clocks go wrong.
_edges = [
    "2024-03-17 00:00:00",
    "2024-03-17 00:30:05",
    "2024-03-17 12:00:00",
    "2024-03-17 12:59:59",
]
STAMPS = (
    (pd.Timestamp("2024-03-10") + pd.to_timedelta(_seconds, "s"))
    .append(pd.to_datetime(_edges))
    .rename("time")
)
LOG = pd.DataFrame(
    {
        "caller": ["José", "Zoë", "Müller, A", "Bo"] * 4,
        "minutes": _rng.exponential(4, 16).round(2),
    },
    index=STAMPS,
)
COUNTS = pd.Series(
    _rng.poisson(1000, 72),
    pd.DatetimeIndex(pd.date_range("2024-03-12", periods=72, freq="h"), freq=None, name="time"),
    name="calls",
)


def rows_of(sample, *formats):
    """The header and the rows, with a column for each format of the time."""
    frame = pd.DataFrame(sample)
    formats = formats or ["%Y-%m-%d %H:%M:%S"]
    names = ["date", "time"] if len(formats) == 2 else ["start"]
    return [[*names, *frame.columns]] + [
        [*(stamp.strftime(form) if form else stamp for form in formats), *values]
        for stamp, *values in frame.itertuples()
    ]


def text(rows, delimiter=",", end="\n", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end, **options).writerows(rows)
    return out.getvalue()


def saved(rows, delimiter=",", encoding="utf-8", **options):
    return text(rows, delimiter, **options).encode(encoding)


def workbook(rows, **other_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in {**other_sheets, "data": rows}.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def each_cell(rows, change, kind=object):
    return [[change(cell) if isinstance(cell, kind) else cell for cell in row] for row in rows]


def aligned(rows):
    return "\n".join("".join(f"{cell!s:>36}" for cell in row) for row in rows).encode()


def with_total(rows, label):
    return [*rows, [label, *[""] * (len(rows[0]) - 2), sum(row[-1] for row in rows[1:])]]


def with_decimal_commas(rows):
    return each_cell(rows, lambda number: str(number).replace(".", ","), float)


def native(cell):
    """As a spreadsheet holds what was typed into it."""
    for kind in (dt.date, dt.time, dt.datetime):
        try:
            value = kind.fromisoformat(cell)
        except ValueError:
            continue
        return cell if getattr(value, "tzinfo", None) else value
    return cell


SAVED_AS = {
    "csv": saved,
    "tsv": lambda rows: saved(rows, "\t"),
    "pipes": lambda rows: saved(rows, "|"),
    "aligned": aligned,
    "gzip": lambda rows: gzip.compress(saved(rows)),
    "xlsx": lambda rows: workbook(each_cell(rows, native, str)),
    "xlsx as text": lambda rows: workbook(each_cell(rows, str)),
    "xlsx offset": lambda rows: workbook([[], *([None, *row] for row in rows)]),
    "xlsx after notes": lambda rows: workbook(rows, notes=[["Exported", "2024-04-01"]]),
    "byte-order mark": lambda rows: saved(rows, encoding="utf-8-sig"),
    "utf-16": lambda rows: saved(rows, "\t", "utf-16", end="\r\n"),
    "utf-16 big-endian": lambda rows: codecs.BOM_UTF16_BE + saved(rows, encoding="utf-16-be"),
    "utf-16 unmarked": lambda rows: saved(rows, encoding="utf-16-le"),
    "cp1252": lambda rows: saved(rows, encoding="cp1252"),
    "stray byte": lambda rows: saved(rows).replace("é".encode(), b"\xe9", 1),
    "old Mac line ends": lambda rows: saved(rows, end="\r"),
    "all quoted": lambda rows: saved(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda rows: saved(with_decimal_commas(rows), ";"),
    "quoted decimal commas": lambda rows: saved(with_decimal_commas(rows)),
    "thousands commas": lambda rows: saved(each_cell(rows, "{:,}".format, int)),
    "thousands points": lambda rows: saved(
        each_cell(rows, lambda n: f"{n:,}".replace(",", "."), int), ";"
    ),
    "thousands spaces": lambda rows: saved(
        each_cell(rows, lambda n: f"{n:,}".replace(",", "\u00a0"), int), ";"
    ),
    "sep line": lambda rows: b"sep=;\n" + saved(rows, ";"),
    "padded": lambda rows: saved(each_cell(rows, " {} ".format)),
    "trailing separator": lambda rows: saved([rows[0], *([*row, ""] for row in rows[1:])]),
    "title": lambda rows: saved([["Calls by time, March 2024"], [], *rows], ";"),
    "details": lambda rows: saved([["Report", "Calls"], ["2024-04-01", "export"], [], *rows]),
    "units": lambda rows: saved([rows[0], ["", *["(n)"] * (len(rows[0]) - 1)], *rows[1:]]),
    "empty rows": lambda rows: saved([*rows[:2], [], ["", ""], *rows[2:], [], [" "]]),
    "totals row": lambda rows: saved(with_total(rows, "TOTAL")),
    "unlabelled totals": lambda rows: saved(with_total(rows, "")),
    "footer": lambda rows: saved([*rows, [], ["Source: the switchboard"]]),
    "two files joined": lambda rows: saved([*rows[:3], rows[0], *rows[3:]]),
    "unsorted": lambda rows: saved([rows[0], *rows[2::2], *rows[1::2]]),
    "columns rotated": lambda rows: saved([[row[-1], *row[:-1]] for row in rows]),
    "upper case": lambda rows: saved([[name.upper() for name in rows[0]], *rows[1:]]),
}

TIME_FORMATS = [
    ("%Y-%m-%d %H:%M:%S",),
    ("%Y-%m-%dT%H:%M:%S.%f+02:00",),
    ("%Y-%m-%dT%H:%M:%SZ",),
    ("%Y/%m/%d %H:%M:%S -0500",),
    ("%Y%m%dT%H%M%S",),
    ("%d/%m/%Y %H:%M:%S",),
    ("%d.%m.%y %H:%M:%S",),
    ("%m/%d/%Y %I:%M:%S %p",),
    ("%m-%d-%Y, %I:%M:%S%p EST",),
    ("%d %b %Y %H:%M:%S",),
    ("%d-%b-%y %H:%M:%S",),
    ("%d/%b/%Y:%H:%M:%S +0000",),
    ("%A, %B %d, %Y at %I:%M:%S %p",),
    ("%a %b %d %H:%M:%S %Y",),
    ("%H:%M:%S %d/%m/%Y",),
    ("%Y-%m-%d", "%H:%M:%S"),
    ("%Y-%m-%d 00:00:00", "%H:%M:%S"),
    ("%m/%d/%Y", "%I:%M:%S %p"),
    ("%Y%m%d", "%H:%M:%S"),
]
