"""The students' copy of a master, and what keeps it from giving an answer away."""

import copy
import json
import tempfile

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from nbgrader import preprocessors

from lecturekit.classroom._grading.master import SOLUTION, Master, question_of
from lecturekit.classroom._publishing.solutions import CODE_STUB, WRITTEN_STUB, gives_away

from . import Refusal, where

# A shorter line may well recur by chance.
TELLING_LENGTH = 30


def student_copy(master: NotebookNode) -> NotebookNode:
    """The master without its solutions and hidden tests, not yet run."""
    notebook = copy.deepcopy(master)
    typed_id = next(cell for cell in notebook.cells if cell.id.endswith("-student-id"))
    prompt = typed_id.source
    for step in (
        preprocessors.LockCells(),
        # nbgrader's own stub raises, which would stop an unanswered copy part-way.
        preprocessors.ClearSolutions(code_stub={"python": CODE_STUB}, text_stub=WRITTEN_STUB),
        preprocessors.ClearHiddenTests(),
        preprocessors.ClearOutput(),
        preprocessors.CheckCellMetadata(),
    ):
        notebook, _ = step.preprocess(notebook, {})
    typed_id.source = prompt
    for cell in notebook.cells:
        cell.source = cell.source.rstrip()
        cell.metadata.pop("lecturekit", None)
        if cell.id.endswith("-answer"):
            cell.pop("attachments", None)
    return notebook


def refuse_leaks(master: Master, notebook: NotebookNode) -> None:
    public = "\n".join(cell.source for cell in notebook.cells)
    for cell in notebook.cells:
        place = where(question_of(cell.id))
        if gives_away("copy.ipynb", json.dumps({"cells": [cell]}).encode()):
            raise Refusal(
                f"{place}: publish would take a cell for a solution. An answer cell must end with "
                "'### END SOLUTION', and outside the markers return nothing and assign only None."
            )
        if not cell.id.endswith("-answer"):
            continue
        source = master.cells[cell.id].source
        for line in "".join(SOLUTION.findall(source) or [source]).splitlines():
            if len(line.strip()) > TELLING_LENGTH and line.strip() in public:
                raise Refusal(
                    f"{place}: students can read this line of the solution elsewhere in their "
                    f"copy: {line.strip()!r}. A check should reach the answer by another route."
                )


def run_unanswered(notebook: NotebookNode) -> None:
    """Store the output of a blank copy, which nbval compares."""
    metadata = nbformat.from_dict(notebook.metadata)
    client = NotebookClient(notebook, coalesce_streams=True, record_timing=False)
    try:
        with tempfile.TemporaryDirectory() as folder:
            client.execute(cwd=folder)
    except CellExecutionError as error:
        cell = [cell for cell in notebook.cells if cell.get("execution_count")][-1]
        raise Refusal(
            f"{where(question_of(cell.id))}: the unanswered copy stops with {error.ename}: "
            f"{error.evalue}. Set each numeric answer to None above '### BEGIN SOLUTION', and "
            "begin a cell that uses an answer with 'if hw.passed(...):'."
        ) from None
    notebook.metadata = metadata
