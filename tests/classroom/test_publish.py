import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import nbformat
import pytest
import yaml
from IPython.core.inputtransformer2 import TransformerManager

from lecturekit.classroom._publishing.solutions import gives_away
from lecturekit.classroom._publishing.source import find_source
from lecturekit.classroom.cli import main
from lecturekit.classroom.course import notebook_folder, notebook_names

ROOT = Path(__file__).resolve().parents[2]
ADDRESS = "https://github.com/OWNER/REPO"
LECTURE = "notebooks/00_start_here.ipynb"
HOMEWORK = "notebooks/homework/hw1_point_processes.ipynb"
WORKFLOW = ".github/workflows/pages.yml"
MASTERS = sorted(ROOT.glob("instructor/masters/*.ipynb"))

pytestmark = pytest.mark.skipif(shutil.which("git") is None, reason="git is not on the path")


@pytest.fixture(autouse=True)
def git_with_no_name_and_master_as_its_default(tmp_path, monkeypatch):
    (tmp_path / "config").write_text("[init]\ndefaultBranch=master\n[user]\nuseConfigOnly=true\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "config"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A small copy of the course, which the lecturer stands in."""
    for name in ("pyproject.toml", "LICENSE", "scripts/pages.yml", LECTURE, HOMEWORK):
        (tmp_path / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "checkout" / name)
    monkeypatch.chdir(tmp_path / "checkout")
    return tmp_path / "checkout"


@pytest.fixture
def public(tmp_path):
    return tmp_path / "for students"


def git(folder, *words):
    command = ["git", "-C", folder, "-c", "user.name=lecturer", "-c", "user.email=", *words]
    return subprocess.run(command, check=True, capture_output=True).stdout.decode().strip()


def commit_all(folder):
    git(folder, "add", "-A")
    git(folder, "commit", "-m", "Mine")


def publish(folder, *options, address=ADDRESS):
    return main(["publish", str(folder), address, *options])


def retype(path, source, cell_id=None):
    notebook = nbformat.read(path, 4)
    next(c for c in reversed(notebook.cells) if cell_id in (None, c.id)).source = source
    nbformat.write(notebook, path)


@pytest.mark.slow
def test_the_whole_course_is_published_on_main_with_links_and_no_solution(public):
    assert publish(public) == 0
    assert git(public, "branch", "--all", "--format=%(refname)") == "refs/heads/main"
    assert git(public, "remote", "get-url", "origin") == ADDRESS
    assert git(public, "status", "--porcelain", "--ignored") == ""
    readme = (public / "README.md").read_text("utf-8")
    for name in notebook_names():
        notebook = nbformat.read(public / "notebooks" / name, 4)
        nbformat.validate(notebook)
        assert notebook.cells[1:] == nbformat.read(notebook_folder() / name, 4).cells
        path = f"notebooks/{name.as_posix()}"
        assert f"(https://colab.research.google.com/github/OWNER/REPO/blob/main/{path})" in readme
        assert f"/v2/gh/OWNER/REPO/main?urlpath=lab%2Ftree%2F{path.replace('/', '%2F')})" in readme
    assert (public / "binder/postBuild").is_file()
    assert not {"instructor", "tests"} & {path.name for path in public.iterdir()}
    history = git(public, "log", "--all", "--patch")
    for master in MASTERS:
        answers = [c.source for c in nbformat.read(master, 4).cells if c.id.endswith("-answer")]
        lines = {line.strip() for text in answers for line in text.splitlines() if len(line) > 60}
        blank = nbformat.read(notebook_folder() / "homework" / master.name, 4).cells
        secret = {line for line in lines if not any(line in cell.source for cell in blank)}
        assert secret and not [line for line in secret if json.dumps(line)[1:-1] in history]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_the_list_leaves_out_nothing_that_the_course_needs():
    needed = git(ROOT, "-c", "safe.directory=*", "ls-files", "lecturekit", "labextension")
    needed += "\n" + git(ROOT, "-c", "safe.directory=*", "ls-files", "notebooks", "binder")
    assert {name for name in needed.split("\n") if "/." not in name} <= set(find_source().files)


@pytest.mark.parametrize("on_colab", [True, False])
def test_the_first_cell_installs_on_colab_only(on_colab, checkout, public, monkeypatch):
    assert publish(public, "--ref", "term/1") == 0
    cell, calls = nbformat.read(public / HOMEWORK, 4).cells[0], []
    shell = type("Shell", (), {"run_line_magic": lambda _, *words: calls.append(" ".join(words))})
    with monkeypatch.context() as patch:
        patch.setattr("importlib.util.find_spec", lambda name: None)
        if on_colab:
            patch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))
        exec(TransformerManager().transform_cell(cell.source), {"get_ipython": shell})
    assert len(calls) == on_colab
    for call in calls:
        assert call.startswith(f"pip install --quiet --no-deps git+{ADDRESS}@term/1 ")
        assert "lazy-loader" in call and "jupyterlab" not in call and "=" not in call


