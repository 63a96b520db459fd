"""Add JupyterLite to the site, so that the notebooks run in the reader's browser."""

import json
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any

import nbformat

from . import SiteError, contents, pyodide

FOLDER = "lite"
KERNEL = "@jupyterlite/pyodide-kernel-extension"
WIDGETS = "@jupyter-widgets/jupyterlab-manager"
# The kernel installs each of these unless it is told that it has them. python.js loads the ones
# that it needs, which leaves out nearly 4 MB of ssl and jedi.
LEFT_TO_US = [
    *["micropip", "piplite", "ssl", "sqlite3", "ipykernel"],
    *["comm", "pyodide_kernel", "jedi", "ipython"],
]
SETTINGS = {
    # saving.js does it, and only after a change.
    "@jupyterlab/docmanager-extension:plugin": {"autosave": False},
    "@jupyterlab/notebook-extension:tracker": {
        # Each notebook's Python takes hundreds of megabytes.
        "kernelShutdown": True,
        # Without these two, Run All can end on a blank page.
        "scrollPastEnd": False,
        "windowingMode": "defer",
    },
}


def address(name: str) -> str:
    """From the top of the site, for a notebook with this path in the repository."""
    return f"{FOLDER}/lab/index.html?path={name.removeprefix('notebooks/')}"


def check(pyodide_folder: Path | None) -> None:
    """Fail now, and not after the frames have been drawn."""
    _extension("jupyterlite-pyodide-kernel", KERNEL)
    if pyodide_folder is not None:
        pyodide.needed_from(pyodide_folder)


def add(root: Path, site: Path, pyodide_folder: Path | None) -> None:
    target, ours = site / FOLDER, root / "docs/site/lite"
    kernel = _extension("jupyterlite-pyodide-kernel", KERNEL)
    extensions = [kernel, _extension("jupyterlab_widgets", WIDGETS), root / "labextension", ours]
    with tempfile.TemporaryDirectory() as scratch:
        for path in contents.notebooks(root):
            copy = Path(scratch, "files", path.relative_to(root / "notebooks"))
            copy.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(contents.read(path), copy)
        _write_json(Path(scratch, "jupyter-lite.json"), _configuration(pyodide_folder is not None))
        _write_json(Path(scratch, "overrides.json"), SETTINGS)
        _build(Path(scratch), target, extensions)
    page = target / "lab/index.html"
    bar = (ours / "bar.html").read_text("utf-8")
    page.write_text(page.read_text("utf-8").replace("<noscript>", f"{bar}<noscript>"), "utf-8")
    shutil.copyfile(ours / "python.js", target / "python.js")
    modules = {**_package(root), "wide_integers.py": (ours / "wide_integers.py").read_bytes()}
    pyodide.write_archive(target / "python.zip", modules, kernel / "static/pypi")
    if pyodide_folder is not None:
        pyodide.copy(pyodide_folder, target / "pyodide")


def _extension(library: str, name: str) -> Path:
    try:
        files = distribution(library).files
    except PackageNotFoundError:
        raise SiteError(f'--lite needs {library}; run pip install ".[lite]"') from None
    ending = f"share/jupyter/labextensions/{name}/package.json"
    listing = next(file for file in files if file.as_posix().endswith(ending))
    return Path(listing.locate()).resolve().parent


def _package(root: Path) -> dict[str, bytes]:
    patterns = ["lecturekit/**/*.py", "lecturekit/**/*.pyi", "lecturekit/data/bundled/**/*"]
    paths = [path for pattern in patterns for path in root.glob(pattern) if path.is_file()]
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def _configuration(ships_pyodide: bool) -> dict[str, Any]:
    course = {
        "pyodide": "pyodide/" if ships_pyodide else pyodide.ADDRESS,
        "packed": pyodide.PACKED if ships_pyodide else [],
        "libraries": pyodide.LIBRARIES,
    }
    kernel = {
        "pyodideUrl": "./python.js",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"packages": LEFT_TO_US, "course": course},
    }
    settings = {
        "appName": "lecturekit",
        "exposeAppInBrowser": True,
        "litePluginSettings": {f"{KERNEL}:kernel": kernel},
    }
    return {"jupyter-lite-schema-version": 0, "jupyter-config-data": settings}


def _build(source: Path, target: Path, extensions: list[Path]) -> None:
    options = {
        "apps": ["lab"],
        "federated_extensions": [str(path) for path in extensions],
        "ignore_sys_prefix": True,
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "output_dir": str(target),
    }
    _write_json(source / "jupyter_lite_config.json", {"LiteBuildConfig": options})
    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    done = subprocess.run(command, cwd=source, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise SiteError(f"JupyterLite's build failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")


def _write_json(path: Path, value: object) -> None:
    path.write_text(json.dumps(value, indent=1), "utf-8")
