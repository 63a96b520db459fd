"""Wall time and peak memory of each lecture, from a cold kernel to its last cell."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from .timing import PEAK_MEGABYTES

ROOT = Path(__file__).resolve().parents[2]
# No lecture may take more than this share of what lecture 13 takes in release 0.2.0.
SHARE, RELEASE, YARDSTICK = 0.8, "4a1a37d", "13_your_own_data.ipynb"


def cost(root, name):
    notebook = nbformat.read(root / "notebooks" / name, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(f"print({PEAK_MEGABYTES})"))
    environment = os.environ | {"PYTHONPATH": str(root)}
    start = time.perf_counter()
    NotebookClient(notebook).execute(cwd=str(root / "notebooks"), env=environment)
    return time.perf_counter() - start, float(notebook.cells[-1].outputs[0].text)


def costs():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        # The first run also compiles the package.
        yardstick, megabytes = min(cost(Path(folder), YARDSTICK) for _ in range(2))
    yield "Reference notebook", yardstick, float("inf"), megabytes
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        seconds, megabytes = cost(ROOT, path.name)
        yield path.stem, seconds, SHARE * yardstick, megabytes
