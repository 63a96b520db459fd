"""Run cells in IPython with no kernel, so that native Python and Pyodide can do the same work.

Reads a JSON list of notebooks, each a list of sources. Prints a line of JSON for each notebook: the
text that each cell showed, and the CPU seconds.
"""

import contextlib
import io
import json
import os
import sys
import time

from IPython.core.displayhook import DisplayHook
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config


class Unnumbered(DisplayHook):
    def write_output_prompt(self):
        pass


def cpu_seconds():
    if sys.platform != "emscripten":
        return time.process_time()
    # Pyodide's own process_time is the wall clock.
    from js import process

    used = process.cpuUsage()
    return (used.user + used.system) / 1e6


def shown_by(shell, source):
    text = io.StringIO()
    with contextlib.redirect_stdout(text), contextlib.redirect_stderr(text):
        shell.run_cell(source, store_history=True)
    return text.getvalue()


def main():
    os.environ.update(MPLBACKEND="module://matplotlib_inline.backend_inline", TQDM_DISABLE="1")
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, displayhook_class=Unnumbered)
    shell.run_line_magic("colors", "nocolor")
    shell.kernel = None  # or pandas would cut tables to the width of a terminal
    # The inline backend asks for an event loop, which only a kernel has.
    shell.enable_gui = lambda gui=None: None
    before = 0.0  # so that the first notebook is charged for starting Python
    for sources in json.load(sys.stdin):
        texts = [shown_by(shell, source) for source in sources]
        print(json.dumps([texts, cpu_seconds() - before]))
        shell.reset()
        before = cpu_seconds()


if __name__ == "__main__":
    main()
