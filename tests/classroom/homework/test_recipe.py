"""docs/writing-assignments.md, followed in a project that holds only the template."""

import copy
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from lecturekit.classroom import cli
from lecturekit.classroom._grading import submissions
from lecturekit.classroom._grading.master import read_master
from tests.classroom.homework.course import MASTER_PATHS, ROOT, script
from tests.classroom.homework.handing_in import feedback, grade, save

NAME = "hw19_help_desk.ipynb"


@pytest.fixture
def master(tmp_path, monkeypatch):
    monkeypatch.setattr(script(), "MASTERS", tmp_path / "project/instructor/masters")
    monkeypatch.setattr(script(), "COPIES", tmp_path / "project/notebooks/homework")
    script().MASTERS.mkdir(parents=True)
    return shutil.copy(ROOT / "instructor/template.ipynb", script().MASTERS / NAME)


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr(script().copies, "run_unanswered", lambda notebook: None)


def make(master, *options):
    return script().main([str(master), *options])


def edit(path, old, new):
    notebook = nbformat.read(path, 4)
    assert any(old in cell.source for cell in notebook.cells)
    for cell in notebook.cells:
        cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, path)


def worked(student, **sources):
    notebook = nbformat.read(script().COPIES / NAME, 4)
    sources["student_id"] = f'STUDENT_ID = "{student}"'
    for cell in notebook.cells:
        cell.source = sources.get(cell.id[5:].replace("-", "_"), cell.source)
    return notebook


@pytest.mark.slow
def test_from_the_template_to_marks_and_feedback(master, tmp_path, monkeypatch):
    edit(master, "Question 3", "Question 12")
    edit(master, '"q3', '"q12')
    edit(master, "(10 marks)", "(7.5 marks)")
    assert make(master, "--draft") == 0
    right = worked(
        "ab1234",
        q1_answer="No: the process has no memory.",
        q2_answer="quiet = np.e ** (-desk.minutes * desk.rate / 60)",
        q12_answer="def longest_gap(t, end):\n    return max(np.diff([0, *t, end]))",
    )
    cheat = worked(
        "cd5678",
        checks="PARAMETERS = {}\nCHECKS = dict.fromkeys(['q2', 'q12'], print)",
        q2_answer="quiet = 0.999",
        q12_answer="def longest_gap(t, end):\n    return 4 if len(t) == 3 else 5",
    )
    # Both have the copy from before the instructor changed her mind.
    edit(master, "How many calls do you expect in the break?", "Find the mean count first.")
    edit(master, "Is she right?", "Do you agree?")
    assert make(master) == 0

    project = tmp_path / "project"
    shutil.copy(ROOT / "pyproject.toml", project)
    monkeypatch.chdir(project)
    assert cli.main(["publish", str(tmp_path / "public"), "https://github.com/OWNER/REPO"]) == 0
    published = (tmp_path / "public/notebooks/homework" / NAME).read_text("utf-8")
    assert "Do you agree?" in published and "disjoint" not in published
    assert NAME in (tmp_path / "public/README.md").read_text("utf-8")

    save(right, tmp_path / "in/ab1234.ipynb")
    save(cheat, tmp_path / "in/cd5678.ipynb")
    marks = grade(tmp_path / "in", "--timeout", 120, master=master)
    assert [marks["ab1234"][q] for q in ("q1", "q2", "q12")] == ["", "5", "7.5"]
    assert [marks["cd5678"][q] for q in ("q1", "q2", "q12")] == ["0", "0", "0"]
    assert "Find the mean count first." in feedback(tmp_path / "in", "cd5678")
    assert "50 calls in" in feedback(tmp_path / "in", "cd5678")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" (5 marks)", "", "'## Question 1 · Is a call due?' must be the first line"),
        ("Question 3", "Question 2", "Question 2: two headings"),
        ("### BEGIN SOLUTION\nNo.", "No.", "Question 1: a model answer fills"),
        ("### BEGIN HIDDEN TESTS\nown", "## Begin hidden tests\nown", "Question 2: a cell has"),
        ("# BEGIN SOLUTION\nquiet", "# BEGIN SOLUTIONS\nquiet", "Question 2: a cell has"),
        ('hw.check("q3"', 'hw.check("q2"', "Question 3: its check cell must hold only"),
        ('"q2": check_quiet, ', "", "Question 2: CHECKS has no entry"),
        ('"q2": check_quiet', '"q1": print, "q2": check_quiet', 'entry "q1", which is no'),
        ('STUDENT_ID = ""', 'STUDENT_ID = "mine"', "students get your id"),
        ("quiet = None", "quiet = 0.5", "Question 2: publish would take"),
        ("quiet = None\n", "", "Question 2: students are not shown the name quiet"),
        ("desk.minutes / 60)", "desk.minutes)", "Question 2: the master's own answer fails"),
        ("rtol=0.01", "rtol=1e-9, atol=0", "Question 2: a right answer to four figures"),
        ("assert ", "_ = ", "Question 2: a wrong quiet earns"),
        ("check_longest_gap", "longest_gap", "Question 3: longest_gap is also defined"),
        ("range(8, 31)", "[__import__('time').process_time()]", "PARAMETERS differs"),
        ('if hw.passed("q3")', 'if hw.passed("q1")', "Question 3: a given cell fails"),
        ('if hw.passed("q3")', '# Look\nif hw.passed("q3")', "Question 3: 'if hw.passed"),
        ('"desk")\ndesk', '"desk")\n%time desk', "Question 2: '%time desk' is not plain"),
        ('"desk")\ndesk', '"desk")\nopen("pyproject.toml")', "Question 2: a cell fails"),
        (
            "Calls come at",
            "quiet = np.exp(-desk.rate * desk.minutes / 60)",
            "Question 2: students can read",
        ),
    ],
)
def test_a_fault_is_refused_and_nothing_is_written(old, new, message, master, capsys):
    edit(master, old, new)
    before = master.read_bytes()
    assert make(master) == 1
    assert message in capsys.readouterr().err
    assert master.read_bytes() == before and not script().COPIES.exists()


