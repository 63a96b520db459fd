"""Which editions of the notebooks a student's folder was given, and whether they were edited."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

HOME = ".lecturekit"
# Version 0.1.0 kept no record, so that of its notebooks comes with the package.
FIRST_RELEASE = Path(__file__).with_name("_editions_0.1.0.json")


class Editions:
    """For each notebook, the digest of every file that was given, with that of its cells."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / HOME / "editions.json"
        self.given: dict[str, dict[str, str]] = {}
        # With no record, every notebook that differs counts as edited, which loses nothing.
        with suppress(OSError, ValueError, TypeError, AttributeError):
            self.given = {k: dict(v) for k, v in json.loads(self.path.read_bytes()).items()}

    def has(self, name: Path, content: bytes) -> bool:
        return _digest(content) in self.given.get(name.as_posix(), {})

    def add(self, name: Path, content: bytes) -> None:
        if not self.has(name, content):
            self.given.setdefault(name.as_posix(), {})[_digest(content)] = cells_digest(content)
            self.path.parent.mkdir(exist_ok=True)
            self.path.write_text(json.dumps(self.given, indent=1), "utf-8")

    def unedited(self, name: Path, content: bytes) -> bool:
        first = json.loads(FIRST_RELEASE.read_bytes()).get(name.as_posix())
        return cells_digest(content) in (first, *self.given.get(name.as_posix(), {}).values())


def cells_digest(content: bytes) -> str:
    """Of what a person puts in a notebook. Running it and saving it change none of this."""
    try:
        cells = [_typed(cell) for cell in json.loads(content)["cells"] if any(cell["source"])]
    except (ValueError, LookupError, TypeError, AttributeError):
        return _digest(content)
    return _digest(json.dumps(cells, sort_keys=True).encode())


def _typed(cell: Any) -> list[Any]:
    slide = cell["metadata"].get("slideshow", {}).get("slide_type")
    extras = (slide, cell["metadata"].get("tags"), cell.get("attachments"))
    return [cell["cell_type"], "".join(cell["source"]), *(extra or None for extra in extras)]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
