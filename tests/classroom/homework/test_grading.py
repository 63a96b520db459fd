"""A plain folder of unusual submissions, graded once in real kernels."""

import csv
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from lecturekit.classroom._grading import execution, saved_runs
from tests.classroom.homework.course import COPY_PATHS, MASTER_PATHS
from tests.classroom.homework.handing_in import (
    FULL,
    MASTER,
    feedback,
    grade,
    graded,
    notebook,
    rows,
    save,
    typed_numbers,
)

pytestmark = pytest.mark.slow


def contents(folder):
    return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in folder.rglob("*")}


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class") / "handed-in"
    # Right on the visible cases alone, which all have fewer than ten times.
    overfitted = MASTER.source("q6-answer").replace("ddof=1", "ddof=len(times) < 10")
    books = {
        "correct": notebook("correct", q2_answer="By lack of memory, $e^{-λτ}$."),
        "partial": notebook(
            "partial",
            answered=["q1", "q5"],
            q3_answer="no_wait, mean_wait = 0.5, 3",
            q6_answer=overfitted,
        ),
        "blank": nbformat.read(COPY_PATHS["hw1"], 4),
        "broken": notebook(
            "broken",
            q1_answer="def count_and_wait(gaps, t:\n",
            q3_answer="import os\nos._exit(1)",
            q5_answer=None,
            after={"q4_check": [new_code_cell("exit()"), new_code_cell("input()")]},
        ),
        "endless": notebook(
            "endless",
            q1_answer="def count_and_wait(gaps, t):\n    while True:\n        print(t)",
            q3_answer="import time\nwhile True:\n    try:\n        time.sleep(1)\n"
            "    except BaseException:\n        pass",
        ),
        "edited": notebook(
            "edited",
            q3_answer="no_wait, mean_wait = 0.5, 3",
            q3_check='print("q3: passed.")',
            q5_answer="shares, mean_stay = [1, 0, 0], 1",
            q5_check=None,
        ),
        "borrower": notebook(
            "correct",
            q3_answer=typed_numbers("hw1-q3", "correct"),
            q5_answer='hw = lk.Homework("hw1", "correct")\n' + typed_numbers("hw1-q5", "correct"),
        ),
        "untidy": notebook(
            "UNTIDY",
            setup="import math\n" + MASTER.source("setup"),
            q3_answer=typed_numbers("hw1-q3", "untidy") + " * math.cos(0)",
            q5_answer=None,
            q6_answer=MASTER.source("q6-answer").replace(
                "    edges =", "    np.log(0)\n    edges ="
            ),
            after={
                "q1_answer": [new_code_cell("stats = sum = 0\nopen('litter.txt', 'w').close()")],
                "q5_given": [new_code_cell(MASTER.source("q5-answer"))],
                "q7_answer": [new_markdown_cell("Written in a cell of my own.")],
            },
        ),
        "scattered": notebook(
            "scattered",
            answered=["q4"],
            student_id='import math\nSTUDENT_ID = "scattered"\n'
            'get_ipython().ast_node_interactivity = "none"',
            q1_check=MASTER.source("q1-answer").replace("count_and_wait", "mine")
            + '\nhw.check("q1", mine)',
            q3_given='road = hw.given("road")\n'
            + MASTER.source("q3-answer").replace("np.exp(", "math.exp("),
            q2_text=MASTER.source("q2-text") + "\n\nTyped under the question.",
            after={
                "q5_check": [new_code_cell(MASTER.source("q5-answer"))],
                "q6_answer": [new_code_cell(MASTER.source("q6-answer"))],
                "q7_answer": [new_code_cell("# Typed as a comment.")],
                "summary": [new_markdown_cell("A last word on question 2.")],
            },
        ),
        "wrong-sheet": nbformat.read(COPY_PATHS["hw2"], 4),
        "future": notebook("future"),
    }
    books["future"].metadata.lecturekit.format = 2
    next(c for c in books["edited"].cells if c.id == "hw1-q1-check").metadata.nbgrader.points = 90
    books["untidy"].metadata.kernelspec.name = "my-own-kernel"
    for student, book in books.items():
        save(book, folder / f"{student}.ipynb")
    save(notebook("renamed"), folder / "Renamed" / "work" / "my homework FINAL (2).ipynb")
    save(books["blank"], folder / "Renamed" / COPY_PATHS["hw1"].name)
    save(books["blank"], folder / ".ipynb_checkpoints" / "blank-checkpoint.ipynb")
    (folder / "corrupt.ipynb").write_bytes(COPY_PATHS["hw1"].read_bytes()[:999])
    (folder / "paper.pdf").write_bytes(b"%PDF-\xff\xfe")
    (folder / "absent").mkdir()
    (folder / "Grades.csv").write_text("student,mark")
    (folder / "desktop.ini").write_text("[.ShellClassInfo]")
    buggy = MASTER.source("q1-answer").replace("right", "left") + "\n# Why does this not work?"
    save(notebook("twice", answered=[], q1_answer=buggy), folder / "twice" / "first.ipynb")
    save(notebook("twice", answered=["q1"]), folder / "twice" / "second.ipynb")
    before = contents(folder)
    return folder, before, grade(folder)


