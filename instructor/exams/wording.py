"""A paper, its solutions and the formula sheet, as Markdown."""

import re
from pathlib import Path
from string import ascii_lowercase

from .papers import Version
from .question import Part, Posed, Question
from .sheet import queue_tables, tables

SHEET = Path(__file__).parent / "sheet"

RULES = """\
Answer all {count} questions in {minutes} minutes. There are {marks} marks. You may use a calculator
and the formula sheet, and nothing else.

Show your working, and give numbers to three significant figures unless told otherwise. If you
cannot do a part, assume a plausible answer to it, say so, and go on."""

MARKING = """\
Each step shows its marks. Any correct method earns them, and so does an answer that differs only
by rounding. A slip costs marks once: later steps that follow rightly from it earn theirs. That
is what "follow through" means below."""


def _marks(count: int) -> str:
    return f"{count} mark" if count == 1 else f"{count} marks"


def _prompt(letter: str, part: Part) -> str:
    return f"**({letter})** *[{_marks(part.marks)}]* {part.prompt.strip()}"


def _steps(part: Part) -> str:
    """Set off as a quotation, so that a marker can tell the solution from the question."""
    steps = "\n\n".join(f"**[{marks}]** {step.strip()}" for marks, step in part.scheme)
    return "\n".join(f"> {line}".rstrip() for line in steps.splitlines())


def _sources(question: Question) -> str:
    lectures = ", ".join(f"{lecture:02}" for lecture in question.goals)
    words = f"Lecture {lectures}" if len(question.goals) == 1 else f"Lectures {lectures}"
    if question.misconception:
        words += f". The planted error: {question.misconception}"
    return f"*{words}.*"


def _question(number: int, question: Question, posed: Posed, solved: bool) -> str:
    blocks = [f"## Question {number} · {question.title} ({_marks(posed.marks)})"]
    if solved:
        blocks.append(_sources(question))
    blocks.append(posed.stem.strip())
    for letter, part in zip(ascii_lowercase, posed.parts, strict=False):
        blocks.append(_prompt(letter, part))
        if solved:
            blocks.append(_steps(part))
    return "\n\n".join(blocks)


def questions(version: Version, solved: bool) -> list[str]:
    numbered = enumerate(version.questions, 1)
    return [_question(number, question, posed, solved) for number, (question, posed) in numbered]


def rules(version: Version, solved: bool) -> str:
    if solved:
        return MARKING
    count = len(version.questions)
    return RULES.format(count=count, minutes=version.paper.minutes, marks=version.marks)


def sheet_pages() -> list[str]:
    """A line such as {{normal_table}} stands for what the function of that name returns."""
    makers = vars(tables) | vars(queue_tables)
    return [
        re.sub(r"^\{\{(\w+)\}\}$", lambda name: makers[name[1]](), text, flags=re.M).strip()
        for text in (path.read_text("utf-8") for path in sorted(SHEET.glob("page*.md")))
    ]
