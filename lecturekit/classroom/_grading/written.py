"""written.csv, on which the marker marks the written answers. Rows are only ever added to it."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from .._publishing.solutions import WRITTEN_STUB
from ..questions.parameters import canonical_id
from .files import digest
from .master import Master, Outcome, question_of
from .sheets import Row, Sheets, label, mark_in
from .submissions import Cell, Submission, written_answer

COLUMNS = ("question", "student", "mark", "out_of", "comment", "answer")


@dataclass(frozen=True)
class _Entry:
    student: str
    outcome: Outcome


class WrittenMarks:
    def __init__(self, output: Path, master: Master, sheets: Sheets) -> None:
        self.path, self.master, self.sheets = output / "written.csv", master, sheets
        self.entries: dict[str, _Entry] = {}
        self.former_names: set[str] = set()
        for line, row in sheets.rows(self.path, COLUMNS):
            where, key = f"{self.path}, line {line}", label(row["answer"])
            question = key.partition("-")[0]
            if question not in master.written or key in self.entries:
                raise ValueError(
                    f"{where}: each row needs its own `answer` code, unchanged, "
                    "and a comment with a comma needs quotes"
                )
            mark = mark_in(row["mark"], master.points[question], where)
            self.entries[key] = _Entry(row["student"], Outcome(mark, row["comment"]))

    def add_rows(self, batch: list[Submission]) -> None:
        """A row for each new answer. Rows already there are kept, whatever has become of them."""
        rows: list[Row] = []
        self.former_names = {canonical_id(entry.student) for entry in self.entries.values()}
        self.former_names -= {submission.student for submission in batch}
        for question in self.master.written:
            for submission in batch:
                key = self.key(submission, question)
                if key and key not in self.entries:
                    self.entries[key] = _Entry(submission.student, Outcome(None, ""))
                    cells = (question, submission.student, "", f"{self.master.points[question]:g}")
                    rows.append(dict(zip(COLUMNS, (*cells, "", key), strict=True)))
        self.sheets.append(self.path, COLUMNS, rows)

    def outcomes(self, submission: Submission) -> dict[str, Outcome]:
        keys = {question: self.key(submission, question) for question in self.master.written}
        return {
            question: self.entries[key].outcome if key else Outcome(0, "Not answered.")
            for question, key in keys.items()
        }

    def key(self, submission: Submission, question: str) -> str:
        """Follows the text and the other files, so a changed answer is marked anew.

        Empty if there is neither. A row is still found if it was made under another name for the
        same file, as when --id-pattern is dropped; by release 0.2.0, which read no other files;
        or by 0.1.0, which read only the text cells.
        """
        answer = written_answer(submission, self.master, question)
        if not answer and not (submission.beside and submission.work):
            return ""
        others = Cell("files", " ".join(sorted({file.digest for file in submission.beside})))
        path = canonical_id(submission.file)
        students = [submission.student, *sorted(n for n in self.former_names if _is_in(n, path))]
        keys = [
            _key(question, student, cells)
            for student in students
            for cells in ([*answer, others], answer, _text_cells(submission, question))
        ]
        known = [key for key in keys if key in self.entries]
        marked = [key for key in known if self.entries[key].outcome != Outcome(None, "")]
        return (marked or known or keys)[0]


def _is_in(name: str, path: str) -> bool:
    return name in path and bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", path))


def _key(question: str, student: str, answer: list[Cell]) -> str:
    """No spreadsheet reads it as a number."""
    text = json.dumps([student, [(c.source, c.attachments) for c in answer]], sort_keys=True)
    return f"{question}-{digest(text.encode())[:10]}"


def _text_cells(submission: Submission, question: str) -> list[Cell]:
    cells = [
        Cell(cell.kind, cell.source.replace(WRITTEN_STUB, "").strip(), cell.attachments)
        for name, group in submission.work.items()
        if question_of(name) == question
        for position, cell in enumerate(group)
        if cell.role != "edited"
        and (cell.kind != "code" or (position == 0 and cell.role == "answer"))
    ]
    return [cell for cell in cells if cell.source]