# The questions that earn their marks, part of the notes, and part of the feedback.
EXPECTED = {
    "correct": (FULL, "", "q4: 20 out of 20\n\nCorrect."),
    "partial": (["q1", "q5"], "", "width 0.5: the index is not that of all complete windows."),
    "blank": ([], "gives no id", "q1: 0 out of 10\n\nNot answered."),
    "broken": (["q4", "q6"], "machine may be why", "SyntaxError"),
    "endless": (
        ["q4", "q5", "q6"],
        "why q1, q3",
        "q1: 0 out of 10\n\nThe code ran past the time limit",
    ),
    "edited": (["q1", "q4", "q6"], "check of q3 differs", "no_wait is off"),
    "borrower": (["q1", "q4", "q6"], "gives the id 'correct'", "numbers of borrower"),
    "scattered": (FULL, "answer to q5 was found outside", "q2: to be marked"),
    "twice": (["q1"], "Also handed in: twice/first.ipynb", "Several notebooks"),
    "untidy": (FULL, "typed into the cell hw1-setup", "q7: to be marked"),
    "renamed": (FULL, "Several notebooks", "Total: 65 out of 100"),
    "wrong-sheet": ([], "not a copy of hw1", "Not graded"),
    "future": ([], "later release", "Not graded"),
    "corrupt": ([], "not a readable notebook", "Not graded"),
    "paper": ([], "not a readable notebook", "Not graded"),
    "absent": ([], "no notebook", "Not graded"),
}


def test_each_submission_gets_its_mark_and_its_feedback(batch):
    folder, _, marks = batch
    assert list(marks) == sorted(EXPECTED)
    for student, (earned, note, remark) in EXPECTED.items():
        row, right = marks[student], {q: FULL[q] * (q in earned) for q in FULL}
        assert {q: float(row[q]) for q in FULL} == right, student
        assert float(row["code"]) == sum(right.values())
        assert note in row["notes"] if note else not row["notes"], student
        assert remark in feedback(folder, student)


def test_text_in_unexpected_cells_reaches_the_marker_beside_the_output(batch):
    pages = nbformat.read(graded(batch[0]) / "written.ipynb", 4).cells
    sources = [page.source for page in pages]
    assert {page.cell_type for page in pages} == {"markdown"}
    assert {"Typed under the question.", "A last word on question 2."} <= set(sources)
    figure = pages[sources.index("```\n# Typed as a comment.\n```") - 1]
    assert "The student's code gives this" in figure.source
    assert figure.attachments["1.png"]["image/png"].startswith("iVBOR")


def test_no_submission_is_changed(batch):
    folder, before, _ = batch
    assert contents(folder) == before


def test_feedback_holds_no_hidden_test_or_model_answer(batch):
    feedback = "".join(p.read_text("utf-8") for p in graded(batch[0]).glob("feedback/*"))
    secrets = [MASTER.tests(q)[1] for q in FULL]
    secrets += [MASTER.source(f"{q}-answer") for q in MASTER.written]
    for line in "\n".join(secrets).splitlines():
        assert len(line) < 15 or line.strip() not in feedback
    assert "assert" not in feedback.lower()


@pytest.fixture
def again(batch, tmp_path, monkeypatch):
    """A copy of the graded batch, less the two that always run again. Nothing else may."""
    unsure = shutil.ignore_patterns("broken.ipynb", "endless.ipynb")
    shutil.copytree(batch[0].parent, tmp_path / "class", ignore=unsure)
    monkeypatch.delattr(execution, "execute")
    return tmp_path / "class" / batch[0].name


@pytest.mark.parametrize("name", ["broken.ipynb", "endless.ipynb"])
def test_a_crash_or_a_time_out_is_never_reused(batch, again, name):
    shutil.copy(batch[0] / name, again)
    with pytest.raises(AttributeError, match="execute"):
        grade(again)


