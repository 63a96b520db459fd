"""Taking from a notebook only what the student wrote, wherever they wrote it."""

import ast
import json
import re
import warnings
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from .._publishing.solutions import CODE_STUB, WRITTEN_STUB
from ..questions.parameters import canonical_id
from . import master as masters
from . import naming
from .files import File
from .master import FORMAT, Master, Output, question_of
from .systems import Attempt

LONGEST_OUTPUT = 5000
MOST_OUTPUTS = 12
NOT_GRADED = "Not graded"


@dataclass(frozen=True)
class Cell:
    """Of an edited cell, ``typed`` holds the lines that were not handed out."""

    kind: str
    source: str
    attachments: Any = None
    role: Literal["answer", "added", "edited"] = "answer"
    typed: str = ""
    outputs: tuple[Output, ...] = ()


@dataclass(frozen=True)
class Submission:
    """``work`` holds the student's cells, under the name of the master cell they are or follow.

    ``student`` names the row, and ``numbers`` is the id whose parameters are used. ``shown`` is
    the saved output of the master's cells, made under the id ``ran_as``. The student is told the
    ``notes``; the ``flags`` may name a classmate, so only the marker is. ``beside`` holds the
    other files that were handed in. A ``held`` submission has no total until the marker sets one.
    """

    student: str
    numbers: str = ""
    file: str = ""
    work: dict[str, list[Cell]] = field(default_factory=dict)
    typed_id: str = ""
    ran_as: str | None = None
    shown: dict[str, tuple[Output, ...]] = field(default_factory=dict)
    attempt: Attempt | None = None
    name: str = ""
    late: str = ""
    notes: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    beside: tuple[File, ...] = ()
    held: bool = False

    def noting(self, *notes: str) -> "Submission":
        return replace(self, notes=(*self.notes, *filter(None, notes)))

    def flagging(self, flag: str) -> "Submission":
        return replace(self, flags=(*self.flags, flag))

    def holding(self, flag: str) -> "Submission":
        return replace(self.flagging(flag), held=True)


def read(student: str, file: File | Path, master: Master) -> Submission:
    def refused(reason: str) -> Submission:
        return Submission(student, student, notes=(f"{NOT_GRADED}: {reason}.",))

    # Plain JSON, not nbformat: a notebook that breaks the schema can still be graded.
    try:
        notebook = json.loads(file.read_bytes())
        names = [naming.by_label(raw, master) for raw in notebook["cells"]]
        declared = masters.field(notebook, "metadata", "lecturekit", "assignment")
        labelled = 2 * len(set(names)) > len(master.cells)
        unlabelled = not labelled and declared in (None, master.assignment)
        guessed = naming.by_text(notebook["cells"], master) if unlabelled else {}
        cells = [
            (names[position] or guessed.get(position), _cell(raw))
            for position, raw in enumerate(notebook["cells"])
        ]
    except OSError as error:
        return refused(f"the file cannot be read, as {error.strerror or error}")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return refused("the file is not a readable notebook")
    version = masters.field(notebook, "metadata", "lecturekit", "format")
    if isinstance(version, int) and version > FORMAT:
        return refused("the notebook is from a later release of lecturekit")
    if not any(name for name, _ in cells):
        return refused(f"the notebook is not a copy of {master.assignment}")

    work: dict[str, list[Cell]] = defaultdict(list)
    shown = {}
    place = f"{master.assignment}-setup"
    for name, cell in cells:
        if name is None:
            work[place].append(replace(cell, role="added"))
            continue
        place = name
        if name.endswith("-answer"):
            work[name].append(cell)
            continue
        shown[name] = cell.outputs
        if typed := master.typed_lines(name, _without_id(name, cell.source)):
            work[name].append(replace(cell, role="edited", typed=typed))
    ran_as = _ran_as(shown.get(f"{master.assignment}-setup", ()))
    typed_id = _typed_id(cells) or ran_as or ""
    work = dict(work) or {place: []}
    notes = _misplaced(work, master)
    if guessed:
        notes += ("The cells had lost their labels, and were matched by their text.",)
    return Submission(student, student, "", work, typed_id, ran_as, shown, notes=notes)


def written_answer(submission: Submission, master: Master, question: str) -> list[Cell]:
    """All that was typed within a written question, less the placeholder."""
    cells = [
        replace(cell, source=(cell.typed or cell.source).replace(WRITTEN_STUB, "").strip())
        for name, group in submission.work.items()
        if question_of(name) == question
        for cell in group
    ]
    return [cell for cell in cells if cell.source]


