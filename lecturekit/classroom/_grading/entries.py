"""Finding the names in a download that each stand for one student's work."""

import contextlib
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from ..questions.parameters import canonical_id
from . import files, submissions, systems
from .files import File
from .master import Master
from .submissions import Submission
from .systems import Attempt

# What a student may hand in instead of a notebook. Any other loose file is nobody's.
OTHER_FORMATS = (".pdf", ".py", ".html", ".doc", ".docx", ".zip")
NOBODY = ("index", "readme")


@dataclass
class Entry:
    """One name in the download's folder, and the notebooks at or under it."""

    name: str
    depth: int
    files: list[File]
    notebooks: list[Submission]
    id_pattern: re.Pattern[str] | None
    attempt: Attempt | None = None

    @property
    def is_folder(self) -> bool:
        return self.files[0].is_folder or len(self.files[0].parts) > self.depth + 1

    @cached_property
    def stem(self) -> str:
        if self.is_folder:
            return self.name
        return PurePosixPath(re.sub(r"(?i)(\.ipynb)\.\w+$", r"\1", self.name)).stem

    @cached_property
    def named_id(self) -> str:
        """The student's id, if the name is taken to give it."""
        if self.id_pattern is None:
            return canonical_id(self.stem)
        match = self.id_pattern.search(self.stem)
        return canonical_id(match[1] or "") if match else ""

    @property
    def is_loose(self) -> bool:
        """A file that holds no copy of the assignment, and that no system named."""
        return not (self.attempt or self.is_folder or any(one.work for one in self.notebooks))

    @property
    def is_stray(self) -> bool:
        is_work = self.name.lower().endswith(OTHER_FORMATS) and self.stem.lower() not in NOBODY
        return self.is_loose and not (self.notebooks or is_work)

    @property
    def typed_ids(self) -> set[str]:
        return {notebook.typed_id for notebook in self.notebooks} - {""}

    @property
    def other_files(self) -> list[File]:
        """All but the copies of the assignment, and the zips that were opened."""
        if self.attempt and self.attempt.is_receipt:
            return systems.typed_into(self.files[0])
        copies = {notebook.file for notebook in self.notebooks if notebook.work}
        others = [file for file in self.files if not file.is_folder and file.path not in copies]
        holders = {file.parts[:end] for file in self.files for end in range(len(file.parts))}
        return [file for file in others if file.parts not in holders]


def find(path: Path, master: Master, id_pattern: re.Pattern[str] | None) -> list[Entry]:
    found = files.listing(path)
    read = {
        file: replace(submissions.read("", file, master), file=file.path)
        for file in found
        if _is_notebook(file)
    }
    if not read:
        raise ValueError(
            f"{path} holds no notebooks; it needs a download from Canvas, Moodle or "
            "Blackboard, or ID.ipynb or ID/ANY.ipynb for each student"
        )
    tree = _Tree(read, id_pattern)
    return tree.students_entries(tree.entries(found, 0))


def typed_ids(group: list[Entry]) -> set[str]:
    return {typed for entry in group for typed in entry.typed_ids}


@dataclass(frozen=True)
class _Tree:
    read: dict[File, Submission]
    id_pattern: re.Pattern[str] | None

    def entries(self, found: list[File], depth: int) -> list[Entry]:
        by_name = defaultdict(list)
        for file in found:
            if len(file.parts) > depth:
                by_name[file.parts[depth]].append(file)
        attempts = systems.recognise(by_name)
        entries, by_account = [], defaultdict(list)
        for name, own in by_name.items():
            notebooks = [self.read[file] for file in own if file in self.read]
            entries.append(Entry(name, depth, own, notebooks, self.id_pattern, attempts.get(name)))
            if name in attempts and attempts[name].account.system == "Canvas":
                by_account[attempts[name].account].append(entries[-1])
        for group in filter(_only_look_like_canvas, by_account.values()):
            for entry in group:
                entry.attempt = None
        return entries

    def students_entries(self, entries: list[Entry]) -> list[Entry]:
        """Look through each folder that holds a class or a section, not one student's work."""
        alone = sum(bool(entry.notebooks) for entry in entries) == 1
        found = []
        for entry in entries:
            inside = self.entries(entry.files, entry.depth + 1)
            if self._holds_students(entry, [one for one in inside if one.notebooks], alone):
                found += self.students_entries(inside)
            else:
                found.append(entry)
        return found

    def _holds_students(self, entry: Entry, inside: list[Entry], alone: bool) -> bool:
        if entry.attempt or not inside or entry.named_id in entry.typed_ids:
            return False
        students = {one.attempt.account.student for one in inside if one.attempt}
        students |= {one.named_id for one in inside if one.named_id in one.typed_ids}
        if len(students) > 1 or (alone and (students or len(inside) > 1)):
            return True
        return any(
            self._holds_students(one, self.entries(one.files, one.depth + 1), alone)
            for one in inside
        )


def _only_look_like_canvas(group: list[Entry]) -> bool:
    """By its form alone, hw1_2026_10_ab1234.ipynb is file 10 of Canvas's student 2026.

    One student may correct their id once, but Canvas never gives two files one number.
    """
    if any(canonical_id(entry.stem) in entry.typed_ids for entry in group):
        return True
    signed = [entry for entry in group if entry.typed_ids]
    ids, numbers = typed_ids(signed), {entry.attempt.order for entry in signed if entry.attempt}
    if len(signed) < 2 or len(ids) < 2:
        return False
    named = all(entry.named_id in entry.typed_ids for entry in signed)
    return named or len(numbers) < len(signed) or min(len(ids), len(signed)) > 2


def _is_notebook(file: File) -> bool:
    name = file.name.lower()
    if file.is_folder or name.endswith(OTHER_FORMATS):
        return False
    if ".ipynb" in name:
        return True
    # Browsers rename notebooks.
    with contextlib.suppress(OSError):
        if name.endswith((".json", ".txt")) or "." not in name:
            return b'"nbformat"' in file.read_bytes()
    return False
