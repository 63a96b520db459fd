"""From a download to one submission for each student, never one for two."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from . import attached, submissions
from .entries import Entry, find, typed_ids
from .files import listed
from .master import Master
from .submissions import NOT_GRADED, Submission
from .systems import Attempt


class Download:
    """``remarks`` gathers what the marker should be told about the download as a whole."""

    def __init__(self, path: Path, master: Master, id_pattern: re.Pattern[str] | None) -> None:
        self.master, self.id_pattern = master, id_pattern
        self.remarks: list[str] = []
        entries = find(path, master, id_pattern)
        groups = self._groups(entries)
        # A pattern that finds the ids which the students typed gives their numbers too.
        agreeing = sum(student in typed_ids(group) for student, group in groups.items())
        by_name = id_pattern is not None and 2 * agreeing >= len(groups)
        # A file that the marker adds to a system's download is treated like the rest.
        recognised = sum(any(entry.attempt for entry in group) for group in groups.values())
        all_typed = 2 * recognised >= len(groups)
        chosen = []
        for student, group in sorted(groups.items()):
            from_typed = not by_name and (all_typed or any(entry.attempt for entry in group))
            rivals = self._choose(student, group, from_typed)
            chosen.append([_with_other_files(one, group) for one in rivals])
        self.batch = _flag_shared_ids(chosen)

    def _groups(self, entries: list[Entry]) -> dict[str, list[Entry]]:
        owners, labels = defaultdict(set), defaultdict(set)
        for entry in entries:
            if entry.attempt and self.id_pattern:
                owners[entry.named_id].add(entry.attempt.account.student)
                labels[entry.attempt.account.student].add(entry.named_id)
        groups: dict[str, list[Entry]] = defaultdict(list)
        strays = []
        # Loose files come last, so that ab1234_q2.pdf can join ab1234.ipynb.
        for entry in sorted(entries, key=lambda entry: entry.is_loose):
            student = entry.named_id
            if entry.is_loose and (owner := _owner(entry, groups)):
                student = owner
            elif entry.is_stray:
                strays.append(entry.name)
                continue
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
        if strays:
            self.remarks.append(f"Left out, as nobody's work: {', '.join(strays)}.")
        return groups

    def _choose(self, student: str, group: list[Entry], from_typed: bool) -> list[Submission]:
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
            return [_with_attempt(blank.noting(f"{NOT_GRADED}: {reason}."))]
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
            one = _with_numbers(_with_attempt(one), from_typed).noting(*notes)
            if others := [other.file for _, other in readable if other.file != one.file]:
                one = one.flagging(f"Also handed in: {', '.join(others)}.")
            if from_system and len(typed := typed_ids(group)) > 1:
                one = one.flagging(f"These give different ids: {', '.join(sorted(typed)):.100}.")
            chosen.append(one)
        return chosen


def _owner(loose: Entry, groups: dict[str, list[Entry]]) -> str:
    """The student with a notebook whose id starts the name of a loose file."""
    named = [
        student
        for student, group in groups.items()
        if group[0].notebooks or group[0].attempt
        if re.match(rf"{re.escape(student)}($|[\W_])", loose.named_id)
    ]
    return max(named, key=len, default="")


def _with_other_files(submission: Submission, group: list[Entry]) -> Submission:
    beside = [file for entry in sorted(group, key=_order) for file in entry.other_files]
    submission = replace(submission, beside=tuple(beside))
    for names, note in [
        ([file.name for file in beside if file.digest], "Passed to the marker"),
        ([file.name for file in beside if not file.digest], "Too large to copy, or unreadable"),
        (attached.missing_pictures(submission), "Shown in the notebook, but not handed in"),
    ]:
        if names:
            submission = submission.noting(f"{note}: {listed(names)}.")
    return submission


def _refuse_to_merge(student: str, group: list[Entry]) -> None:
    typed = typed_ids(group)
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
