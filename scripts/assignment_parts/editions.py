"""Keeping a changed master able to grade the copies that students already have."""

import re

from nbformat import NotebookNode

from lecturekit.classroom._grading.master import Master, question_of

from . import Refusal, where
from .rehearsal import answer_names, parameter_lists


def refuse_breaks(master: Master, earlier: Master, moved: list[str]) -> None:
    """``moved`` holds the ids that answer cells had, and have no longer."""
    changes = [f"{where(question_of(name))} has a new number" for name in moved]
    for question in master.points | earlier.points:
        if _terms(master, question) != _terms(earlier, question):
            changes.append(f"{where(question)} is new, is gone, or has other marks or answers")
    for name, cell in earlier.cells.items():
        if name not in master.cells and cell.cell_type == "code":
            changes.append(f"{where(question_of(name))}, a given cell is gone")
    before, now = parameter_lists(earlier), parameter_lists(master)
    changes += [f"The values of {name} differ" for name in before if before[name] != now.get(name)]
    if changes:
        raise Refusal(
            f"{changes[0]}, so work on the present students' copy would be marked wrongly. "
            "Undo that, or add --draft if no student has this assignment yet."
        )


def _terms(master: Master, question: str) -> tuple[float | None, list[str]]:
    answers = answer_names(master, question) if question in master.coding else []
    return master.points.get(question), answers


def answer_ids(notebook: NotebookNode, assignment: str) -> list[tuple[str, NotebookNode]]:
    pattern = rf"{assignment}-q\d+-answer"
    return [(cell.id, cell) for cell in notebook.cells if re.fullmatch(pattern, cell.get("id", ""))]


def record_earlier_lines(master: Master, earlier: Master) -> None:
    """So that the grader does not take an older copy's wording for something a student typed."""
    for name, cell in master.cells.items():
        if name in earlier.cells and not name.endswith("-answer"):
            dropped = master.typed_lines(name, earlier.cells[name].source).splitlines()
            if lines := [line.strip() for line in dropped if line.strip()]:
                cell.metadata.setdefault("lecturekit", {})
                own = cell.metadata["lecturekit"]
                own["earlier_lines"] = own.get("earlier_lines", []) + lines
