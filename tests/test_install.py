"""The course as a user gets it: built, installed elsewhere, and run outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from lecturekit._version import __version__
from lecturekit.classroom.course import notebook_folder, notebook_names

ROOT = Path(__file__).resolve().parent.parent
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]

pytestmark = pytest.mark.slow


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *OFFLINE], check=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", ROOT, "--wheel-dir", folder)
    return next(folder.glob("*.whl"))


def test_wheel_holds_the_student_notebooks_only_and_credits_the_data(wheel):
    with zipfile.ZipFile(wheel) as archive:
        notebooks = {n: archive.read(n) for n in archive.namelist() if n.endswith(".ipynb")}
        metadata = archive.read(next(n for n in archive.namelist() if n.endswith("METADATA")))
    assert notebooks == {
        f"lecturekit/notebooks/{name.as_posix()}": (notebook_folder() / name).read_bytes()
        for name in notebook_names()
    }
    assert not any(
        b"BEGIN SOLUTION" in text or b"HIDDEN TESTS" in text for text in notebooks.values()
    )
    assert b"License-Expression: MIT AND GPL-3.0-only" in metadata
    assert b"License-File: lecturekit/data/bundled/NOTICE.md" in metadata


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_start_works_outside_the_checkout(source, wheel, tmp_path):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this copy of the project is not a git checkout")
    site = tmp_path / "site"
    pip("install", wheel if source == "wheel" else f"git+{ROOT.as_uri()}", "--target", site)
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}, "check": True}
    subprocess.run([next(site.glob("[bS]*/lecturekit*")), "start", "--no-launch"], **outside)
    assert len(list((tmp_path / "course").rglob("*.ipynb"))) == len(notebook_names())
    script = "import lecturekit as lk; print(lk.__file__, lk.load_bank_calls().sum())"
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, **outside
    )
    assert printed.stdout.strip() == f"{site / 'lecturekit' / '__init__.py'} 5323661"


def test_wheel_installs_the_jupyterlab_extension(wheel):
    home = f"lecturekit-{__version__}.data/data/share/jupyter/labextensions/lecturekit"
    files = [path for path in ROOT.glob("labextension/**/*") if path.is_file()]
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith(home)} == {
            f"{home}/{path.relative_to(ROOT / 'labextension').as_posix()}" for path in files
        }


def lecturekit(*arguments, installed, cwd):
    command = [sys.executable, "-m", "lecturekit", *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(installed)}
    return subprocess.check_output(command, cwd=cwd, env=environment, text=True)


def test_a_wheel_publishes_what_the_checkout_does_and_that_installs(wheel, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"

    def published_tree(name, installed):
        arguments = ("publish", name, "https://github.com/OWNER/REPO")
        assert str(installed) in lecturekit(*arguments, installed=installed, cwd=tmp_path)
        return subprocess.check_output(["git", "ls-tree", "-r", "main"], cwd=tmp_path / name)

    pip("install", wheel, "--target", first)
    tree = published_tree("from-checkout", ROOT)
    assert published_tree("from-wheel", first) == tree
    pip("install", f"git+{(tmp_path / 'from-wheel').as_uri()}@main", "--target", second)
    assert published_tree("from-published", second) == tree
    assert lecturekit("--version", installed=second, cwd=tmp_path) == f"lecturekit {__version__}\n"


def test_sdist_holds_no_solution_or_grading_output_and_builds_the_wheel(wheel, tmp_path):
    copy = tmp_path / "copy"
    clutter = shutil.ignore_patterns(".git", ".venv", "*cache*", "build", "course")
    shutil.copytree(ROOT, copy, ignore=clutter)
    strays = ["class/ab1234.ipynb", "out/feedback/ab1234.md", "notebooks/ab1234.ipynb", "notes.md"]
    for name in strays:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_text("private")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "sdist"]
    subprocess.run(build, cwd=copy, check=True)
    (sdist,) = copy.glob(f"dist/lecturekit-{__version__}.tar.gz")
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert not names & {*strays}
    assert not [n for n in names if n.startswith(("instructor", "tests/classroom/homework"))]
    pip("wheel", sdist, "--wheel-dir", tmp_path)
    with zipfile.ZipFile(wheel) as ours, zipfile.ZipFile(tmp_path / wheel.name) as theirs:
        assert set(theirs.namelist()) == set(ours.namelist())

    (copy / "notebooks/homework/hw1_master.ipynb").write_text("### BEGIN SOLUTION")
    assert b"holds solutions" in subprocess.run(build, cwd=copy, capture_output=True).stderr


def test_the_readme_example_meets_its_target(capsys):
    example = (ROOT / "README.md").read_text("utf-8").split("```python")[1].split("```")[0]
    exec(example, {})
    assert 0 < float(capsys.readouterr().out.split("delay_probability=")[1].split(",")[0]) < 0.2
