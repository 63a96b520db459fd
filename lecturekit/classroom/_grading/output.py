"""The output folder. A file that someone has changed is set aside before it is written again."""

import json
import re
from pathlib import Path

from ..._files import free_name
from .files import digest
from .master import Master
from .sheets import Row, replace_file

NOT_FOR_GIT = "# Marks and model answers: keep this folder out of git.\n*\n"


class OutputFolder:
    """``last_marks`` holds each student's marks as the previous run left them."""

    def __init__(self, path: Path, master: Master) -> None:
        self.path, self.master = path, master
        self.runs = path / f".{master.assignment}-runs"
        if not self.runs.is_dir() and path.is_dir() and any(path.iterdir()):
            raise ValueError(f"{path} holds other files; choose a new folder with --output")
        self.runs.mkdir(parents=True, exist_ok=True)
        if not (path / ".gitignore").exists():
            (path / ".gitignore").write_text(NOT_FOR_GIT)
        self.set_aside: list[str] = []
        self._record = self.runs / "written.json"
        try:
            record = json.loads(self._record.read_text())
        except (OSError, ValueError):
            record = {"digests": {}, "marks": self._marks_in_feedback()}
        self._digests: dict[str, str] = record["digests"]
        self.last_marks: dict[str, Row] = record["marks"]

    def write(self, name: str, content: bytes) -> None:
        path = self.path / name
        if not path.exists() or path.read_bytes() != content:
            if self._is_changed(name):
                self._set_aside(name)
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, content)
        self._digests[name] = digest(content)

    def retire(self, pattern: str, current: set[str]) -> None:
        """Remove what an earlier run wrote and this one does not, lest it be taken for current."""
        for path in sorted(self.path.glob(pattern)):
            name = path.relative_to(self.path).as_posix()
            if name not in current and (name in self._digests or path.stem in self.last_marks):
                self._set_aside(name)
                path.unlink()
                self._digests.pop(name, None)

    def remember(self, marks: dict[str, Row]) -> None:
        self.last_marks = marks
        replace_file(self._record, json.dumps({"digests": self._digests, "marks": marks}).encode())

    def _is_changed(self, name: str) -> bool:
        path = self.path / name
        return path.exists() and digest(path.read_bytes()) != self._digests.get(name)

    def _set_aside(self, name: str) -> None:
        copy = free_name(self.path / "kept" / name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes((self.path / name).read_bytes())
        self.set_aside.append(name)

    def _marks_in_feedback(self) -> dict[str, Row]:
        """Release 0.1.0 kept no record of its marks but this."""
        marks = {}
        for path in self.path.glob("feedback/*.md"):
            text = path.read_text("utf-8", errors="replace")
            found = dict(re.findall(r"(?m)^(?:## )?(q\d+|Total): ([\d.]*)", text)[::-1])
            if {*self.master.points, "Total"} <= set(found):
                marks[path.stem] = {key.lower(): value for key, value in found.items()}
        return marks