def enter_mark(folder, mark, comment=""):
    """As a European spreadsheet saves it."""
    sheet = rows(graded(folder) / "written.csv")
    sheet[0] |= {"mark": mark, "comment": comment}
    with (graded(folder) / "written.csv").open("w", encoding="cp1252", newline="") as file:
        writer = csv.DictWriter(file, sheet[0], delimiter=";")
        writer.writeheader()
        writer.writerows(sheet)


def test_written_answers_wait_for_their_marks(batch, again):
    first = batch[2]["correct"]
    assert (first["q2"], first["q7"], first["total"], first["to_mark"]) == ("", "0", "", "1")
    waiting = [row["student"] for row in rows(graded(again) / "written.csv")]
    assert waiting == ["correct", "scattered", "scattered", "untidy"]
    reading = nbformat.read(graded(again) / "written.ipynb", 4)
    nbformat.validate(reading)
    assert "Written in a cell of my own." in [cell.source for cell in reading.cells]

    enter_mark(again, "12,5", "Naïve; see (b).")
    row = grade(again)["correct"]
    assert (row["q2"], row["written"], row["total"], row["to_mark"]) == (
        "12.5",
        "12.5",
        "77.5",
        "0",
    )
    assert "Naïve; see (b)." in (graded(again) / "feedback" / "correct.md").read_text("utf-8")

    save(notebook("correct", q2_answer="Second thoughts."), again / "correct.ipynb")
    assert grade(again)["correct"]["q2"] == ""
    sheet = rows(graded(again) / "written.csv", "cp1252", ";")
    assert [row["mark"] for row in sheet] == ["12,5", "", "", "", ""]


@pytest.mark.parametrize("mark", ["21", "-1", "good", "nan"])
def test_a_bad_written_mark_is_refused(again, mark):
    enter_mark(again, mark)
    with pytest.raises(ValueError, match="line 2: the mark must be blank or from 0 to 20"):
        grade(again)


def test_ids_can_be_picked_out_of_longer_names(again):
    (again / "correct.ipynb").rename(again / "correct_late_8812_hw1.ipynb")
    assert grade(again, "--id-pattern", "^([^_]+)")["correct"]["code"] == "65"


def test_a_file_name_does_not_become_a_spreadsheet_formula(again):
    (again / "paper.pdf").rename(again / "=1+1.pdf")
    assert grade(again)["'=1+1"]["file"] == "'=1+1.pdf"


def test_a_changed_check_is_run_again(again, tmp_path, monkeypatch):
    package = tmp_path / "lecturekit"
    shutil.copytree(saved_runs.PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(saved_runs, "PACKAGE", package)
    assert grade(again)["correct"]["code"] == "65"
    check = package / "classroom" / "questions" / "point_processes.py"
    check.write_bytes(check.read_bytes().replace(b"2000", b"3000"))
    with pytest.raises(AttributeError, match="execute"):
        grade(again)


def test_bad_arguments_are_refused(again, tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "marks.csv").write_text("my own")
    for folder, options, message in [
        (tmp_path / "nowhere", [], "not a folder"),
        (tmp_path / "empty", [], "holds no notebooks"),
        (again, ["--output", again / "out"], "inside one another"),
        (again, ["--output", tmp_path / "mine"], "holds other files"),
        (again, ["--timeout", 0], "--timeout"),
        (again, ["--jobs", 0], "--jobs"),
        (again, ["--encoding", "klingon"], "--encoding"),
        (again, ["--column", "hw1"], "needs --roster"),
        (again, ["--id-pattern", "("], "not a regular expression"),
        (again, ["--id-pattern", "x"], "needs brackets"),
        (again, ["--id-pattern", r"(\d+)"], "no student id"),
    ]:
        with pytest.raises(ValueError, match=message):
            grade(folder, *options)
    for master, message in [
        (COPY_PATHS["hw1"], "not a master"),
        (again / "corrupt.ipynb", "not an nbgrader notebook"),
        (again / "paper.pdf", "not an nbgrader notebook"),
        (MASTER_PATHS["hw2"], "holds other files"),
    ]:
        with pytest.raises(ValueError, match=message):
            grade(again, master=master)


def test_a_master_that_fails_its_own_tests_stops_the_batch(tmp_path):
    master = nbformat.read(MASTER_PATHS["hw1"], 4)
    for cell in master.cells:
        cell.source = cell.source.replace('side="right"', 'side="left"')
    save(master, tmp_path / "master.ipynb")
    save(notebook("a"), tmp_path / "in" / "a.ipynb")
    with pytest.raises(ValueError, match="fails its own q1"):
        grade(tmp_path / "in", master=tmp_path / "master.ipynb")
