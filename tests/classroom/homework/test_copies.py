import ast
import json
import re

import nbformat
import pytest

from lecturekit.classroom._grading.master import HIDDEN, SOLUTION, read_master
from lecturekit.classroom._publishing.solutions import WRITTEN_STUB
from tests.classroom.homework.course import (
    ALL_MASTER_PATHS,
    COPY_PATHS,
    MASTER_PATHS,
    MASTERS,
    ROOT,
    homework,
    script,
)

each_assignment = pytest.mark.parametrize("hw", MASTERS)


def test_there_is_one_copy_for_each_master_and_nothing_else():
    copies = sorted(ROOT.glob("notebooks/homework/hw*.ipynb"))
    assert [path.name for path in copies] == [path.name for path in ALL_MASTER_PATHS]


@pytest.mark.parametrize("path", ALL_MASTER_PATHS, ids=lambda path: path.stem)
def test_the_copy_is_not_stale(path):
    stored, master = nbformat.read(script().COPIES / path.name, 4), nbformat.read(path, 4)
    for cell in stored.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    script().labels.label(master, script().assignment_of(path))
    assert stored == script().copies.student_copy(master), "run make_student_copies.py"
    assert list(read_master(path).cells) == [cell.id for cell in stored.cells]


@pytest.mark.slow
def test_the_script_gives_the_same_bytes_again(tmp_path, monkeypatch):
    master = tmp_path / MASTER_PATHS["hw3"].name
    master.write_bytes(MASTER_PATHS["hw3"].read_bytes())
    monkeypatch.setattr(script(), "MASTERS", tmp_path)
    monkeypatch.setattr(script(), "COPIES", tmp_path / "copies")
    script().store(master)
    again = (tmp_path / "copies" / master.name).read_text("utf-8")
    assert again == COPY_PATHS["hw3"].read_text("utf-8")
    assert master.read_bytes() == MASTER_PATHS["hw3"].read_bytes()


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
    assert len(secrets) > 20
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
    assert f"left to pass: {', '.join(MASTERS[hw].coding)}." in code[-1].outputs[0].text


@each_assignment
def test_the_master_agrees_with_its_checks_and_with_its_own_headings(hw, capsys):
    master, assignment = MASTERS[hw], homework(hw, "ab1234")
    assignment.summary()
    assert capsys.readouterr().out.endswith(f"no check: {', '.join(master.written)}.\n")
    assert list(assignment.checks) == master.coding
    assert 5 <= len(master.points) <= 8
    assert sum(master.points.values()) == 100
    for question, points in master.points.items():
        heading = master.source(f"{question}-text").splitlines()[0]
        assert re.fullmatch(rf"## Question {question[1:]} · .* \({points} marks\)", heading)
    for question in assignment.checks:
        assert master.tests(question)[1].strip()
