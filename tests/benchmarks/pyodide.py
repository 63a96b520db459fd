"""Run notebooks in Pyodide and natively: python -m tests.benchmarks.pyodide [NAME ...]

A name is the start of a lecture's or a master's file name, such as 09 or hw4; the default is all.
Prints each line of text that differs, and the CPU seconds. A lecture is compared with its stored
output, and a master, which stores none, with native Python. Each Python is started only once.
"""

import argparse
import difflib
import json
import os
import subprocess
import sys
from typing import NamedTuple

import nbformat
import pytest

from scripts.solutions import solution_blocks
from tests.pyodide import ROOT, run_in_pyodide

PLAY = "tests/notebooks/play.py"
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("instructor/masters/*.ipynb")])
MOST_RATIO = 4
START = "import ipywidgets, matplotlib.pyplot, pandas, scipy.stats"
# A master's last cell: the numbers and arrays that it has named, less their rounding error.
SHOW_NUMBERS = """
for _name, _value in sorted(globals().items()):
    if _name[0] != "_" and isinstance(_value, int | float | np.number | np.ndarray):
        if np.asarray(_value).dtype.kind in "biuf":
            print(_name, *(f"{round(float(x), 9) + 0:.8g}" for x in np.ravel(_value)[:50]))
"""


class Cell(NamedTuple):
    label: str
    source: str
    stored: str | None = None


class Run(NamedTuple):
    texts: list[str]
    seconds: float


def lecture_cells(notebook):
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            texts = [one.get("text") or one.data["text/plain"] + "\n" for one in cell.outputs]
            yield Cell(f"cell {index}", cell.source, "".join(texts))
    for number, block in enumerate(solution_blocks(notebook), 1):
        source = f"exec({block['code']!r}, dict(globals()))"
        yield Cell(f"solution {number}", source, block["printed"])


def master_cells(notebook, students):
    for student in students:
        for index, cell in enumerate(notebook.cells):
            if cell.cell_type == "code":
                source = cell.source.replace('STUDENT_ID = ""', f"STUDENT_ID = {student!r}")
                yield Cell(f"cell {index} for {student}", source)
        yield Cell(f"the numbers for {student}", SHOW_NUMBERS)


def cells_of(path, students):
    notebook = nbformat.read(path, 4)
    is_master = path.parent.name == "masters"
    return list(master_cells(notebook, students) if is_master else lecture_cells(notebook))


def run_natively(script, stdin):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"}
    options = {"capture_output": True, "encoding": "utf-8", "cwd": ROOT, "env": environment}
    return subprocess.run([sys.executable, script], input=stdin, **options)


def played(run, notebooks):
    """For the start and then each notebook, the text of each cell and the CPU seconds."""
    sources = [[START], *([cell.source for cell in cells] for cells in notebooks)]
    done = run(PLAY, stdin=json.dumps(sources))
    if done.returncode:
        raise RuntimeError(done.stderr)
    return [Run(*json.loads(line)) for line in done.stdout.splitlines() if line.startswith("[[")]


def differences(cells, in_pyodide, native):
    """For each cell that differs, the lines that were expected (-) and found (+)."""
    found = {}
    for cell, text, native_text in zip(cells, in_pyodide.texts, native.texts, strict=True):
        expected = native_text if cell.stored is None else cell.stored
        lines = difflib.ndiff(expected.splitlines(), text.splitlines())
        if changed := [line for line in lines if line[0] in "-+" and line[1:].strip()]:
            found[cell.label] = changed
    return found


def row(name, in_pyodide, native):
    ratio = in_pyodide.seconds / native.seconds
    return f"| {name} | {in_pyodide.seconds:.1f} | {native.seconds:.1f} | {ratio:.1f} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--ids", nargs="+", default=["ab1234"], help="students, for the masters")
    given = parser.parse_args()
    for name in given.names:
        if not any(path.name.startswith(name) for path in NOTEBOOKS):
            parser.error(f"no lecture or master starts with {name!r}")
    paths = [path for path in NOTEBOOKS if path.name.startswith(tuple(given.names))]
    notebooks = [cells_of(path, given.ids) for path in paths]
    start, *runs = zip(
        *(played(run, notebooks) for run in (run_in_pyodide, run_natively)), strict=True
    )
    rows = ["| Notebook | Pyodide (s) | Native (s) | Ratio |", "|---|--:|--:|--:|"]
    rows.append(row("Starting, and importing the libraries", *start))
    missed = False
    for path, cells, (in_pyodide, native) in zip(paths, notebooks, runs, strict=True):
        for label, lines in differences(cells, in_pyodide, native).items():
            print(f"{path.stem}, {label}:", *lines, sep="\n  ")
        slow = in_pyodide.seconds > MOST_RATIO * native.seconds
        rows.append(row(path.stem, in_pyodide, native) + " MISSED" * slow)
        missed |= slow
    print("", *rows, sep="\n")
    return int(missed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except pytest.skip.Exception as absent:
        sys.exit(absent.msg)
