"""Which of the master's cells each cell of a student's notebook is."""

import re
from collections import Counter
from typing import Any

from .master import Master, field, question_of

# The share of a master cell's words that a cell must still hold to be taken for it.
RECOGNISABLE = 0.8


def by_label(raw: Any, master: Master) -> str | None:
    paths = [("metadata", "nbgrader", "grade_id"), ("id",), ("metadata", "id")]
    names = (field(raw, *path) for path in paths)
    return next((name for name in names if isinstance(name, str) and name in master.cells), None)


def by_text(cells: list[Any], master: Master) -> dict[int, str]:
    """Names by position, for a notebook that an editor saved with new ids and no metadata.

    An answer may get none. It then counts as a cell added to its question, which is as good.
    """
    pairs = []
    found = [_words("".join(raw["source"])) for raw in cells]
    for name, cell in master.cells.items():
        given = _words(master.handed_out(name))
        for position, own in enumerate(found):
            shared = (given & own).total()
            same_type = cells[position]["cell_type"] == cell.cell_type
            if given and same_type and shared >= RECOGNISABLE * given.total():
                pairs.append((-shared / (given | own).total(), position, name))
    names: dict[int, str] = {}
    for _, position, name in sorted(pairs):
        if position not in names and name not in names.values():
            names[position] = name
    # Every assignment opens alike, so only the questions show that it is this one.
    asked = {question_of(name) for name in names.values() if name.endswith("-text")}
    return names if 2 * len(asked) > len(master.points) else {}


def _words(text: str) -> Counter[str]:
    return Counter(re.findall(r"\w+", text))
