"""From a slider's move to the new PNG, in each lecture's kernel, beside ipywidgets.interact."""

import json
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient

from .timing import Row, timed

ROOT = Path(__file__).resolve().parents[2]


def time_widget(explorer):
    """CPU seconds for a move of the first control: ours, interact's, and our slowest end stop."""
    import ipywidgets
    import matplotlib.pyplot as plt

    from tests.notebooks.sweep import settings

    control, drawn = explorer.inputs[0], []

    def same_figure(move):
        figure, axes = plt.subplots(1, explorer.panels)
        explorer.draw(axes, **explorer.values)
        drawn.append(figure)
        plt.show()

    peer = ipywidgets.interactive(same_figure, move=(0, 100))
    ours, theirs = [], []
    setattr(control, *settings(control)[-1])
    for move, setting in enumerate(3 * [settings(control)[0], settings(control)[-1]], 1):
        ours.append(timed(partial(setattr, control, *setting), 1)[0])
        theirs.append(timed(partial(setattr, peer.children[0], "value", move), 1)[0])
    for mine, other in zip(explorer.figure.axes, drawn[-1].axes, strict=True):
        np.testing.assert_equal(*([line.get_xydata() for line in ax.lines] for ax in (mine, other)))
        # Limits pass through pixels, and the two sides draw at different resolutions.
        np.testing.assert_allclose(mine.dataLim.extents, other.dataLim.extents, atol=1e-9)

    # Each control is left at its top end, so the last moves are at the heaviest corner.
    worst = 0.0
    for control in explorer.inputs:
        moves = [timed(partial(setattr, control, *end), 1)[0] for end in 3 * settings(control)]
        worst = max(worst, *np.median(np.reshape(moves, (3, -1)), axis=0).tolist())
    return float(np.median(ours)), float(np.median(theirs)), worst


def time_lecture(path):
    notebook = nbformat.read(path, 4)
    script = f"""
import json, sys
sys.path.insert(0, {str(ROOT)!r})
from tests.benchmarks.widgets import time_widget
from tests.notebooks.sweep import explorers
print(json.dumps([time_widget(explorer) for explorer in explorers(Out)]))
"""
    notebook.cells.append(nbformat.v4.new_code_cell(script))
    NotebookClient(notebook).execute(cwd=str(path.parent))
    return json.loads(notebook.cells[-1].outputs[-1].text)


def compare():
    timings = {path.stem: time_lecture(path) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
    rows = [(name, *timing) for name, widgets in timings.items() for timing in widgets]
    ours, theirs = np.median([row[1:3] for row in rows], axis=0)
    yield Row(f"Slider move, median of {len(rows)} widgets", "`interact`", ours, theirs, 1 / 0.7)
    name, *_, worst = max(rows, key=lambda row: row[-1])
    yield Row(f"Slowest slider move ({name})", "half a second", worst, 0.5, 1)
