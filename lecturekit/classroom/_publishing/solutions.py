"""Recognising a file that students must not get. The build runs this file too, on its own."""

import json
import re
from typing import Any

PRIVATE = re.compile(
    r"^(instructor|tests/homework|tests/classroom/homework)/"
    r"|(^|/)(written\.ipynb|written\.csv|marks\.csv)$"
)
MASTER = re.compile(rb"BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)")
CODE_STUB, WRITTEN_STUB = "# YOUR CODE HERE", "*Your answer here.*"
GIVES_A_VALUE = re.compile(r"^\w[\w, ]*= *(?!None\b| )|^\s+return\b", re.M)


def gives_away(name: str, content: bytes) -> bool:
    """True of a master, a worked copy of the homework, and grading output."""
    if PRIVATE.search(name):
        return True
    if not name.endswith(".ipynb"):
        return False
    try:
        return bool(MASTER.search(content)) or any(map(_answered, json.loads(content)["cells"]))
    except (ValueError, LookupError, TypeError, AttributeError):
        return False


def _answered(cell: Any) -> bool:
    if not cell["metadata"].get("nbgrader", {}).get("grade_id", "").endswith("-answer"):
        return False
    source = "".join(cell["source"]).strip()
    if cell["cell_type"] != "code":
        return source not in (WRITTEN_STUB, "")
    return not source.endswith(CODE_STUB) or bool(GIVES_A_VALUE.search(source))
