"""The table of marks and the feedback files. Neither holds any text of the master's tests."""

import re
from dataclasses import dataclass, field

from .files import safe_name
from .master import Master, Outcome, Output
from .sheets import Row
from .submissions import NOT_GRADED, Submission

MARKUP = re.compile(r"[<*\\\[$~&`]|(?<![^\W_])_|_(?![^\W_])|^#")
# These stay whole despite their spaces: [0, 1), and a list, which may hold lists.
INTERVAL = r"\[[^][()`]*\)"
LIST = r"\[(?:[^][`]|\[[^][`]*\])*\]"
WORD = re.compile(rf"(?P<code>`[^`]+`[.,:;?]?(?!\S))|(?:{INTERVAL}|{LIST}|\S)+")


@dataclass(frozen=True)
class Override:
    mark: float
    reason: str


@dataclass(frozen=True)
class Result:
    """``overrides`` is by question or "total"."""

    submission: Submission
    outcomes: dict[str, Outcome]
    outputs: dict[str, tuple[Output, ...]] = field(default_factory=dict)
    overrides: dict[str, Override] = field(default_factory=dict)

    def mark(self, question: str) -> float | None:
        return (self.overrides.get(question) or self.outcomes[question]).mark

    @property
    def total(self) -> float | None:
        """None until it is final, so that a part total is not uploaded by mistake."""
        if "total" in self.overrides:
            return self.overrides["total"].mark
        marks = [self.mark(question) for question in self.outcomes]
        ungraded = not self.overrides and any(note.startswith(NOT_GRADED) for note in self.notes)
        if None in marks or self.submission.held or ungraded:
            return None
        return sum(mark or 0 for mark in marks)

    @property
    def notes(self) -> list[str]:
        return [*self.submission.notes, *(o.note for o in self.outcomes.values() if o.note)]


def shown(mark: float | None) -> str:
    return "" if mark is None else f"{mark:g}"


def row(master: Master, result: Result, with_names: bool) -> Row:
    submission = result.submission
    overridden = [
        f"Override of {question}: {override.reason.strip()}"
        for question, override in result.overrides.items()
    ]
    cells = {
        "student": submission.student,
        **{question: shown(result.mark(question)) for question in master.points},
        "code": shown(sum(result.mark(question) or 0 for question in master.coding)),
        "written": shown(sum(result.mark(question) or 0 for question in master.written)),
        "total": shown(result.total),
        "out_of": shown(master.out_of),
        "to_mark": str(sum(result.mark(question) is None for question in master.points)),
        "file": submission.file,
        "notes": " ".join([*result.notes, *submission.flags, *overridden]),
    }
    names = {
        "name": submission.name,
        "typed_id": submission.typed_id,
        "late": submission.late,
        "submitted": submission.attempt.submitted if submission.attempt else "",
    }
    return cells | names if with_names else cells


def feedback(master: Master, result: Result) -> str:
    def reason(question: str) -> str:
        override = result.overrides.get(question)
        return f"Set by the marker: {override.reason}" if override else ""

    total = "not final" if result.total is None else f"{result.total:g} out of {master.out_of:g}"
    title = f"# Feedback on {master.assignment}: {literal(result.submission.student)}"
    parts = [title, f"Total: {total}."]
    parts += [reason("total"), *map(literal, result.notes)]
    # With no work to speak of, a list of zeros would only alarm.
    questions = master.points if result.submission.work or result.overrides else {}
    for question, points in questions.items():
        mark, remark = result.mark(question), result.outcomes[question].remark
        heading = "to be marked" if mark is None else f"{mark:g} out of {points:g}"
        # The marker's own words stay as they were typed, Markdown and all.
        remark = remark if question in master.written else literal(remark)
        parts += [f"## {question}: {heading}", reason(question), remark]
    return "\n\n".join(part for part in parts if part) + "\n"


def feedback_name(student: str) -> str:
    return f"feedback/{safe_name(student)}.md"


def literal(text: str) -> str:
    """Text that Markdown shows as it is: <lambda>, __init__ and [0, 1] become code."""

    def quoted(match: re.Match[str]) -> str:
        word = match[0].rstrip(".,:;?")
        if match["code"] or not MARKUP.search(word):
            return match[0]
        fence = "`" + max(re.findall("`+", word), key=len, default="")
        code = f"{fence} {word} {fence}" if "`" in word else f"`{word}`"
        return code + match[0].removeprefix(word)

    return WORD.sub(quoted, " ".join(text.split()))
