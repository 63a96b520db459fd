"""From a download to one submission for each student, never one for two."""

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
    attempt: Attempt | None = None

    @property
    def is_folder(self) -> bool:
        return self.files[0].is_folder or len(self.files[0].parts) > self.depth + 1

    @cached_property
    def stem(self) -> str:
        if self.is_folder:
            return self.name
        return PurePosixPath(re.sub(r"(?i)(\.ipynb)\.\w+$", r"\1", self.name)).stem

    @property
    def typed_ids(self) -> set[str]:
        return {notebook.typed_id for notebook in self.notebooks} - {""}


class Download:
    """``remarks`` gathers what the marker should be told about the download as a whole."""

    def __init__(self, path: Path, master: Master, id_pattern: re.Pattern[str] | None) -> None:
        self.master, self.id_pattern = master, id_pattern
        self.remarks: list[str] = []
        with files.opened(path) as found:
            self.read = {
                file: replace(submissions.read("", file, master), file=file.path)
                for file in found
                if _is_notebook(file)
            }
            if not self.read:
                raise ValueError(
                    f"{path} holds no notebooks; it needs a download from Canvas, Moodle or "
                    "Blackboard, or ID.ipynb or ID/ANY.ipynb for each student"
                )
            entries = self._students_entries(self._entries(found, 0))
        if strays := [entry for entry in entries if _is_stray(entry)]:
            self.remarks.append(f"Left out, as nobody's work: {', '.join(e.name for e in strays)}.")
        groups = self._groups([entry for entry in entries if not _is_stray(entry)])
        # A pattern that finds the ids which the students typed gives their numbers too.
        agreeing = sum(student in _typed_ids(group) for student, group in groups.items())
        by_name = id_pattern is not None and 2 * agreeing >= len(groups)
        chosen = [self._choose(student, groups[student], by_name) for student in sorted(groups)]
        self.batch = _flag_shared_ids(chosen)

    def _entries(self, found: list[File], depth: int) -> list[Entry]:
        by_name = defaultdict(list)
        for file in found:
            if len(file.parts) > depth:
                by_name[file.parts[depth]].append(file)
        attempts = systems.recognise(by_name)
        entries = []
        for name, own in by_name.items():
            notebooks = [self.read[file] for file in own if file in self.read]
            entries.append(Entry(name, depth, own, notebooks, attempts.get(name)))
        return entries

    def _students_entries(self, entries: list[Entry]) -> list[Entry]:
        """Look through each folder that holds a class or a section, not one student's work."""
        alone = sum(bool(entry.notebooks) for entry in entries) == 1
        found = []
        for entry in entries:
            inside = self._entries(entry.files, entry.depth + 1)
            if self._holds_students(entry, [one for one in inside if one.notebooks], alone):
                found += self._students_entries(inside)
            else:
                found.append(entry)
        return found

    def _holds_students(self, entry: Entry, inside: list[Entry], alone: bool) -> bool:
        if entry.attempt or not inside or self._id(entry) in entry.typed_ids:
            return False
        students = {one.attempt.account.student for one in inside if one.attempt}
        students |= {self._id(one) for one in inside if self._id(one) in one.typed_ids}
        if len(students) > 1 or (alone and (students or len(inside) > 1)):
            return True
        return any(
            self._holds_students(one, self._entries(one.files, one.depth + 1), alone)
            for one in inside
        )

    def _id(self, entry: Entry) -> str:
        if self.id_pattern is None:
            return canonical_id(entry.stem)
        match = self.id_pattern.search(entry.stem)
        return canonical_id(match[1] or "") if match else ""

    def _groups(self, entries: list[Entry]) -> dict[str, list[Entry]]:
        owners, labels = defaultdict(set), defaultdict(set)
        for entry in entries:
            if entry.attempt and self.id_pattern:
                owners[self._id(entry)].add(entry.attempt.account.student)
                labels[entry.attempt.account.student].add(self._id(entry))
        groups = defaultdict(list)
        for entry in entries:
            student = self._id(entry)
            if entry.attempt:
                own = entry.attempt.account.student
                if not student or len(owners[student]) != 1 or len(labels[own]) != 1:
                    student = own
                    if self.id_pattern:
                        self.remarks.append(
                            "--id-pattern does not give each student one id of their own, so "
                            f"{entry.attempt.account.system}'s is used. Leave the option out."
                        )
            if not student:
                raise ValueError(
                    f"no student id in the name {entry.name!r}; rename it or move it out"
                )
            groups[student].append(entry)
        for student, group in groups.items():
            _refuse_to_merge(student, group)
        return groups

    def _choose(self, student: str, group: list[Entry], by_name: bool) -> list[Submission]:
        """The latest attempt that holds work. If that has several notebooks, all, fullest first."""
        attempts = [entry.attempt for entry in sorted(group, key=_order) if entry.attempt]
        from_system, attempt = bool(attempts), attempts[-1] if attempts else None
        # A file that the marker added has the account, but not the time, of the system's.
        added = Attempt(attempt.account) if attempt else None
        found = [
            (_order(entry), replace(notebook, student=student, attempt=entry.attempt or added))
            for entry in group
            for notebook in entry.notebooks
        ]
        if not found:
            first = group[0].files[0]
            reason = "no notebook was handed in"
            if not group[0].is_folder and not from_system:
                reason = "the file is not a readable notebook"
            blank = Submission(student, file="" if first.is_folder else first.path, attempt=attempt)
            return [_with_attempt(blank.noting(f"Not graded: {reason}."))]
        readable = [(order, one) for order, one in found if one.work]
        attempted = [(o, one) for o, one in readable if submissions.is_attempted(one, self.master)]
        usable = attempted or readable or found
        latest = max(order for order, _ in usable)
        rivals = sorted((one for order, one in usable if order == latest), key=_fullness)[::-1]
        notes = []
        if len(readable) > 1:
            rule = "latest with work in it" if len(rivals) == 1 else "one with the best code mark"
            notes.append(f"Several notebooks; the {rule} was graded.")
        # Canvas numbers each file, not each attempt, so a later PDF there means nothing.
        if any(_order(e) > latest and (e.notebooks or _is_dated(e)) for e in group):
            notes.append("A later attempt holds no work that could be graded.")
        chosen = []
        for one in rivals:
            one = _with_numbers(_with_attempt(one), from_system and not by_name).noting(*notes)
            if others := [other.file for _, other in readable if other.file != one.file]:
                one = one.flagging(f"Also handed in: {', '.join(others)}.")
            chosen.append(one)
        return chosen


