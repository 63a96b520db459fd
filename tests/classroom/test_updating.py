import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from lecturekit._version import __version__
from lecturekit.classroom.cli import main
from lecturekit.classroom.course import notebook_folder, notebook_names

ROOT = Path(__file__).resolve().parents[2]
NAME, BESIDE = "01_a.ipynb", f"01_a-{__version__}.ipynb"


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Installs a course of one notebook of one cell."""
    installed = tmp_path / "installed"
    installed.mkdir()
    for module in ("course", "_updating"):
        monkeypatch.setattr(f"lecturekit.classroom.{module}.notebook_folder", lambda: installed)
    return lambda text: nbformat.write(new_notebook(cells=[new_code_cell(text)]), installed / NAME)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "course"


def start(folder, *options):
    assert main(["start", str(folder), "--no-launch", *options]) == 0


def texts(folder):
    return {p.name: nbformat.read(p, 4).cells[0].source for p in folder.glob("*.ipynb")}


def change_first_cell(path, **changes):
    notebook = nbformat.read(path, 4)
    notebook.cells[0].update(changes)
    notebook.cells.append(new_code_cell())
    nbformat.write(notebook, path)


def test_a_notebook_that_was_only_run_is_replaced_on_request(release, folder, capsys):
    release("old")
    start(folder)
    change_first_cell(folder / NAME, execution_count=1, outputs=[new_output("stream", text="7")])
    as_run = (folder / NAME).read_bytes()
    release("new")
    start(folder)
    assert texts(folder) == {NAME: "old"} and "--update" in capsys.readouterr().out
    start(folder, "--update")
    assert texts(folder) == {NAME: "new"}
    assert (folder / ".lecturekit/replaced" / NAME).read_bytes() == as_run


@pytest.mark.parametrize(
    "edit", [{"source": "mine"}, {"metadata": {"slideshow": {"slide_type": "skip"}}}]
)
def test_an_edited_notebook_gets_each_new_edition_beside_it_once(edit, release, folder):
    release("old")
    start(folder)
    change_first_cell(folder / NAME, **edit)
    mine = (folder / NAME).read_bytes()
    start(folder, "--update")
    assert set(texts(folder)) == {NAME}
    release("new")
    start(folder, "--update")
    start(folder, "--update")
    assert set(texts(folder)) == {NAME, BESIDE} and texts(folder)[BESIDE] == "new"
    change_first_cell(folder / BESIDE, source="mine too")
    release("newer")
    start(folder, "--update")
    assert texts(folder)[BESIDE] == "mine too" and "newer" in texts(folder).values()
    assert (folder / NAME).read_bytes() == mine


@pytest.mark.parametrize("recorded", [True, False])
def test_nothing_is_said_of_a_notebook_that_was_only_run(recorded, release, folder, capsys):
    release("old")
    start(folder)
    change_first_cell(folder / NAME, execution_count=1, outputs=[new_output("stream", text="7")])
    if not recorded:
        shutil.rmtree(folder / ".lecturekit")
    start(folder)
    assert NAME not in capsys.readouterr().out


def test_nothing_is_said_again_once_the_new_edition_is_beside_it(release, folder, capsys):
    release("old")
    start(folder)
    change_first_cell(folder / NAME, source="mine")
    release("new")
    start(folder, "--update")
    assert BESIDE in capsys.readouterr().out
    start(folder, "--update")
    start(folder)
    assert NAME not in capsys.readouterr().out


@pytest.mark.parametrize("damage", ["", "[]", '{"01_a.ipynb": 3}'])
def test_a_damaged_record_loses_nothing(damage, release, folder):
    release("old")
    start(folder)
    (folder / ".lecturekit/editions.json").write_text(damage)
    release("new")
    start(folder, "--update")
    assert texts(folder) == {NAME: "old", BESIDE: "new"}


def test_a_folder_from_the_first_release_is_brought_up_to_date(folder, tmp_path):
    archive = ["git", "-C", ROOT, "archive", "-o", tmp_path / "old.zip", "0b311ca:notebooks"]
    if not shutil.which("git") or subprocess.run(archive, capture_output=True).returncode:
        pytest.skip("this copy of the project lacks the first release's commit")
    shutil.unpack_archive(tmp_path / "old.zip", folder)
    for path in folder.rglob("*.ipynb"):
        change_first_cell(path)
    worked = folder / "homework/hw1_point_processes.ipynb"
    change_first_cell(worked, source="mine")
    mine = worked.read_bytes()
    start(folder, "--update")
    assert worked.read_bytes() == mine
    for name in notebook_names():
        path = folder / name
        path = path.with_stem(f"{path.stem}-{__version__}") if path == worked else path
        assert path.read_bytes() == (notebook_folder() / name).read_bytes()
