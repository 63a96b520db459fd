import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from lecturekit.display.explorer import WIDGET_VIEW

ROOT = Path(__file__).resolve().parents[2]
LECTURES = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_lecture = pytest.mark.parametrize("path", LECTURES, ids=lambda path: path.stem)

NO_NETWORK = """
import socket
def refuse(*args, **kwargs):
    raise OSError("a lecture must not use the network")
socket.socket.connect = socket.getaddrinfo = refuse
"""


@each_lecture
def test_runs_offline_and_every_control_reaches_its_ends(path):
    notebook = nbformat.read(path, 4)
    expected = sum("lk.explore(" in cell.source for cell in notebook.cells if "outputs" in cell)
    sweep = f"""
import runpy
tools = runpy.run_path({str(Path(__file__).with_name("sweep.py"))!r})
for explorer in tools["explorers"](Out):
    tools["sweep"](explorer)
print(len(tools["explorers"](Out)))
"""
    notebook.cells.insert(0, nbformat.v4.new_code_cell(NO_NETWORK))
    notebook.cells.append(nbformat.v4.new_code_cell(sweep))
    NotebookClient(notebook).execute(cwd=str(path.parent))
    assert int(notebook.cells[-1].outputs[-1].text) == expected >= 1


@each_lecture
def test_is_stored_ready_to_read_and_to_check(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    # nbval does not compare a cell that has no execution count.
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in notebook.metadata
    assert not re.search("nbval[-_]", path.read_text("utf-8"), re.I)
    assert all("slideshow" in cell.metadata for cell in notebook.cells)
    for output in (output for cell in code for output in cell.outputs):
        assert WIDGET_VIEW not in output.get("data", {})
        assert output.get("name") != "stderr", output.text


@pytest.mark.parametrize("path", LECTURES[1:], ids=lambda path: path.stem)
def test_follows_the_skeleton(path):
    cells = nbformat.read(path, 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for part in ("Goals", "## Summary", "## Exercises", "## Further reading"):
        assert part in prose
    assert prose.count("<summary>Solution") == prose.count("### Exercise") >= 3
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 5


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("notebooks/**/*.ipynb")), ids=lambda path: path.stem
)
def test_links_work_in_a_students_copy(path):
    cells = nbformat.read(path, 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    prose = re.sub(r"\$\$.*?\$\$|\$.*?\$", "", prose, flags=re.S)
    targets = re.findall(r"\]\((?!https://|#)([^)#]+)", prose)
    copied = set(ROOT.glob("notebooks/**/*.ipynb"))
    assert [name for name in targets if (path.parent / name).resolve() not in copied] == []