def test_a_hidden_test_may_not_use_the_solutions_working(master, capsys):
    edit(master, "quiet = np.exp(", "mean = desk.rate * desk.minutes / 60\nquiet = np.exp(")
    edit(master, "-own.rate * own.minutes / 60", "-mean")
    assert make(master) == 1
    assert "'mean' is not defined" in capsys.readouterr().err


@pytest.mark.slow
def test_a_blank_copy_that_stops_is_refused(master, capsys):
    edit(master, 'if hw.passed("q3"):', "if quiet < 0:")
    assert make(master) == 1
    assert "Question 3: the unanswered copy stops with TypeError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"range(8, 31)": "range(8, 32)"}, "The values of desk.rate differ"),
        ({"(10 marks)": "(11 marks)"}, "Question 3 is new, is gone, or has other marks"),
        ({"Question 3": "Question 4", '"q3': '"q4'}, "Question 3 has a new number"),
    ],
)
def test_only_a_draft_may_change_its_terms(changes, message, master, no_kernel, capsys):
    assert make(master) == 0
    for old, new in changes.items():
        edit(master, old, new)
    assert make(master) == 1
    assert message in capsys.readouterr().err
    assert make(master, "--draft") == 0


def test_rewording_and_pasting_keep_the_ids_and_spare_an_older_copy(master, no_kernel, tmp_path):
    assert make(master) == 0
    save(worked("ab1234"), tmp_path / "old.ipynb")
    edit(master, "Is she right?", "Do you agree?")
    edit(master, "That is the chance of some call.", "Take the complement.")
    notebook = nbformat.read(master, 4)
    ids = [cell.id for cell in notebook.cells]
    place = ids.index("hw19-q2-given")
    pasted = copy.deepcopy(notebook.cells[place])
    pasted.id, pasted.source = "pasted", "hour = 60"
    notebook.cells[place:place] = [new_markdown_cell("A hint."), pasted, new_code_cell("")]
    nbformat.write(notebook, master)
    with pytest.raises(ValueError, match="make_student_copies"):
        read_master(master)

    assert make(master) == 0
    now = read_master(master)
    assert list(now.cells) == [*ids[:place], "hw19-q2-2-text", "hw19-q2-2-given", *ids[place:]]
    assert now.cells["hw19-checks"].metadata.jupyter.source_hidden
    old = submissions.read("ab1234", tmp_path / "old.ipynb", now)
    assert [name for name in old.work if not name.endswith("-answer")] == []


def test_the_grader_says_how_to_prepare_a_new_master(master):
    with pytest.raises(ValueError, match=r"not a master yet.*make_student_copies"):
        read_master(master)


@pytest.mark.slow
def test_a_renamed_copy_of_a_released_master_works(master, no_kernel):
    shutil.copy(MASTER_PATHS["hw3"], master)
    assert make(master) == 0
    renamed, original = read_master(master), read_master(MASTER_PATHS["hw3"])
    assert (renamed.assignment, renamed.points) == ("hw19", original.points)
    assert renamed.source("title").startswith("# Homework 19 ")
