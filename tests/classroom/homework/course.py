"""The masters, and a way to run their cells without starting a kernel."""

import contextlib
import importlib
import io
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from lecturekit.classroom._grading import kernel
from lecturekit.classroom._grading.master import read_master
from lecturekit.classroom.questions import ASSIGNMENTS
from tests.classroom.homework import mistakes, second_solutions

ROOT = Path(__file__).resolve().parents[3]
# An instructor's own master has no cases, and only its copy's freshness is tested.
ALL_MASTER_PATHS = sorted(ROOT.glob("instructor/masters/*.ipynb"))
CASES = {
    path.stem.removeprefix("cases_"): runpy.run_path(str(path))
    for path in sorted(Path(__file__).parent.glob("cases_hw*.py"))
}
MASTER_PATHS = {
    hw: next(ROOT.glob(f"instructor/masters/{hw}_*.ipynb")) for hw in [*ASSIGNMENTS, *CASES]
}
COPY_PATHS = {hw: ROOT / "notebooks" / "homework" / p.name for hw, p in MASTER_PATHS.items()}
MASTERS = {hw: read_master(path) for hw, path in MASTER_PATHS.items()}
CODING = [f"{hw}-{q}" for hw, master in MASTERS.items() for q in master.coding]

SECOND, MISTAKES = dict(second_solutions.SECOND), dict(mistakes.MISTAKES)
RANDOM = ["hw1-q4", "hw2-q3", "hw2-q5", "hw4-q4", "hw4-q5", "hw5-q5"]
for cases in CASES.values():
    SECOND |= cases["SECOND"]
    MISTAKES |= cases["MISTAKES"]
    RANDOM += cases["RANDOM"]


def assignment_of(question):
    return question.partition("-")[0]


def answer_names(question):
    """Of the numeric answers, in the order of the check."""
    hw, q = question.split("-")
    blanks = re.findall(r"^(\w+) = None\b", MASTERS[hw].source(f"{q}-answer"), re.M)
    return [name for name in re.findall(r"\w+", MASTERS[hw].tests(q)[0]) if name in blanks]


NUMERIC = [question for question in CODING if answer_names(question)]


def script():
    """scripts/make_student_copies.py, as a module."""
    pytest.importorskip("nbgrader")
    with mock.patch.object(sys, "path", [str(ROOT / "scripts"), *sys.path]):
        return importlib.import_module("make_student_copies")


def homework(hw, student):
    names = {}
    exec(setup(hw, student), names)
    return names["hw"]


def setup(hw, student):
    return f"STUDENT_ID = {student!r}\n{MASTERS[hw].source('setup')}"


def solved(question, student, edit=None):
    """The names after the master's solutions up to this one, which `edit` = (old, new) changes."""
    hw, names = assignment_of(question), {}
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


def four_figures(value):
    return np.vectorize(lambda x: float(f"{x:.4g}"))(value)


def run_tests(question, student, names, *, visible=True, hidden=True):
    hw, q = question.split("-")
    shown, secret = MASTERS[hw].tests(q)
    with contextlib.redirect_stdout(io.StringIO()):
        kernel.run_tests(names, setup(hw, student), shown * visible, secret * hidden)