def test_a_second_run_adds_a_commit_and_remembers_the_options(checkout, public):
    assert publish(public, "--ref", "autumn", "--hub", "https://hub.example.org/hub/home") == 0
    first = git(public, "rev-parse", "HEAD")
    retype(checkout / LECTURE, "A correction")
    (checkout / "LICENSE").unlink()
    assert publish(public) == 0
    assert git(public, "rev-parse", "autumn~") == first
    changes = git(public, "diff", "--name-status", first, "autumn").split()
    assert changes == ["M", ".published.json", "D", "LICENSE", "M", LECTURE]
    assert publish(public) == 0
    assert git(public, "rev-list", "--count", "autumn") == "3"


@pytest.mark.parametrize("committed", [True, False])
def test_the_lecturers_edits_additions_and_deletions_survive(committed, checkout, public, capsys):
    publish(public)
    retype(public / LECTURE, "Our room is B12")
    (public / HOMEWORK).unlink()
    (public / "syllabus.md").write_text("Week 1")
    git(public, "add", "syllabus.md")
    if committed:
        commit_all(public)
    retype(checkout / LECTURE, "A correction")
    assert publish(public) == 0
    assert "Our room is B12" in (public / LECTURE).read_text("utf-8")
    assert not (public / HOMEWORK).exists()
    assert "hw1" not in (public / "README.md").read_text("utf-8")
    assert HOMEWORK not in git(public, "ls-tree", "-r", "HEAD")
    assert ("syllabus.md" in git(public, "ls-tree", "HEAD")) == committed
    assert f"--take {LECTURE}" in capsys.readouterr().out

    assert publish(public, "--take", LECTURE) == (0 if committed else 1)
    assert ("A correction" in (public / LECTURE).read_text("utf-8")) == committed
    assert publish(public, "--take", HOMEWORK) == 0
    assert "hw1" in git(public, "show", "HEAD:README.md") and (public / HOMEWORK).exists()


def test_a_clone_with_windows_line_ends_can_be_updated(checkout, public, tmp_path):
    publish(public)
    git(tmp_path, "clone", "-c", "core.autocrlf=true", public, "clone")
    assert b"\r\n" in (tmp_path / "clone" / LECTURE).read_bytes()
    retype(checkout / LECTURE, "A correction")
    assert publish(tmp_path / "clone") == 0
    assert "A correction" in git(tmp_path / "clone", "show", f"main:{LECTURE}")


def test_a_new_repository_from_a_host_keeps_its_readme(checkout, public, capsys):
    git(checkout, "init", public)
    (public / "README.md").write_text("Ours")
    commit_all(public)
    assert publish(public) == 0
    assert git(public, "show", "main:README.md") == "Ours"
    assert "--take README.md" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("address", "site"),
    [
        (ADDRESS, "https://owner.github.io/REPO/"),
        ("https://www.github.com/Owner/queues.git", "https://owner.github.io/queues/"),
        ("https://github.com/Owner/Owner.github.io", "https://owner.github.io/"),
    ],
)
def test_github_gets_a_workflow_on_the_branch_and_links_to_its_site(
    address, site, checkout, public, capsys
):
    assert publish(public, "--ref", "2027", address=address) == 0
    workflow = yaml.load(git(public, "show", f"2027:{WORKFLOW}"), yaml.SafeLoader)
    # PyYAML reads the key `on` as True.
    assert workflow[True]["push"] == {"branches": ["2027"]}
    link = f"[Browser]({site}lite/lab/index.html?path=homework/hw1_point_processes.ipynb)"
    assert link in (public / "README.md").read_text("utf-8")
    said = capsys.readouterr().out
    assert site in said and "Settings > Pages" in said and "workflow scope" in said


def test_deleting_the_workflow_removes_the_links_to_the_site(checkout, public, capsys):
    publish(public)
    (public / WORKFLOW).unlink()
    capsys.readouterr()
    assert publish(public) == 0
    assert "github.io" not in git(public, "show", "HEAD:README.md") + capsys.readouterr().out


def test_the_repository_with_the_solutions_deploys_no_site():
    assert not [path for path in ROOT.glob(".github/**/*.yml") if "pages" in path.read_text()]


