"""Keeping a plot inside a student's function off the screen during its many calls."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np


class _Blank:
    """Stands in for a figure, its axes and whatever is drawn on them."""

    used = False

    def __getattr__(self, name: str) -> "_Blank":
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __call__(self, *arguments: Any, **options: Any) -> "_Blank":
        self.used = True
        return self

    def subplots(self, nrows: int = 1, ncols: int = 1, **options: Any) -> tuple[Any, Any]:
        grid = np.full((nrows, ncols), self(), object).squeeze()
        return self, grid if grid.ndim else self


@contextlib.contextmanager
def _replaced(module: Any, **stand_ins: Any) -> Iterator[None]:
    originals = {name: getattr(module, name) for name in stand_ins}
    vars(module).update(stand_ins)
    try:
        yield
    finally:
        vars(module).update(originals)


def without_figures(function: Callable[[], Any]) -> Any:
    """Drawing is skipped, since it is slow; or done unseen, if the function needs its results."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    if pyplot is None:
        return function()
    blank = _Blank()
    entrances = dict.fromkeys(("figure", "gcf", "gca", "subplot", "sci", "show", "close"), blank)
    try:
        with _replaced(pyplot, subplots=blank.subplots, **entrances):
            return function()
    except Exception:
        if not blank.used:
            raise
    before = set(pyplot.get_fignums())
    try:
        with _replaced(pyplot, show=blank):
            return function()
    finally:
        for number in set(pyplot.get_fignums()) - before:
            pyplot.close(number)
