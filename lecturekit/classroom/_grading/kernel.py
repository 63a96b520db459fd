"""What the grader runs inside a student's kernel."""

import base64
import builtins
import contextlib
import gc
import io
import json
import os
import re
import sys
from pathlib import Path
from typing import Any
from unittest import mock

from ..checks import Homework
from ..questions.trial import Mistake, Unanswered, as_floats
from . import installs

# The notebook's own checks: the latest arguments that each was given.
_checked: dict[str, tuple[Any, ...]] = {}
# Where the output of a demonstration is left for the grader.
_record_path = ""
_REAL: dict[str, Any] = {"check": Homework.check, "passed": Homework.passed}


def prepare(shell: Any, record_path: str) -> None:
    """Silence printing, skip installs, and let the student's own checks only take note."""
    global _record_path
    _record_path = record_path
    installs.skip(shell)
    # Importing the libraries makes many objects and little garbage, so look for it less often.
    gc.set_threshold(50_000)

    def take_note(self: Homework, question: str, *answers: Any) -> None:
        _checked[question] = answers

    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    mock.patch.multiple(Homework, check=take_note, passed=lambda *_: True).start()


def restore_identity(answers: dict[str, Any], setup: str) -> None:
    """A student's own lines in the setup may have asked for somebody else's numbers."""
    names: dict[str, Any] = {}
    exec(setup, names)
    answers.update(STUDENT_ID=names["STUDENT_ID"], hw=names["hw"])


def run_tests(answers: dict[str, Any], setup: str, visible: str, hidden: str) -> None:
    """Raise a Mistake whose message is fit for the student, unless both parts pass.

    The tests get a fresh ``hw`` and fresh imports, whatever the student has rebound. A hidden
    test describes its input in ``case``, and what is wrong in the message of its assertion.
    """
    names = {name: value for name, value in answers.items() if not hasattr(builtins, name)}
    names.pop("case", None)
    exec(setup, names)
    try:
        with (
            mock.patch.dict(os.environ, NBGRADER_EXECUTION="autograde"),
            mock.patch.multiple(Homework, **_REAL),
        ):
            exec(visible, names)
    except Unanswered as error:
        raise Mistake(f"Not answered. {error}".strip()) from None
    except NameError as error:
        raise Mistake(f"Not answered: {error}.") from None
    try:
        # The check takes any kind of number, such as a Fraction.
        for name in _arguments(visible)[1:]:
            if not (callable(names[name]) or isinstance(names[name], str)):
                names[name] = as_floats(names[name])
        exec(hidden, names)
    except (ImportError, MemoryError, OSError) as error:
        raise Mistake(f"The further tests met with {type(error).__name__}.") from None
    except Exception as error:
        case = f" with {names['case']}" if "case" in names else ""
        fault = str(error) if isinstance(error, AssertionError) else "the result has another form"
        raise Mistake(
            f"It passes the notebook's check, but not the further tests{case}: "
            f"{fault.rstrip('.') or 'the result is wrong'}."
        ) from None


def run_tests_again(answers: dict[str, Any], setup: str, visible: str, hidden: str) -> None:
    """For cells run out of order, and for answers typed into the check or given other names."""
    question, *wanted = _arguments(visible) or [""]
    given = _checked.get(question, ())
    if len(given) == len(wanted):
        with contextlib.suppress(Mistake):
            return run_tests(
                answers | dict(zip(wanted, given, strict=True)), setup, visible, hidden
            )
    return run_tests(answers, setup, visible, hidden)


def _arguments(visible: str) -> list[str]:
    """The question and the names of the answers, from hw.check("q3", no_wait, mean_wait)."""
    call = re.search(r"hw\.check\(([^)]*)", visible)
    return re.findall(r"\w+", call[1]) if call else []


def record(answers: dict[str, Any], setup: str, demo: str) -> None:
    """Save what a demonstration prints and draws."""
    names = dict(answers)
    exec(setup, names)
    # The kernel loaded it at its start, whatever the master calls it.
    plt = sys.modules["matplotlib.pyplot"]
    printed, pictures = io.StringIO(), []

    def show() -> None:
        picture = io.BytesIO()
        plt.savefig(picture, format="png", dpi=70)
        plt.close("all")
        pictures.append(base64.b64encode(picture.getvalue()).decode())

    plt.close("all")
    with contextlib.redirect_stdout(printed), mock.patch.object(plt, "show", show):
        exec(demo, names)
    Path(_record_path).write_text(json.dumps([printed.getvalue(), pictures]))