def test_the_readme_links_to_each_page_that_is_not_held_back(checkout, public):
    (checkout / "docs").mkdir()
    (checkout / "docs/workbench.md").write_text("# The bench\n\nSee [the data](data-sets.md).")
    (checkout / "docs/data-sets.md").write_text("# The data")
    (checkout / "docs/grading.md").write_text("# For the lecturer")
    publish(public)
    listed = "- [The data](docs/data-sets.md)\n- [The bench](docs/workbench.md)\n\n"
    assert f"\n\n{listed}" in (public / "README.md").read_text("utf-8")
    (public / "docs/data-sets.md").unlink()
    publish(public)
    assert "data-sets" not in git(public, "show", "HEAD:README.md", "HEAD:docs/workbench.md")


def test_another_host_gets_no_colab_links_and_no_site(checkout, public):
    assert publish(public, address="https://example.org/queues.git") == 0
    readme = (public / "README.md").read_text("utf-8")
    assert "colab.research" not in readme and "Browser" not in readme and "**Binder**" in readme
    assert not (public / ".github").exists()
    assert "git+https://example.org/queues.git@main" in (public / LECTURE).read_text("utf-8")


@pytest.mark.parametrize(
    ("cell", "typed"),
    [
        ("hw1-q1-answer", "def count_and_wait(gaps, t):\n    # YOUR CODE HERE\n    return 1"),
        ("hw1-q3-answer", "no_wait = 0.5\nmean_wait = None\n# YOUR CODE HERE"),
        ("hw1-q1-answer", "def count_and_wait(gaps, t):\n    return 1\n    # YOUR CODE HERE"),
        ("hw1-q3-answer", "no_wait, mean_wait = 0.5, 3\n# YOUR CODE HERE"),
        ("hw1-q2-answer", "Because it does."),
        ("hw1-q1-check", "### BEGIN HIDDEN TESTS"),
    ],
)
def test_worked_homework_is_refused_before_anything_is_written(
    cell, typed, checkout, public, capsys
):
    retype(checkout / HOMEWORK, typed, cell)
    assert publish(public) == 1
    assert f"{HOMEWORK} in {checkout} holds solutions" in capsys.readouterr().err
    assert not public.exists()


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_a_master_is_known_under_any_name(master):
    assert gives_away("notebooks/15_extra.ipynb", master.read_bytes())


def test_a_solution_in_the_folder_or_its_history_is_refused(checkout, public, capsys):
    publish(public)
    retype(public / HOMEWORK, "Because it does.", "hw1-q2-answer")
    assert publish(public) == 1
    commit_all(public)
    git(public, "revert", "--no-edit", "HEAD")
    assert publish(public) == 1
    assert "in the history of" in capsys.readouterr().err.splitlines()[1]


def test_a_folder_that_is_not_ours_is_left_alone(checkout, public, capsys):
    (public / "notebooks").mkdir(parents=True)
    (public / LECTURE).write_text("mine")
    assert publish(public) == 1
    git(public, "init")
    assert publish(public) == publish(checkout) == publish(checkout / "notebooks/public") == 1
    assert capsys.readouterr().err.count("name a new folder") == 4
    assert (public / LECTURE).read_text() == "mine"


@pytest.mark.parametrize("options", [["--ref", "my term"], ["--ref", "a..b"], ["--take", "x"]])
def test_a_bad_option_is_named(options, checkout, public, capsys):
    assert publish(public, *options) == 1
    assert options[0] in capsys.readouterr().err and not public.exists()


@pytest.mark.slow
@pytest.mark.skipif(not MASTERS, reason="this copy of the project has no masters")
def test_the_colab_cell_changes_no_mark(checkout, public, tmp_path):
    pytest.importorskip("nbgrader")
    publish(public)
    master = {cell.id: cell for cell in nbformat.read(MASTERS[0], 4).cells}
    notebook = nbformat.read(public / HOMEWORK, 4)
    for cell in notebook.cells:
        if cell.id.endswith("-answer"):
            cell.source = master[cell.id].source
    (tmp_path / "in").mkdir()

    def hand_in(student):
        next(
            c for c in notebook.cells if c.id == "hw1-student-id"
        ).source = f"STUDENT_ID = {student!r}"
        nbformat.write(notebook, tmp_path / "in" / f"{student}.ipynb")

    hand_in("published")
    notebook.cells[0].update(id="renamed", metadata={})
    hand_in("renamed")
    assert main(["grade", str(MASTERS[0]), str(tmp_path / "in")]) == 0
    with (tmp_path / "in-graded/marks.csv").open(encoding="utf-8-sig") as file:
        assert [(row["code"], row["notes"]) for row in csv.DictReader(file)] == [("65", "")] * 2