def stray_text(work: dict[str, list[Cell]], master: Master) -> list[tuple[str, Cell]]:
    """What is in no written answer and is not run, or is typed into a locked cell, by place."""
    return [
        (name, replace(cell, source=cell.typed or cell.source))
        for name, group in work.items()
        if question_of(name) not in master.written
        for cell in group
        if cell.source.strip()
        and (cell.kind != "code" or cell.role == "edited" or _is_only_comments(cell))
    ]


def is_attempted(submission: Submission, master: Master) -> bool:
    return any(
        master.typed_lines(name, cell.source).replace(WRITTEN_STUB, "").strip()
        not in ("", CODE_STUB)
        for name, group in submission.work.items()
        for cell in group
        if question_of(name)
    )


def parsed(source: str) -> ast.Module | None:
    """The syntax tree of a cell, without its magics and shell commands."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(re.sub(r"(?m)^([ \t]*)[%!].*", r"\1pass", source))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _is_only_comments(cell: Cell) -> bool:
    lines = cell.source.strip().splitlines()
    return cell.role == "added" and all(line.strip()[:1] in ("", "#") for line in lines)


def _misplaced(work: dict[str, list[Cell]], master: Master) -> tuple[str, ...]:
    notes = []
    for name, cell in stray_text(work, master):
        where = question_of(name) or name.removeprefix(f"{master.assignment}-")
        if cell.role == "edited" and name.endswith("-check"):
            notes.append(f"The check of {where} differs from the master's, which was used.")
        elif cell.role == "edited" and cell.kind == "code":
            notes.append(f"Code typed into the cell {name} was kept and run.")
        else:
            notes.append(f"Text typed at {where}, in no written answer, was kept for the marker.")
    for name, group in work.items():
        if question_of(name) in master.written and any(
            cell.role == "edited" or (cell.role == "added" and cell.kind == "code")
            for cell in group
            if cell.source.strip()
        ):
            notes.append(f"Work typed outside the answer cell of {question_of(name)} joins it.")
    return tuple(dict.fromkeys(notes))


def _text(value: Any) -> str:
    # A lone surrogate is valid JSON, but cannot be written out again.
    return "".join(value).encode(errors="replace").decode()


def _cell(raw: Any) -> Cell:
    kind, source = str(raw["cell_type"]), _text(raw["source"])
    try:
        outputs = [_output(saved) for saved in raw.get("outputs", [])[:MOST_OUTPUTS]]
    except (TypeError, AttributeError, LookupError):
        outputs = []
    return Cell(kind, source, raw.get("attachments"), outputs=tuple(outputs))


def _output(saved: Any) -> Output:
    data = saved.get("data", {})
    if "image/png" in data:
        return Output(picture=_text(data["image/png"]))
    error = f"{saved['ename']}: {saved['evalue']}" if "ename" in saved else ""
    text = _text(saved.get("text") or data.get("text/plain") or error)
    return Output(text if len(text) <= LONGEST_OUTPUT else f"{text[:LONGEST_OUTPUT]}\n[and more]")


def _without_id(name: str, source: str) -> str:
    """Filling in the id is no edit."""
    if not name.endswith("-student-id"):
        return source
    return re.sub(r"""(?m)^STUDENT_ID *= *("[^"\n]*"|'[^'\n]*'|[^;\n]*) *(#.*)?$""", "", source)


def _typed_id(cells: list[tuple[str | None, Cell]]) -> str:
    """The id that the last call of Homework gets, as far as it can be told without running."""
    assigned, used = "", ""
    for _, cell in cells:
        if cell.kind != "code" or not re.search("STUDENT_ID|Homework", cell.source):
            continue
        if (tree := parsed(cell.source)) is None:
            match = re.search(r"""^\s*STUDENT_ID\s*=\s*["'“‘]?([^"'”’#\n]*)""", cell.source, re.M)
            assigned = match[1] if match else assigned
            continue
        for statement in tree.body:
            match statement:
                case ast.Assign([ast.Name("STUDENT_ID")], value):
                    assigned = _literal(value)
                case ast.Assign([ast.Name("hw")], ast.Call(ast.Attribute(_, "Homework"), [_, id_])):
                    used = assigned if ast.unparse(id_) == "STUDENT_ID" else _literal(id_)
    return canonical_id(_text(used or assigned))


def _literal(value: ast.expr) -> str:
    match value:
        case ast.Constant(str() | int() as literal):
            return str(literal)
        # The quotes were forgotten.
        case ast.Name(word):
            return word
    return ""


def _ran_as(outputs: tuple[Output, ...]) -> str | None:
    for output in outputs:
        if match := re.fullmatch(r"\S+ (?:for student (.+)|with practice .*)", output.text):
            return canonical_id(match[1] or "")
    return None
