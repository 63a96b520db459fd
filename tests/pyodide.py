"""Find Pyodide, the Python that runs in a browser, and run a script in it under node."""

import importlib.util
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

VERSION = "0.27.7"
ROOT = Path(__file__).resolve().parent.parent
# Pure Python that Pyodide's folder lacks, borrowed from this environment.
BORROWED = ["charset_normalizer", "comm", "ipywidgets", "lazy_loader", "tqdm"]
BORROWED += ["pytest", "_pytest", "py", "pluggy", "iniconfig"]


def pyodide_folder():
    """The folder that holds Pyodide and its libraries. Skips the test if there is none."""
    default = Path.home() / ".cache" / "lecturekit" / f"pyodide-{VERSION}"
    folder = Path(os.environ.get("LECTUREKIT_PYODIDE") or default).expanduser().resolve()
    if not (folder / "pyodide-lock.json").is_file():
        pytest.skip(f"no Pyodide in {folder}; set LECTUREKIT_PYODIDE to a folder with {VERSION}")
    return folder


def run_in_pyodide(script, *arguments, stdin="", borrowed=BORROWED):
    """Run a script with the project as its working folder, and return the finished process."""
    folder = pyodide_folder()
    if not shutil.which("node"):
        pytest.skip("node is not installed")
    with tempfile.TemporaryDirectory() as libraries:
        for name in borrowed:
            source = Path(importlib.util.find_spec(name).origin)
            if source.name == "__init__.py":
                compiled = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
                shutil.copytree(source.parent, Path(libraries, name), ignore=compiled)
            else:
                shutil.copy(source, libraries)
        job = {"pyodide": folder, "project": ROOT, "libraries": libraries}
        job["argv"] = [script, *arguments]
        command = ["node", ROOT / "tests" / "pyodide.mjs", json.dumps(job, default=str)]
        return subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8")
