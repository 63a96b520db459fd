"""Which student on the roster each submission belongs to."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from ..questions.parameters import canonical_id
from .roster import Person, Roster
from .sheets import as_typed, number
from .submissions import Submission

# Moodle's status, or Blackboard's mark, when a student's work is awaited or is in the system.
EXPECTED = re.compile(r"(?i)extension granted|submitted|needs (grading|marking)|in progress")


@dataclass
class Matching:
    """``rows`` gives each person's row, unless several claim it. Absent students get empty ones."""

    roster: Roster
    people: dict[str, Person] = field(default_factory=dict)
    rows: dict[Person, str] = field(default_factory=dict)
    absent: list[Submission] = field(default_factory=list)

    def checked(self, submission: Submission, has_work: bool) -> Submission:
        """The submission with its owner's name, and with flags for what does not agree."""
        person = self.people.get(submission.student)
        if person is None:
            return submission.flagging("Matches no one student on the roster, so is not uploaded.")
        exported, status = self.roster.exported(person), self.roster.cell(person.cells, "status")
        if number(exported) and not has_work:
            submission = submission.holding(f"The exported mark of {exported} is kept.")
        if submission.student in (one.student for one in self.absent):
            said = status or exported
            # Moodle counts "overdue" from the end of an extension.
            if EXPECTED.search(said) and "overdue" not in said:
                submission = submission.holding(f'Gets no 0, as the roster says "{said}".')
            return submission
        submission = replace(submission, name=person.account.name or submission.name)
        if person not in self.rows:
            others = [s for s, p in self.people.items() if p is person and s != submission.student]
            submission = submission.flagging(
                f"The same student on the roster as {', '.join(others)}; move one of them out."
            )
        if submission.typed_id and person.ids and not _has_id(person, submission.typed_id):
            submission = submission.flagging(
                f"The id {submission.typed_id!r:.40} disagrees with the roster, "
                f"which has {' or '.join(person.ids[:2])}."
            )
        # Moodle's zip is silent about lateness, but its worksheet is not.
        if status and not status.startswith("No submission"):
            late = re.search(r"\d[^-]* late\b", status)
            submission = replace(submission, late="yes" if late else "no")
            submission = submission.noting(f"Handed in {late[0]}." if late else "")
        return submission


def match(roster: Roster, batch: list[Submission]) -> Matching:
    matching = Matching(roster)
    claims, suspected = defaultdict(list), set()
    for submission in batch:
        candidates = _candidates(roster, submission)
        if len(candidates) == 1:
            matching.people[submission.student] = candidates[0]
            claims[candidates[0]].append(submission.student)
        else:
            suspected |= {*candidates, *(p for p in roster.people if _resembles(p, submission))}
    if not claims and any(one.attempt and one.attempt.account.is_anonymous for one in batch):
        raise ValueError(
            f"the download is anonymous, so nothing ties it to the students in {roster.path}. "
            "Leave out --roster, and enter the totals under the anonymous names; or in Moodle, "
            "give the grading worksheet"
        )
    if not claims:
        raise ValueError(
            f"no submission belongs to anyone in {roster.path}; export it from the same course, "
            "and for Moodle's worksheet from the same assignment"
        )
    matching.rows = {person: own[0] for person, own in claims.items() if len(own) == 1}
    taken = {submission.student for submission in batch}
    from_system = any(submission.attempt for submission in batch)
    for person in roster.people:
        if person in claims:
            continue
        student = _row_name(roster, person, from_system)
        while student in taken:
            student += "+"
        taken.add(student)
        blank = Submission(student, name=person.account.name, notes=("Nothing was handed in.",))
        if person in suspected:
            blank = blank.holding("A submission that matches nobody may be this student's.")
        matching.absent.append(blank)
        matching.rows[person], matching.people[student] = student, person
    return matching


def _candidates(roster: Roster, submission: Submission) -> list[Person]:
    """The typed id only tells namesakes apart: going by it alone could credit a lender."""
    if submission.attempt is None:
        exact = [
            person
            for person in roster.people
            if submission.student in (*person.ids, _row_name(roster, person, from_system=True))
        ]
        return exact or [p for p in roster.people if _has_id(p, submission.student)]
    account = submission.attempt.account
    if account.system != roster.layout.system:
        return []
    if roster.layout.key:
        exact = [p for p in roster.people if p.account.user == account.user]
        return exact or [
            p for p in roster.people if as_typed(p.account.user) == as_typed(account.user)
        ]
    namesakes = [p for p in roster.people if _letters(p.account.name) == _letters(account.name)]
    return [p for p in namesakes if _has_id(p, submission.typed_id)] or namesakes


def _has_id(person: Person, student_id: str) -> bool:
    return bool(student_id) and as_typed(student_id) in map(as_typed, person.ids)


def _resembles(person: Person, submission: Submission) -> bool:
    same_name = submission.name and _letters(submission.name) == _letters(person.account.name)
    return bool(same_name) or _has_id(person, submission.typed_id)


def _letters(name: str) -> list[str]:
    """The same for either order of the names, and whatever a file name cannot hold."""
    return sorted(re.sub(r"[\W_]", "", word) for word in canonical_id(name).split())


def _row_name(roster: Roster, person: Person, from_system: bool) -> str:
    """The name that the row would have if the student's work arrived later."""
    if person.ids and not (from_system and roster.layout.key):
        return person.ids[0]
    if roster.layout.system == "Canvas":
        return replace(person.account, name=re.sub(r"\W", "", person.account.name)).student
    return person.account.student
