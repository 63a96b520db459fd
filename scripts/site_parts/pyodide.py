"""The Python that runs in the browser: Pyodide with its libraries, and an archive of the rest."""

import gzip
import hashlib
import json
import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from . import SiteError

VERSION = "0.27.7"
ADDRESS = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
INTERPRETER = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
LIBRARIES = ["ipython", "matplotlib", "micropip", "numpy", "pandas", "scipy"]
# Not every host compresses what it sends, and these two shrink by 11 MB. python.js unpacks them.
PACKED = ["pyodide.asm.wasm", "openblas-0.3.26.zip"]
# Taken as they are installed here, so that ipywidgets matches its half in JupyterLab.
PURE_PYTHON = ["charset-normalizer", "comm", "ipywidgets", "lazy-loader", "tqdm"]
KERNEL_WHEELS = ["ipykernel", "piplite", "pyodide_kernel"]


def needed_from(folder: Path) -> dict[str, Any]:
    """The folder's lock file, cut down to our libraries. Raises unless all of them are there."""
    try:
        lock = json.loads((folder / LOCK).read_bytes())
        version = lock["info"]["version"]
    except (OSError, ValueError, LookupError):
        raise SiteError(f"{folder} is not Pyodide's folder: it has no readable {LOCK}") from None
    if version != VERSION:
        raise SiteError(f"{folder} holds Pyodide {version}, and the course needs {VERSION}")
    packages, wanted = {}, list(LIBRARIES)
    while wanted:
        name = wanted.pop().lower().replace("_", "-")
        packages[name] = lock["packages"][name]
        wanted += packages[name]["depends"]
    digests = {package["file_name"]: package["sha256"] for package in packages.values()}
    for name in [*INTERPRETER, *digests]:
        if not (folder / name).is_file():
            raise SiteError(f"{folder} lacks {name}; use Pyodide's full release, not its core")
    for name, digest in digests.items():
        if hashlib.sha256((folder / name).read_bytes()).hexdigest() != digest:
            raise SiteError(f"{folder / name} is damaged; unpack Pyodide's release again")
    return {**lock, "packages": packages}


def copy(folder: Path, target: Path) -> None:
    lock = needed_from(folder)
    target.mkdir(parents=True)
    (target / LOCK).write_text(json.dumps(lock, sort_keys=True), "utf-8")
    for name in [*INTERPRETER, *(package["file_name"] for package in lock["packages"].values())]:
        content = (folder / name).read_bytes()
        if name in PACKED:
            (target / f"{name}.packed").write_bytes(gzip.compress(content, 6, mtime=0))
        else:
            (target / name).write_bytes(content)


def write_archive(target: Path, package: dict[str, bytes], kernel: Path) -> None:
    """What python.js unpacks into site-packages. `kernel` is the folder of the kernel's wheels."""
    files = dict(package)
    for name in PURE_PYTHON:
        files.update(_installed(name))
    for name in KERNEL_WHEELS:
        with zipfile.ZipFile(next(kernel.glob(f"{name}-*.whl"))) as wheel:
            files.update({member: wheel.read(member) for member in wheel.namelist()})
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def _installed(name: str) -> Iterator[tuple[str, bytes]]:
    """A library with its licence, but not its scripts, tests or optional compiled parts."""
    for file in distribution(name).files:
        is_code = file.suffix == ".py" and not {"..", "tests"} & set(file.parts)
        is_about = file.parts[0].endswith(".dist-info") and file.name != "direct_url.json"
        if is_code or is_about:
            yield file.as_posix(), file.read_binary()