def _is_notebook(file: File) -> bool:
    name = file.parts[-1].lower()
    if file.is_folder or name.endswith(OTHER_FORMATS):
        return False
    if ".ipynb" in name:
        return True
    # Browsers rename notebooks.
    with contextlib.suppress(OSError):
        if name.endswith((".json", ".txt")) or "." not in name:
            return b'"nbformat"' in file.read_bytes()
    return False


def _is_stray(entry: Entry) -> bool:
    if entry.attempt or entry.notebooks or entry.is_folder:
        return False
    return not entry.name.lower().endswith(OTHER_FORMATS) or entry.stem.lower() in NOBODY


def _typed_ids(group: list[Entry]) -> set[str]:
    return {typed for entry in group for typed in entry.typed_ids}


def _refuse_to_merge(student: str, group: list[Entry]) -> None:
    typed = _typed_ids(group)
    if len(typed) > 1 and student not in typed and not any(entry.attempt for entry in group):
        paths = [one.file for entry in group for one in entry.notebooks if one.typed_id]
        raise ValueError(
            f"{', '.join(paths[:4])} would all be graded as {student!r}, but they give the ids "
            f"{', '.join(sorted(typed)[:4])}. Name each student's file ID.ipynb, move the extra "
            "ones out, or change --id-pattern"
        )


def _order(entry: Entry) -> float:
    """A file that the marker put among a system's files replaces them."""
    return entry.attempt.order if entry.attempt else float("inf")


def _is_dated(entry: Entry) -> bool:
    return bool(entry.attempt and entry.attempt.submitted)


def _fullness(submission: Submission) -> int:
    return sum(len(cell.source) for group in submission.work.values() for cell in group)


def _with_attempt(submission: Submission) -> Submission:
    if (attempt := submission.attempt) is None:
        return submission
    named = replace(submission, name=attempt.account.name, late=attempt.late)
    return named.noting("Handed in late.") if attempt.late == "yes" else named


def _with_numbers(submission: Submission, from_typed: bool) -> Submission:
    typed, ran_as = submission.typed_id, submission.ran_as
    numbers = typed if from_typed else submission.student
    submission = replace(submission, numbers=numbers)
    if not submission.work:
        return submission
    if typed != numbers or not typed:
        said = f"gives the id {typed!r:.40}" if typed else "gives no id"
        used = f"the numbers of {numbers}" if numbers else "the practice numbers"
        return submission.noting(f"The notebook {said}; it was graded with {used}.")
    if ran_as and ran_as != typed:
        return submission.noting(f"The notebook was last run under the id {ran_as!r:.40}.")
    return submission


def _flag_shared_ids(batch: list[list[Submission]]) -> list[list[Submission]]:
    # In a plain folder the names give the numbers, and a borrowed id has its own note.
    if not any(rivals[0].attempt for rivals in batch):
        return batch
    users = defaultdict(list)
    for rivals in batch:
        for typed in {one.typed_id for one in rivals} - {""}:
            users[typed].append(rivals[0].student)

    def flagged(one: Submission) -> Submission:
        others = [student for student in users[one.typed_id] if student != one.student]
        if not others:
            return one
        return one.flagging(f"The id {one.typed_id!r:.40} is also used by {', '.join(others)}.")

    return [[flagged(one) for one in rivals] for rivals in batch]
