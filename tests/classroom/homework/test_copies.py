import ast
import json
import re
import runpy

import nbformat
import pytest

from lecturekit.classroom._grading.master import HIDDEN, SOLUTION, read_master
from lecturekit.classroom._publishing.solutions import WRITTEN_STUB
from lecturekit.classroom.questions import ASSIGNMENTS
from tests.classroom.homework.course import COPY_PATHS, MASTER_PATHS, MASTERS, ROOT

each_assignment = pytest.mark.parametrize("hw", ASSIGNMENTS)


@pytest.fixture(scope="module")
def script():
    pytest.importorskip("nbgrader")
    return runpy.run_path(str(ROOT / "scripts" / "make_student_copies.py"))


def test_there_is_one_copy_for_each_master_and_nothing_else():
    assert list(MASTERS) == list(ASSIGNMENTS)
    assert sorted(ROOT.glob("notebooks/homework/*.ipynb")) == list(COPY_PATHS.values())


@each_assignment
def test_the_copy_is_not_stale(hw, script):
    stored = nbformat.read(COPY_PATHS[hw], 4)
    for cell in stored.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    assert stored == script["student_copy"](MASTER_PATHS[hw]), "run make_student_copies.py"


def test_wording_that_is_dropped_is_not_taken_for_a_students(script, tmp_path):
    master, copy = tmp_path / "master.ipynb", nbformat.read(COPY_PATHS["hw1"], 4)
    master.write_bytes(MASTER_PATHS["hw1"].read_bytes())
    copy.cells[0].source += "\nDue on Friday."
    nbformat.write(copy, tmp_path / "copy.ipynb")
    assert read_master(master).typed_lines("hw1-title", copy.cells[0].source) == "Due on Friday."
    script["record_earlier_lines"](master, tmp_path / "copy.ipynb")
    assert read_master(master).typed_lines("hw1-title", copy.cells[0].source) == ""


@pytest.mark.slow
def test_the_script_gives_the_same_bytes_again(script, tmp_path, monkeypatch):
    monkeypatch.setitem(script["store"].__globals__, "COPIES", tmp_path)
    script["store"](MASTER_PATHS["hw2"])
    again = (tmp_path / COPY_PATHS["hw2"].name).read_text("utf-8")
    assert again == COPY_PATHS["hw2"].read_text("utf-8")


def secret_lines(hw):
    for cell in MASTERS[hw].cells.values():
        parts = SOLUTION.findall(cell.source) + HIDDEN.findall(cell.source)
        if cell.cell_type == "markdown" and cell.id.endswith("-answer"):
            parts = [cell.source]
        yield from (line.strip() for line in "".join(parts).splitlines() if len(line.strip()) > 30)


@each_assignment
def test_no_solution_or_hidden_test_reaches_students(hw):
    cells = nbformat.read(COPY_PATHS[hw], 4).cells
    public = [cell.source for cell in cells]
    public += [path.read_text("utf-8") for path in ROOT.glob("lecturekit/classroom/**/*.py")]
    public = "\n".join(public)
    secrets = list(secret_lines(hw))
    assert len(secrets) > 40
    assert [line for line in secrets if line in public] == []
    assert not re.search("(BEGIN|END) (SOLUTION|HIDDEN)", json.dumps(cells))


@each_assignment
def test_every_answer_in_the_copy_is_empty(hw):
    for cell in nbformat.read(COPY_PATHS[hw], 4).cells:
        if cell.id.endswith("-answer") and cell.cell_type == "markdown":
            assert cell.source == WRITTEN_STUB
        elif cell.id.endswith("-answer"):
            for node in ast.parse(cell.source).body:
                if isinstance(node, ast.FunctionDef):
                    assert len(node.body) == 1 and ast.get_docstring(node)
                else:
                    assert node.value.value is None
        elif cell.id.endswith("-check"):
            assert re.fullmatch(r'hw\.check\("q\d"(, \w+)+\)', cell.source)


@each_assignment
def test_the_copy_is_stored_for_nbval_and_says_what_is_left(hw):
    code = [cell for cell in nbformat.read(COPY_PATHS[hw], 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not re.search("nbval[-_]", COPY_PATHS[hw].read_text("utf-8"), re.I)
    assert f"left to pass: {', '.join(ASSIGNMENTS[hw].checks)}." in code[-1].outputs[0].text


@each_assignment
def test_the_master_agrees_with_the_package_and_with_its_own_headings(hw):
    master, assignment = MASTERS[hw], ASSIGNMENTS[hw]
    assert tuple(master.written) == assignment.written
    assert sorted([*assignment.checks, *assignment.written]) == list(master.points)
    assert 5 <= len(master.points) <= 8
    assert sum(master.points.values()) == 100
    for question, points in master.points.items():
        heading = master.source(f"{question}-text").splitlines()[0]
        assert re.fullmatch(rf"## Question {question[1:]} · .* \({points} marks\)", heading)
    for question in assignment.checks:
        assert master.tests(question)[1].strip()
