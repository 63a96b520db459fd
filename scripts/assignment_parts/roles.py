"""What each cell of a master is for, told from its text and its place."""

import ast
import re
from dataclasses import dataclass

from nbformat import NotebookNode

from lecturekit.classroom._grading.master import HEADING, field

from . import Refusal, where

LIKE_A_HEADING = re.compile(r"^#+ *Question *\d.*", re.M | re.I)
LIKE_A_MARKER = re.compile(r"^\W*(?:BEGIN|END)[ _]*(?:SOLUTION|HIDDEN|MARK SCHEME).*", re.M | re.I)
SOLUTION_MARKERS = ["### BEGIN SOLUTION", "### END SOLUTION"]
HIDDEN_MARKERS = ["### BEGIN HIDDEN TESTS", "### END HIDDEN TESTS"]
OPENING = {
    "student-id": r"^STUDENT_ID *=",
    "checks": r"^CHECKS *=",
    "setup": r"^hw *= *lk\.Homework\(",
}


@dataclass
class Part:
    """A cell, its question ("" outside them), and its role. A heading has the question's marks."""

    cell: NotebookNode
    question: str
    role: str
    marks: float = 0


def parts_of(cells: list[NotebookNode]) -> list[Part]:
    parts, question = [], ""
    for cell in cells:
        if cell.cell_type != "code" and (heading := _heading(cell.source)):
            question = f"q{heading[1]}"
            if any(part.question == question for part in parts):
                raise Refusal(f"{where(question)}: two headings have this number.")
            parts.append(Part(cell, question, "heading", ast.literal_eval(heading[2])))
            continue
        role = (
            _code_role(cell, question) if cell.cell_type == "code" else _text_role(cell, question)
        )
        if role == "summary" or (role == "text" and cell.source.startswith("## ")):
            question = ""
        if role in ("answer", "check") and not question:
            raise Refusal(
                f"The cell that begins {cell.source[:40]!r} is in no question. "
                "Put it under a heading like '## Question 3 · Title (15 marks)'."
            )
        parts.append(Part(cell, question, role))
    _check_opening(parts)
    for question in dict.fromkeys(part.question for part in parts if part.question):
        _settle_question([part for part in parts if part.question == question])
    return parts


def _heading(text: str) -> re.Match[str] | None:
    found, heading = LIKE_A_HEADING.findall(text), HEADING.match(text)
    if len(found) > bool(heading):
        raise Refusal(
            f"The heading {found[-1]!r} must be the first line of its cell, "
            "and read like '## Question 3 · Title (15 marks)'."
        )
    return heading


def _markers(cell: NotebookNode) -> list[str]:
    return [line.strip(" \n") for line in LIKE_A_MARKER.findall(cell.source)]


def _text_role(cell: NotebookNode, question: str) -> str:
    if not _markers(cell):
        # The written answers of hw1 to hw6 are known by their metadata, and have no markers.
        known = field(cell.metadata, "nbgrader", "solution") and not cell.source.startswith("## ")
        return "answer" if known else "text"
    lines = cell.source.strip().splitlines()
    if not _markers(cell) == [lines[0], lines[-1]] == SOLUTION_MARKERS:
        raise Refusal(
            f"{where(question)}: a model answer fills a cell of its own, whose first line is "
            "'### BEGIN SOLUTION' and whose last is '### END SOLUTION'."
        )
    return "answer"


def _code_role(cell: NotebookNode, question: str) -> str:
    source, markers = cell.source, _markers(cell)
    try:
        ast.parse(source)
    except SyntaxError as error:
        raise Refusal(
            f"{where(question)}: {(error.text or '').strip()!r} is not plain Python. "
            "A master cannot use % or ! commands."
        ) from None
    if markers and markers == SOLUTION_MARKERS * (len(markers) // 2):
        return "answer"
    if markers not in ([], HIDDEN_MARKERS):
        raise Refusal(
            f"{where(question)}: a cell has the markers {markers}. An answer needs exactly "
            f"{SOLUTION_MARKERS}, and its check, in another cell, {HIDDEN_MARKERS}."
        )
    if markers or re.search(r"^[^#\n]*\bhw\.check\(", source, re.M):
        return "check"
    if source.startswith("if hw.passed("):
        return "demo"
    if re.search(r"^[^#\n]*\bhw\.passed\(", source, re.M):
        raise Refusal(
            f"{where(question)}: 'if hw.passed(...):' must be the first line of its cell."
        )
    if source.strip() == "hw.summary()":
        return "summary"
    return next((role for role, line in OPENING.items() if re.search(line, source, re.M)), "given")


def _check_opening(parts: list[Part]) -> None:
    code = [part for part in parts if part.cell.cell_type == "code"]
    opening = [part for part in code if part.role in OPENING]
    roles = [part.role for part in opening]
    first = opening == code[: len(opening)] and not any(part.question for part in opening)
    if not first or roles not in (list(OPENING), ["student-id", "setup"]):
        raise Refusal(
            "The first three code cells must set STUDENT_ID, then PARAMETERS and CHECKS, then "
            "hw = lk.Homework(...), above the questions, as in instructor/template.ipynb."
        )
    if not re.fullmatch(r'STUDENT_ID = "" *(#.*)?', opening[0].cell.source.strip()):
        raise Refusal('The first code cell must be STUDENT_ID = "" alone, or students get your id.')
    if not any(part.question for part in parts):
        raise Refusal("No cell begins with a heading like '## Question 1 · Title (15 marks)'.")


def _settle_question(parts: list[Part]) -> None:
    heading, name = parts[0], where(parts[0].question)
    if _markers(heading.cell):
        raise Refusal(f"{name}: move the model answer out of the heading's cell, into its own.")
    if not heading.marks:
        raise Refusal(f"{name}: give it more than 0 marks.")
    answers = [part for part in parts if part.role == "answer"]
    if len(answers) != 1:
        raise Refusal(
            f"{name} has {len(answers)} answer cells. It needs one, with the answer between "
            "'### BEGIN SOLUTION' and '### END SOLUTION'."
        )
    order = [part.role for part in parts if part.role in ("answer", "check")]
    if answers[0].cell.cell_type == "code":
        if order != ["answer", "check"]:
            raise Refusal(
                f"{name}: its answer is code, so one cell with hw.check(...) must follow."
            )
    elif "check" in order:
        raise Refusal(
            f"{name}: a written answer has no check. Make the code a question of its own."
        )
    elif not any(part.role == "demo" for part in parts):
        # The marker sees the output of a written question's last code cell.
        for part in [part for part in parts if part.role == "given"][-1:]:
            part.role = "demo"
