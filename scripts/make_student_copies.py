"""Make notebooks/homework/ from the masters: python scripts/make_student_copies.py [MASTER ...]

Each copy is run unanswered and stored with its output, so that nbval can compare it.
A line that a new copy no longer has is recorded in the master, so that the grader does not take
it for something typed by a student who has the older copy.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbgrader import preprocessors

from lecturekit.classroom._grading.master import read_master
from lecturekit.classroom._publishing.solutions import CODE_STUB, WRITTEN_STUB

ROOT = Path(__file__).resolve().parent.parent
MASTERS = ROOT / "instructor" / "masters"
COPIES = ROOT / "notebooks" / "homework"


def student_copy(master: Path) -> NotebookNode:
    """The master without its solutions and hidden tests, not yet run."""
    notebook = nbformat.read(master, 4)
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
    return notebook


def record_earlier_lines(master: Path, earlier_copy: Path) -> None:
    notebook, current = nbformat.read(master, 4), read_master(master)
    earlier = {cell.id: cell.source for cell in nbformat.read(earlier_copy, 4).cells}
    for cell in notebook.cells:
        dropped = current.typed_lines(cell.id, earlier.get(cell.id, ""))
        if dropped and not cell.id.endswith("-answer"):
            known = cell.metadata.setdefault("lecturekit", {}).get("earlier_lines", [])
            lines = [line.strip() for line in dropped.splitlines() if line.strip()]
            cell.metadata["lecturekit"]["earlier_lines"] = known + lines
            nbformat.write(notebook, master)


def store(master: Path) -> None:
    if (COPIES / master.name).exists():
        record_earlier_lines(master, COPIES / master.name)
    notebook = student_copy(master)
    metadata = nbformat.from_dict(notebook.metadata)
    NotebookClient(notebook, coalesce_streams=True, record_timing=False).execute()
    notebook.metadata = metadata
    COPIES.mkdir(exist_ok=True)
    nbformat.write(notebook, COPIES / master.name)
    print(f"Stored {master.name}")


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or sorted(MASTERS.glob("*.ipynb")):
        store(path)
