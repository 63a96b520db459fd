"""overrides.csv, in which the marker sets any mark. Rows are only ever added to it."""

import difflib
import math
from pathlib import Path

from .master import Master
from .reports import Override, shown
from .sheets import Row, Sheets, as_typed, in_ascii, label, mark_in, number

COLUMNS = ("student", "question", "mark", "reason")
FROM_MARKS = "Changed in the table of marks."


def read(
    output: Path, master: Master, sheets: Sheets, students: list[str]
) -> dict[str, dict[str, Override]]:
    """By student, then by question or "total". Of two rows for one mark, the later counts."""
    path, limits = output / "overrides.csv", _limits(master)
    overrides: dict[str, dict[str, Override]] = {student: {} for student in students}
    for line, row in sheets.rows(path, COLUMNS):
        where, question = f"{path}, line {line}", label(row["question"])
        question = f"q{question}" if question.isdigit() else question
        if question not in limits:
            raise ValueError(f"{where}: the question must be one of {', '.join(limits)}")
        mark = mark_in(row["mark"], limits[question], where)
        if mark is None:
            continue
        if not row["reason"].strip():
            raise ValueError(f"{where}: give a reason, which the student will see")
        student = _find(row["student"], students)
        if student is None:
            nearest = difflib.get_close_matches(label(row["student"]), students, 1, 0)
            raise ValueError(
                f"{where}: no one student is called {row['student']!r}; copy the name from the "
                f"first column of marks.csv, as in {nearest[0]!r}, and keep --roster if you used it"
            )
        overrides[student][question] = Override(mark, row["reason"])
    return overrides


def typed_into_marks(
    output: Path, master: Master, sheets: Sheets, last: dict[str, Row]
) -> list[Row]:
    """The marks in marks.csv that are not the ``last`` ones written there, as overrides."""
    path, limits, rows = output / "marks.csv", _limits(master), []
    try:
        table = sheets.rows(path, ("student", *limits))
    except ValueError:
        # It has been made into something else, and is set aside whole.
        return []
    for line, row in table:
        student = _find(row["student"], list(last))
        if student is None:
            continue
        typed = {
            question: mark_in(row[question], most, f"{path}, line {line}")
            for question, most in limits.items()
        }
        changed = [q for q in typed if typed[q] not in (None, number(last[student][q]))]
        # A total that was only brought into line must go on following the marks.
        *parts, total = [math.nan if mark is None else mark for mark in typed.values()]
        if "total" in changed[1:] and math.isclose(total, sum(parts)):
            changed.remove("total")
        rows += [
            dict(zip(COLUMNS, (student, question, shown(typed[question]), FROM_MARKS), strict=True))
            for question in changed
        ]
    return rows


def _limits(master: Master) -> dict[str, float]:
    return master.points | {"total": master.out_of}


def _find(cell: str, students: list[str]) -> str | None:
    if label(cell) in students:
        return label(cell)
    alike = [one for one in students if as_typed(cell) in (as_typed(one), as_typed(in_ascii(one)))]
    return alike[0] if len(alike) == 1 else None
