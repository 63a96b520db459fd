"""A master notebook, and what a question can come to."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

# The layout of a homework notebook. Every later release must still grade this one.
FORMAT = 1
HIDDEN = re.compile(r"^### BEGIN HIDDEN TESTS$(.*?)^### END HIDDEN TESTS$", re.M | re.S)
SOLUTION = re.compile(r"### BEGIN SOLUTION(.*?)### END SOLUTION", re.S)
HEADING = re.compile(r"## Question ([1-9]\d*)\b.*\((\d+(?:\.\d+)?) marks?\) *$", re.M)
PREPARE = "put it in instructor/masters/ and run python scripts/make_student_copies.py on it"


@dataclass(frozen=True)
class Output:
    """Something that a cell showed: text, or a PNG picture in base 64."""

    text: str = ""
    picture: str = ""


@dataclass(frozen=True)
class Outcome:
    """A mark of None is a written answer that awaits its marker."""

    mark: float | None
    remark: str
    note: str = ""
    outputs: tuple[Output, ...] = ()


@dataclass(frozen=True)
class Master:
    assignment: str
    cells: dict[str, NotebookNode]

    def source(self, name: str) -> str:
        """The setup includes the cell of parameters and checks, if the master has its own."""
        parts = ["checks", name] if name == "setup" and self.has_own_checks else [name]
        return "\n".join(self.cells[f"{self.assignment}-{part}"].source for part in parts)

    @property
    def has_own_checks(self) -> bool:
        return f"{self.assignment}-checks" in self.cells

    @cached_property
    def points(self) -> dict[str, float]:
        return {
            question_of(name): cell.metadata.nbgrader.points
            for name, cell in self.cells.items()
            if field(cell.metadata, "nbgrader", "grade")
        }

    @property
    def out_of(self) -> float:
        return sum(self.points.values())

    @cached_property
    def coding(self) -> list[str]:
        return [q for q in self.points if f"{self.assignment}-{q}-check" in self.cells]

    @cached_property
    def written(self) -> list[str]:
        return [question for question in self.points if question not in self.coding]

    def tests(self, question: str) -> tuple[str, str]:
        """The visible and the hidden part of a question's check cell."""
        source = self.source(f"{question}-check")
        return HIDDEN.sub("", source), "".join(HIDDEN.findall(source))

    def handed_out(self, name: str) -> str:
        """The source of a cell in the students' copy, apart from the placeholder."""
        cell = self.cells[name]
        if name.endswith("-answer") and cell.cell_type != "code":
            return ""
        return SOLUTION.sub("", HIDDEN.sub("", cell.source))

    def typed_lines(self, name: str, source: str) -> str:
        """The lines of a student's cell that no copy had when it was handed out."""
        # Only the master's checks count, so no copy of them is ever a student's work.
        if name.endswith("-checks"):
            return ""
        earlier = field(self.cells[name].metadata, "lecturekit", "earlier_lines") or []
        known = {line.strip() for line in [*self.handed_out(name).splitlines(), *earlier]} - {""}
        lines = [line for line in source.splitlines() if line.strip() not in known]
        return "\n".join(lines).strip("\n").rstrip()

    def demo(self, question: str) -> str | None:
        """The name of the cell whose output a written answer discusses."""
        answer = self.cells[f"{self.assignment}-{question}-answer"]
        owner = field(answer.metadata, "lecturekit", "output_of") or question
        name = f"{self.assignment}-{owner}-demo"
        return name if name in self.cells else None


def question_of(cell_name: str) -> str:
    """Cells are named like hw1-q3-answer. One outside the questions gives no text."""
    match = re.search(r"-(q\d+)-", cell_name)
    return match[1] if match else ""


def field(value: Any, *keys: str) -> Any:
    """A nested entry of JSON that may have any shape, or None."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def read_master(path: Path) -> Master:
    try:
        notebook = nbformat.reads(path.read_text("utf-8-sig"), 4)
        names = [field(c.metadata, "nbgrader", "grade_id") or c.id for c in notebook.cells]
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not an nbgrader notebook: {error!s:.100}") from None
    assignment = field(notebook.metadata, "lecturekit", "assignment")
    if not any(HIDDEN.search(c.source) or SOLUTION.search(c.source) for c in notebook.cells):
        raise ValueError(f"{path} is not a master; use one from instructor/masters/")
    if f"{assignment}-setup" not in names:
        raise ValueError(f"{path} is not a master yet; {PREPARE}")
    if field(notebook.metadata, "lecturekit", "format") != FORMAT:
        raise ValueError(f"{path} is from another release of lecturekit; use this release's master")
    master = Master(assignment, dict(zip(names, notebook.cells, strict=True)))
    if master.has_own_checks and _edited_since_prepared(master, names):
        raise ValueError(f"{path} has cells or marks that its students' copy lacks; {PREPARE}")
    for name, cell in zip(names, notebook.cells, strict=True):
        if names.count(name) > 1:
            raise ValueError(f"{path} has two cells with the grade_id {name}; delete one")
        points = field(cell.metadata, "nbgrader", "points")
        if field(cell.metadata, "nbgrader", "grade") and not isinstance(points, int | float):
            raise ValueError(f"{path} gives no points for {name}")
    return master


def _edited_since_prepared(master: Master, names: list[str]) -> bool:
    headings = (HEADING.match(cell.source) for cell in master.cells.values())
    marks = {f"q{heading[1]}": float(heading[2]) for heading in headings if heading}
    unnamed = [
        name
        for name, cell in master.cells.items()
        if cell.source.strip() and not name.startswith(f"{master.assignment}-")
    ]
    return bool(unnamed) or len(set(names)) < len(names) or marks != master.points
