"""Work handed in under format 1 must be gradable by every later release.

format_1.json records that format: its cells, its marks, one student's numbers, and her answers,
with the numeric ones typed in. Never regenerate it. If a test here fails, undo the change, or make
it a new assignment.
"""

import hashlib
import json
import shutil
from pathlib import Path

import nbformat
import pytest

from lecturekit.classroom._grading import execution, submissions
from tests.classroom.homework.course import COPY_PATHS, MASTERS, homework
from tests.classroom.homework.handing_in import (
    feedback,
    grade,
    graded,
    notebook,
    rows,
    save,
    zipped,
)

FROZEN = json.loads(Path(__file__).with_name("format_1.json").read_text("utf-8"))
each_assignment = pytest.mark.parametrize("hw", FROZEN)


def digest(parameters):
    text = json.dumps(parameters, default=list, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@each_assignment
def test_cells_marks_and_metadata_are_unchanged(hw):
    copy = nbformat.read(COPY_PATHS[hw], 4)
    assert copy.metadata.lecturekit == {"assignment": hw, "format": 1}
    assert [cell.metadata.nbgrader.grade_id for cell in copy.cells] == FROZEN[hw]["cells"].split()
    assert [cell.id for cell in copy.cells] == FROZEN[hw]["cells"].split()
    assert MASTERS[hw].points == FROZEN[hw]["points"]


@each_assignment
def test_parameters_are_unchanged(hw):
    assert digest(homework(hw, "ab1234").parameters) == FROZEN[hw]["choices"]
    for topic, values in FROZEN[hw]["given"].items():
        assert vars(homework(hw, "ab1234").given(topic)) == values


@pytest.mark.slow
@each_assignment
def test_a_format_1_submission_gets_full_marks_in_a_real_kernel(hw, tmp_path):
    cells = [
        {"cell_type": "code", "metadata": {"nbgrader": {"grade_id": name}}, "source": source}
        for name, source in FROZEN[hw]["answers"].items()
    ]
    path = tmp_path / "old.ipynb"
    path.write_text(json.dumps({"cells": cells, "metadata": {"lecturekit": {"format": 1}}}))
    outcomes = execution.execute(MASTERS[hw], submissions.read("ab1234", path, MASTERS[hw]), 120)
    expected = {name.split("-")[1] for name in FROZEN[hw]["answers"]}
    assert {q: one.mark for q, one in outcomes.items()} == {
        q: FROZEN[hw]["points"][q] for q in expected
    }


@pytest.mark.slow
def test_a_folder_graded_by_release_0_1_keeps_its_marks(tmp_path):
    """graded_by_0_1/ is that release's output for these two notebooks, with a marker's typing."""
    folder, answers = (
        tmp_path / "in",
        {k[4:].replace("-", "_"): v for k, v in FROZEN["hw1"]["answers"].items()},
    )
    texts = {
        "q2_answer": "By lack of memory, $e^{-λτ}$.",
        "q7_answer": "Records are evenly spread.",
    }
    comment = {"q2_answer": [nbformat.v4.new_code_cell("# That release did not see this.")]}
    save(notebook("ab1234", after=comment, **answers, **texts), folder / "ab1234.ipynb")
    save(
        notebook("ab1234", q2_answer="Condition on the first car.", **answers),
        folder / "cd5678.ipynb",
    )
    old = Path(__file__).with_name("graded_by_0_1")
    shutil.copytree(old, graded(folder))
    (graded(folder) / "runs").rename(graded(folder) / ".hw1-runs")

    marks = grade(folder)
    for row in rows(old / "marks.csv"):
        student = row["student"]
        assert list(marks[student]) == list(row)
        assert [marks[student][q] for q in MASTERS["hw1"].points] == [
            row[q] for q in MASTERS["hw1"].points
        ]
    assert (marks["ab1234"]["total"], marks["cd5678"]["total"]) == ("92.5", "53")
    assert "Très bien" in feedback(folder, "ab1234")
    assert (
        (graded(folder) / "written.csv").read_bytes().endswith((old / "written.csv").read_bytes())
    )
    # The 5 was typed into marks.csv after that release's last run.
    assert [list(row.values())[:3] for row in rows(graded(folder) / "overrides.csv")] == [
        ["cd5678", "q3", "5"]
    ]


@pytest.mark.slow
def test_a_folder_graded_by_release_0_2_keeps_its_marks(tmp_path):
    """graded_by_0_2/ is that release's output for this download, with a marker's typing."""
    answers = {k[4:].replace("-", "_"): v for k, v in FROZEN["hw1"]["answers"].items()}
    ann = notebook("ab1234", q2_answer="By lack of memory: ![](q2.png)", **answers)
    sam = notebook("cd5678", q2_answer="Condition on the first car.", q2_text=None, **answers)
    files = {
        "leeann_11_501_hw1.ipynb": ann,
        "leeann_11_502_q2.png": b"picture",
        "raysam_LATE_12_503_hw1.ipynb": sam,
        "wuli_13_504_hw1.pdf": b"%PDF",
    }
    download = zipped(tmp_path / "in.zip", files)
    old, new = Path(__file__).with_name("graded_by_0_2"), graded(download)
    shutil.copytree(old, new)
    (new / "runs").rename(new / ".hw1-runs")

    marks = grade(download, "--roster", old / "roster.csv")
    for row in rows(old / "marks.csv"):
        assert marks[row["student"]] | {"notes": ""} == row | {"notes": ""}
    for name in ("upload.csv", "overrides.csv"):
        assert (new / name).read_bytes() == (old / name).read_bytes()
    assert (new / "written.csv").read_bytes().startswith((old / "written.csv").read_bytes())
    assert "Très bien" in feedback(download, "leeann_11")
    assert not (new / "kept").exists()
