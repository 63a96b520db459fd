"""Installs, missing packages and lost labels, in real kernels."""

import json
import os
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from lecturekit.classroom._grading import execution, submissions
from tests.classroom.homework.course import COPY_PATHS, MASTERS
from tests.classroom.homework.handing_in import MASTER, feedback, grade, notebook, save, zipped

slow = pytest.mark.slow
Q1 = MASTER.source("q1-answer")
# ARGS installs a wheel made here into a folder made here, with no network.
INSTALLS = [
    "!pip ARGS",
    "%pip ARGS",
    "!pip3 ARGS",
    "import sys\n!{sys.executable} -m pip ARGS",
    "!python -mpip ARGS",
    "log = !pip ARGS",
    "if True:\n    !pip ARGS",
    "%conda install fancy",
    "!conda install -y fancy",
    "!uv add fancy",
    "%uv pip ARGS",
    "%run -m pip ARGS",
    "import os\nassert os.system('pip ARGS') == 0",
    "import subprocess\nsubprocess.check_call([sys.executable, '-m', 'pip', *'ARGS'.split()])",
    "subprocess.run('pip ARGS', shell=True, check=True)",
    "import pip\npip.main('ARGS'.split())",
    "from pip._internal.cli.main import main\nmain('ARGS'.split())",
    "import piplite\nawait piplite.install('fancy')",
    "import micropip\nawait micropip.install(['fancy'], deps=False)",
    "%%capture\n!pip ARGS",
]
WHOLE_CELLS = ["pip ARGS", "%%bash\npip ARGS", "open('s.sh', 'w').write('pip ARGS')\n!sh s.sh"]


@slow
@pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
def test_no_way_of_installing_installs_and_a_notebook_from_the_browser_grades(
    tmp_path, monkeypatch
):
    wheel = {
        "fancy.py": "",
        "fancy-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: fancy\nVersion: 1\n",
        "fancy-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
        "fancy-1.dist-info/RECORD": "",
    }
    target, wheel = tmp_path / "site", zipped(tmp_path / "fancy-1-py3-none-any.whl", wheel)
    for name in ("conda", "uv"):
        (tmp_path / name).write_text(f"#!/bin/sh\nmkdir {target}\n")
        (tmp_path / name).chmod(0o755)
    folders = [str(tmp_path), os.path.dirname(sys.executable), os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(folders))
    sources = ["ran = 0", *(f"{line}\nran += 1" for line in INSTALLS), *WHOLE_CELLS]
    sources.append("!echo other > commands.txt")
    arguments = f"install --no-index --target {target} {wheel}"
    cells = [new_code_cell(source.replace("ARGS", arguments)) for source in sources]
    answer = f"assert ran == {len(INSTALLS)} and open('commands.txt').read() == 'other\\n'\n{Q1}"
    book = notebook("a", q1_answer=answer, after={"setup": cells})
    book.metadata.kernelspec = {"name": "python", "display_name": "Python (Pyodide)"}
    save(book, tmp_path / "in" / "a.ipynb")
    row = grade(tmp_path / "in", "--timeout", 60)["a"]
    assert (row["code"], row["notes"]) == ("65", "A command that installs packages was skipped.")
    assert not target.exists()


@slow
def test_a_failed_import_is_tried_again_and_a_pass_only_on_request(tmp_path, monkeypatch):
    folder, cells = tmp_path / "in", {"q1_check": [new_code_cell("import fancy")]}
    answer = f"fancy\n{MASTER.source('q3-answer')}"
    save(notebook("a", answered=["q1"], q3_answer=answer, after=cells), folder / "a.ipynb")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    row = grade(folder)["a"]
    assert row["code"] == "10" and "This machine may be why q3" in row["notes"]
    assert "No module named 'fancy'" in feedback(folder, "a").partition("## q3")[2]
    (tmp_path / "fancy.py").touch()
    row = grade(folder)["a"]
    assert (row["code"], row["notes"]) == ("20", "")
    monkeypatch.delattr(execution, "execute")
    assert grade(folder)["a"]["code"] == "20"
    with pytest.raises(AttributeError, match="execute"):
        grade(folder, "--rerun")


@pytest.mark.parametrize(
    ("remark", "expected"),
    [
        (execution.TOO_SLOW, True),
        (f"In an earlier cell: {execution.CRASHED}", True),
        ("Your function raised MemoryError: Unable to allocate 8 GiB.", True),
        ("The code raised NameError: x. The code raised URLError: no network.", True),
        ("The further tests met with OSError.", True),
        ("Your function raised IndexError: index 3.", False),
        ("no_wait is off.", False),
    ],
)
def test_which_failures_may_be_the_machines(remark, expected):
    assert execution.may_be_the_machine(remark) is expected


def read(book, tmp_path, master=MASTER):
    (tmp_path / "a.ipynb").write_text(json.dumps(book))
    return submissions.read("a", tmp_path / "a.ipynb", master)


def unlabelled(book):
    cells = [cell | {"metadata": {}, "id": f"new{k}"} for k, cell in enumerate(book.cells)]
    return book | {"cells": cells, "metadata": {}}


@pytest.mark.parametrize("hw", MASTERS)
def test_a_copy_without_labels_is_matched_to_its_own_assignment_alone(hw, tmp_path):
    book = unlabelled(nbformat.read(COPY_PATHS[hw], 4))
    own = read(book, tmp_path, MASTERS[hw])
    assert set(own.shown) == {name for name in MASTERS[hw].cells if not name.endswith("-answer")}
    assert not submissions.is_attempted(own, MASTERS[hw])
    for other in set(MASTERS) - {hw}:
        assert "not a copy" in read(book, tmp_path, MASTERS[other]).notes[0]


@slow
def test_work_without_labels_earns_its_marks(tmp_path):
    typed_below = MASTER.source("q7-text") + "\n\nIt climbs."
    book = notebook("a", q2_answer="Memoryless.", q7_text=typed_below, q3_check=None)
    own = read(unlabelled(book), tmp_path)
    assert own.typed_id == "a" and "matched by their text" in own.notes[-1]
    answers = [submissions.written_answer(own, MASTER, q) for q in ("q2", "q7")]
    assert [cell.source for [cell] in answers] == ["Memoryless.", "It climbs."]
    assert sum(one.mark or 0 for one in execution.execute(MASTER, own, 60).values()) == 65
