"""Run lectures, and draw their widgets at every setting of the grid."""

import contextlib
import hashlib
import io
import multiprocessing
import os
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from nbformat import NotebookNode
from PIL import Image
from traitlets.config import Config

from lecturekit.display.explorer import SHARPNESS, Explorer

from . import SiteError, contents
from .grid import Control, controls_of, settings

FOLDER = "_frames"
# Each process has a core to itself, and nobody watches its progress bars.
WORKER_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "TQDM_DISABLE": "1"}


@dataclass(frozen=True)
class Frames:
    """A widget's controls, and the file that shows each of `settings(controls)`."""

    controls: list[Control]
    files: list[str]
    width: int
    height: int


def shows(cell: NotebookNode, text: str) -> bool:
    """Whether a cell's stored output is the widget whose stand-in text starts like this."""
    stand_ins = [out.get("data", {}).get("text/plain", "") for out in cell.get("outputs", [])]
    return any(stand_in.startswith(text) for stand_in in stand_ins)


def has_explorer(cell: NotebookNode) -> bool:
    return shows(cell, "Run this cell to explore")


def draw_lectures(lectures: list[Path], site: Path) -> dict[Path, dict[int, Frames]]:
    """The frames of each lecture by cell number. A fresh process each, as each has a kernel."""
    os.environ.update(WORKER_ENVIRONMENT)
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(mp_context=spawn, max_tasks_per_child=1) as pool:
        drawn = pool.map(draw_lecture, lectures, [site / FOLDER] * len(lectures))
        return dict(zip(lectures, drawn, strict=True))


def draw_lecture(path: Path, folder: Path) -> dict[int, Frames]:
    cells = contents.read(path).cells
    wanted = [number for number, cell in enumerate(cells) if has_explorer(cell)]
    matplotlib.use("agg")
    warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
    drawn = {}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        forgetful = Config({"HistoryManager": {"enabled": False}})
        shell = InteractiveShell.instance(config=forgetful, ipython_dir=scratch)
        for number, cell in enumerate(cells[: max(wanted, default=-1) + 1]):
            if cell.cell_type != "code":
                continue
            try:
                shown = _run(shell, cell.source)
                if number in wanted:
                    drawn[number] = draw_explorer(shown, folder)
            except SiteError as error:
                raise SiteError(f"{path.name}, cell {number + 1}: {error}") from None
    return drawn


def _run(shell: InteractiveShell, code: str) -> object:
    with contextlib.redirect_stdout(io.StringIO()):
        outcome = shell.run_cell(code)
    plt.close("all")
    if not outcome.success:
        raise SiteError(repr(outcome.error_before_exec or outcome.error_in_exec))
    return outcome.result


def draw_explorer(explorer: object, folder: Path) -> Frames:
    if not isinstance(explorer, Explorer):
        raise SiteError("a widget is stored here, but the last line is not lk.explore(...)")
    controls = controls_of(explorer.controls)
    inputs, original = explorer.inputs, [one.value for one in explorer.inputs]
    files = {}
    for setting in _snake(settings(controls)):
        stops = [control.stops[i] for control, i in zip(controls, setting, strict=True)]
        for one, value in zip(inputs, [v for stop in stops for v in stop.values], strict=True):
            one.value = value
        if explorer.error is not None:
            raise SiteError(f"{explorer.error!r} at {explorer.values}")
        files[setting] = _save(bytes(explorer.image.value), folder)
    # Later cells may read the controls.
    for one, value in zip(inputs, original, strict=True):
        one.value = value
    # A menu's values can be any object, and need not survive the trip out of this process.
    worded = [replace(c, stops=tuple(replace(s, values=()) for s in c.stops)) for c in controls]
    width, height = (round(pixels / SHARPNESS) for pixels in explorer.figure.bbox.size)
    return Frames(worded, [files[setting] for setting in sorted(files)], width, height)


def _snake(grid: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """An order in which one control moves at a time, since each move costs a redraw."""
    return sorted(grid, key=lambda at: [-i if sum(at[:k]) % 2 else i for k, i in enumerate(at)])


def _save(png: bytes, folder: Path) -> str:
    """Named after its content, so that no browser can show a cached frame of an older build."""
    picture = Image.open(io.BytesIO(png)).quantize(64, Image.Quantize.MAXCOVERAGE)
    packed = io.BytesIO()
    picture.save(packed, "WEBP", lossless=True, method=3, quality=25)
    name = f"{hashlib.sha256(packed.getvalue()).hexdigest()[:12]}.webp"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(packed.getvalue())
    return name
