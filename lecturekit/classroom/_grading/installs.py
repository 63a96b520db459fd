"""Inside a student's kernel: skipping whatever would change the packages that classmates get."""

import os
import re
import subprocess
import sys
from importlib.machinery import ModuleSpec
from typing import Any
from unittest import mock

from IPython.core.interactiveshell import InteractiveShell

from ..questions.trial import Mistake

# A word of a command, and not a folder on the way to it, as in /opt/conda/bin/python.
INSTALLER = re.compile(
    r"(\b|-m)(pip[\d.x]*|conda|(micro)?mamba|uv|poetry|pixi|install)(\.exe)?(?![\w/\\.-])"
)
# The others, such as %%time, run Python, which comes back here if it starts a program.
MAGICS = ("pip", "conda", "mamba", "micromamba", "uv", "run", "bash", "sh", "cmd", "script")
# For an installer that a script of the student's starts. No Python is at this path.
DISARMED = {"PIP_PYTHON": os.devnull + "/x", "UV_PYTHON": os.devnull + "/x", "CONDA_DRY_RUN": "1"}
MODULES = ("piplite", "micropip", "pip", "pip._internal", "pip._internal.cli.main")
# It takes every call and remembers it. The browser's installers are awaited.
_stand_in = mock.Mock(return_value=0, install=mock.AsyncMock(), __spec__=ModuleSpec("pip", None))


def skip(shell: InteractiveShell) -> None:
    """From now on an installation does nothing, and the rest of its cell runs."""
    os.environ.update(DISARMED)
    _skip_commands(os, "system")
    _skip_commands(shell, "system")
    _skip_commands(shell, "run_line_magic", only=MAGICS)
    _skip_commands(shell, "run_cell_magic", only=MAGICS)
    start = subprocess.Popen.__init__

    def start_or_skip(self: Any, args: Any, *others: Any, **options: Any) -> None:
        if INSTALLER.search(str(args)):
            _stand_in()
            args = "exit 0" if options.get("shell") else [sys.executable, "-c", ""]
        start(self, args, *others, **options)

    mock.patch.object(subprocess.Popen, "__init__", start_or_skip).start()
    sys.modules.update(dict.fromkeys(MODULES, _stand_in))


def report() -> None:
    """The grader hears only of errors."""
    if _stand_in.mock_calls:
        raise Mistake("A command that installs packages was skipped.")


def _skip_commands(owner: Any, name: str, only: tuple[str, ...] = ()) -> None:
    real = getattr(owner, name)

    def run_or_skip(*words: Any, **options: Any) -> Any:
        if (not only or words[0] in only) and INSTALLER.search(" ".join(map(str, words))):
            return _stand_in()
        return real(*words, **options)

    setattr(owner, name, run_or_skip)
