"""One progress bar for every long run."""

import sys
from typing import Any

from tqdm import tqdm

if sys.platform == "emscripten":  # Python in a browser cannot start tqdm's monitor thread.
    tqdm.monitor_interval = 0


class _CellLine:
    """A line of a notebook cell's output that can be rewritten and then taken away.

    Text sent to stderr cannot: it leaves an empty pink stripe.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        self._handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        bundle = {"text/plain": text.strip()} if text.strip() else {}
        if self._handle is not None:
            self._handle.update(bundle, raw=True)
        elif bundle:
            self._handle = display(bundle, raw=True, display_id=True)

    def flush(self) -> None:
        pass


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def progress(description: str, total: float | None) -> "tqdm[Any]":
    """A bar that appears after a second, so quick runs stay silent. TQDM_DISABLE=1 hides it."""
    layout = "{l_bar}{bar}| {remaining} left" if total else "{desc}: {n}"
    file = _CellLine() if _in_notebook() else None
    return tqdm(desc=description, total=total, delay=1.0, leave=False, bar_format=layout, file=file)
