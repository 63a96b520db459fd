"""The masters, and a way to run their cells without starting a kernel."""

import contextlib
import io
from pathlib import Path

import numpy as np

from lecturekit.classroom._grading import kernel
from lecturekit.classroom._grading.master import read_master
from lecturekit.classroom.questions import ASSIGNMENTS

ROOT = Path(__file__).resolve().parents[3]
MASTER_PATHS = {path.name[:3]: path for path in sorted(ROOT.glob("instructor/masters/*.ipynb"))}
COPY_PATHS = {hw: ROOT / "notebooks" / "homework" / p.name for hw, p in MASTER_PATHS.items()}
MASTERS = {hw: read_master(path) for hw, path in MASTER_PATHS.items()}
CODING = [f"{hw}-{q}" for hw, assignment in ASSIGNMENTS.items() for q in assignment.checks]
NUMERIC = [
    name
    for name in CODING
    if not MASTERS[name[:3]].cells[f"{name}-answer"].source.startswith("def ")
]


def setup(hw, student):
    return f"STUDENT_ID = {student!r}\n{MASTERS[hw].source('setup')}"


def solved(question, student, edit=None):
    """The names after the master's solutions up to this one, which `edit` = (old, new) changes."""
    hw, names = question[:3], {}
    exec(setup(hw, student), names)
    for name, cell in MASTERS[hw].cells.items():
        if cell.cell_type == "code" and name.endswith(("-given", "-answer")):
            source = cell.source
            if edit and name == f"{question}-answer":
                assert edit[0] in source
                source = source.replace(*edit)
            exec(source, names)
            if name == f"{question}-answer":
                return names
    raise LookupError(question)


def answer_names(question):
    source = MASTERS[question[:3]].cells[f"{question}-answer"].source
    return [line.split()[0] for line in source.splitlines() if line.endswith(" = None")]


def four_figures(value):
    return np.vectorize(lambda x: float(f"{x:.4g}"))(value)


def run_tests(question, student, names, *, visible=True, hidden=True):
    hw, q = question.split("-")
    shown, secret = MASTERS[hw].tests(q)
    with contextlib.redirect_stdout(io.StringIO()):
        kernel.run_tests(names, setup(hw, student), shown * visible, secret * hidden)
