"""Giving a master what its author never types: ids, nbgrader's metadata, its name and folding."""

import ast
import itertools
import re
from collections.abc import Iterator

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell

import lecturekit as lk
from lecturekit.classroom._grading.master import FORMAT, Master, field
from lecturekit.classroom.questions import ASSIGNMENTS

from . import Refusal
from .roles import OPENING, Part, parts_of

FOLDED_TITLE = "# @title Your numbers and the checks. Run this cell; edits to it are not graded."
# The same for every author, whatever their own kernel is called.
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def label(notebook: NotebookNode, assignment: str) -> Master:
    """Change the notebook in place. Doing so a second time changes nothing."""
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    parts = parts_of(notebook.cells)
    _define_homework(parts, assignment)
    marks = {part.question: part.marks for part in parts if part.role == "heading"}
    for part, name in zip(parts, _names(parts), strict=True):
        _label_cell(part, f"{assignment}-{name}", marks.get(part.question, 0))
    title = parts[0].cell
    title.source = re.sub(r"^# Homework \d+", f"# Homework {assignment[2:]}", title.source)
    notebook.cells = [part.cell for part in parts]
    notebook.nbformat_minor = 5
    own = {"assignment": assignment, "format": FORMAT}
    notebook.metadata = from_dict(METADATA | {"lecturekit": own})
    return Master(assignment, {cell.id: cell for cell in notebook.cells})


def _define_homework(parts: list[Part], assignment: str) -> None:
    """Write the call of lk.Homework, with the name and the written questions."""
    setup = next(part for part in parts if part.role == "setup")
    source = setup.cell.source
    statement = next(
        one for one in ast.parse(source).body if re.match(OPENING["setup"], ast.unparse(one))
    )
    old_call = ast.get_source_segment(source, statement)
    if not any(part.role == "checks" for part in parts):
        lender = re.search(r"hw\d+|$", old_call)[0]
        if lender not in ASSIGNMENTS:
            raise Refusal("Add a cell with PARAMETERS and CHECKS, as in instructor/template.ipynb.")
        if lender == assignment:
            return
        parts.insert(parts.index(setup), Part(new_code_cell(_borrowing(lender)), "", "checks"))
    written = ", ".join(
        f'"{part.question}"'
        for part in parts
        if part.role == "answer" and part.cell.cell_type != "code"
    )
    arguments = [f'"{assignment}"', "STUDENT_ID", "parameters=PARAMETERS", "checks=CHECKS"]
    lines = "".join(f"    {argument},\n" for argument in [*arguments, f"written=[{written}]"])
    source = source.replace(old_call, f"hw = lk.Homework(\n{lines})").rstrip()
    # The grader learns from the saved output of `hw` which id the notebook was run under.
    setup.cell.source = source if source.endswith("\nhw") else f"{source}\nhw"


def _borrowing(lender: str) -> str:
    """A cell for a copy of a master whose parameters and checks are in the package."""
    lines = ["import lecturekit as lk", "", f'{lender} = lk.Homework("{lender}")']
    for kind in ("parameters", "checks"):
        keys = getattr(lk.Homework(lender), kind)
        entries = [f'    "{key}": {lender}.{kind}["{key}"],' for key in keys]
        lines += [f"{kind.upper()} = {{", *entries, "}"]
    return "\n".join(lines)


def _names(parts: list[Part]) -> list[str]:
    """A cell of which there can be only one is named by its role. Any other keeps its name."""
    names = {k: name for k, part in enumerate(parts) if (name := _fixed_name(part))}
    # A pasted cell has the grade_id of its original, but a new id. So ids have first claim.
    for candidates in (_by_id, _by_grade_id, _fresh_names):
        for k, part in enumerate(parts):
            free = (name for name in candidates(part) if name not in names.values())
            if k not in names and (name := next(free, None)):
                names[k] = name
    return [names[k] for k in range(len(parts))]


def _fixed_name(part: Part) -> str | None:
    if part.role in OPENING:
        return part.role
    role = {"heading": "text", "answer": "answer", "check": "check"}.get(part.role)
    return role and f"{part.question}-{role}"


def _by_id(part: Part) -> list[str]:
    return _if_still_apt(part.cell.get("id"), part)


def _by_grade_id(part: Part) -> list[str]:
    return _if_still_apt(field(part.cell.metadata, "nbgrader", "grade_id"), part)


def _if_still_apt(old: str | None, part: Part) -> list[str]:
    place = part.question or r"(?!q\d)[a-z]+"
    apt = rf"{place}(-\d+)?-{part.role}"
    if not part.question:
        apt += {"text": "|title|rules|hand-in", "summary": "|summary"}.get(part.role, "")
    match = re.fullmatch(rf"hw\d+-({apt})", old or "")
    return [match[1]] if match else []


def _fresh_names(part: Part) -> Iterator[str]:
    place, text = part.question or "general", part.cell.source
    usual = {"# ": "title", "## Before": "rules", "## Hand in": "hand-in", "hw.summary": "summary"}
    if not part.question and part.role in ("text", "summary"):
        yield from (name for start, name in usual.items() if text.startswith(start))
    yield f"{place}-{part.role}"
    yield from (f"{place}-{number}-{part.role}" for number in itertools.count(2))


def _label_cell(part: Part, name: str, marks: float) -> None:
    cell = part.cell
    graded = part.role == "check" or (part.role == "answer" and cell.cell_type != "code")
    typed_in = part.role in ("answer", "student-id")
    nbgrader = {"grade": graded, "grade_id": name, "locked": not typed_in, "solution": typed_in}
    nbgrader |= {"schema_version": 3, "task": False} | ({"points": marks} if graded else {})
    # Earlier wording belongs to the cell that was handed out under this name, not to a copy of it.
    if field(cell.metadata, "nbgrader", "grade_id") != name:
        cell.metadata.get("lecturekit", {}).pop("earlier_lines", None)
    if not cell.metadata.get("lecturekit"):
        cell.metadata.pop("lecturekit", None)
    cell.id, cell.metadata["nbgrader"] = name, from_dict(nbgrader)
    cell.metadata.pop("execution", None)
    if cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None
    if part.role == "checks":
        cell.metadata.update(from_dict({"jupyter": {"source_hidden": True}, "cellView": "form"}))
        if not cell.source.startswith("# @title"):
            cell.source = f"{FOLDED_TITLE}\n{cell.source}"
    elif typed_in:
        for folding in ("jupyter", "cellView"):
            cell.metadata.pop(folding, None)
