"""Numbers with a decimal point or comma and thousands marks, decided once for a column."""

import re

import numpy as np
import pandas as pd

from ..._validate import Floats
from .cells import MISSING, NUMBER, Mask, Shapes, Texts
from .table import Table

_USUAL_MARK = {",": ".", ";": ","}  # by delimiter
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def read_numbers(table: Table, column: int, *, whole: bool = False) -> Floats:
    """NaN where a value is missing. With ``whole``, 1.000 may well be a thousand."""
    values = table.columns[column]
    if values.dtype.kind == "i" or (values.dtype.kind == "f" and not whole):
        table.reject(column, np.isinf(values), "is not a finite number")
        return values.astype(float)
    codes, cells = pd.factorize(table.text(column))
    shapes = Shapes(cells)
    missing = np.array([shape.casefold() in MISSING for shape in shapes.shapes])[shapes.codes]
    fits = {
        mark: np.array([bool(pattern.fullmatch(s)) for s in shapes.shapes])[shapes.codes] | missing
        for mark, pattern in NUMBER.items()
    }
    table.reject(column, ~(fits["."] | fits[","])[codes], "is not a number; correct or empty it")
    mark = table.decimal or _decimal_mark(table, column, cells, fits, whole)
    table.reject(column, ~fits[mark][codes], f"does not fit the column's decimal mark {mark!r}")
    numbers = np.full(len(cells), np.nan)
    if not missing.all():
        plain = str.maketrans(mark, ".", " '’" + ".,".replace(mark, ""))
        numbers[~missing] = "\0".join(cells[~missing]).translate(plain).split("\0")
    table.reject(column, np.isinf(numbers)[codes], "is not a finite number")
    return numbers[codes]


def _decimal_mark(
    table: Table, column: int, cells: Texts, fits: dict[str, Mask], whole: bool
) -> str:
    if not (fits["."] & fits[","]).all():
        return max(fits, key=lambda mark: fits[mark].sum())
    marked = [cell for cell in cells if ("." in cell or "," in cell) and cell != "."]
    if not marked:
        return "."
    # Every mark has three digits after it: 1.234 is about one, or over a thousand.
    example = marked[0]
    mark = "." if "." in example else ","
    other = ".,".replace(mark, "")
    if not all(map(_THOUSANDS_OR_DECIMAL.fullmatch, marked)):
        return mark  # as in 0.125
    usual = _USUAL_MARK.get(table.delimiter)
    if usual == mark or (not whole and mark == "." and usual is None):
        return mark
    name = table.quoted_name(column)
    all_round = all(cell.endswith(mark + "000") for cell in cells if cell)
    if usual == "." or (usual and whole and not all_round):
        table.note(
            f"In {name}, {example} was read as {example.replace(mark, '')}; decimal= changes that."
        )
        return other
    if not whole and mark == ".":
        table.note(f"In {name}, the point of {example} was read as a decimal point.")
        return mark
    table.reject(
        column,
        table.text(column) == example,
        "may have a decimal mark or a thousands mark",
        {"a thousands mark": {"decimal": other}, "a decimal mark": {"decimal": mark}},
    )
    return mark
