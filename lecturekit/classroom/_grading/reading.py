"""written.ipynb, in which the marker reads the answers. It has only text cells: nothing can run."""

import json
import re
from collections.abc import Iterator
from typing import Any

from . import attached
from .master import Master, Output, question_of
from .plan import has_run
from .reports import Result, literal
from .submissions import Cell, Submission, stray_text, written_answer
from .written import WrittenMarks

Page = dict[str, Any]


def notebook(master: Master, results: list[Result], marks: WrittenMarks) -> bytes:
    pages = []
    for question in master.written:
        pages.append(page(master.source(f"{question}-text")))
        pages.append(page(f"### Model answer\n\n{master.source(f'{question}-answer')}"))
        for result in results:
            submission = result.submission
            if key := marks.key(submission, question):
                pages.append(page(f"### {question}: {literal(submission.student)} ({key})"))
                pages += _demonstration(master, result, question)
                answer = written_answer(submission, master, question)
                for cell in answer:
                    pages += _shown(submission, cell)
                if submission.beside:
                    pages.append(_other_files(submission, is_blank=not answer))
    strays = [
        one
        for result in results
        for name, cell in stray_text(result.submission.work, master)
        for one in (
            page(f"### {literal(result.submission.student)}, at {name}"),
            *_shown(result.submission, cell),
        )
    ]
    if strays:
        pages += [page("## Typed elsewhere\n\nTo give marks for it, use overrides.csv."), *strays]
    return as_notebook(pages)


def as_notebook(pages: list[Page]) -> bytes:
    content = {"cells": pages, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps(content, indent=1).encode()


def _demonstration(master: Master, result: Result, question: str) -> Iterator[Page]:
    if (demo := master.demo(question)) is None:
        return
    if has_run(result.submission, demo):
        yield from _outputs("The output saved in the notebook:", result.submission.shown[demo])
    elif outputs := result.outputs.get(question_of(demo)):
        yield from _outputs("No output was saved. The student's code gives this:", outputs)
    else:
        yield page("*No output was saved, and the student's code does not give it.*")


def _other_files(submission: Submission, is_blank: bool) -> Page:
    lines = [f"*{'Nothing was typed. ' * is_blank}Handed in beside the notebook:*\n"]
    for file in submission.beside:
        shown = is_blank and file.name.lower().endswith((".png", ".jpg", ".jpeg"))
        lines.append(f"- {'!' * shown}[{literal(file.name)}]({attached.link(submission, file)})")
    return page("\n".join(lines))


def _shown(submission: Submission, cell: Cell) -> Iterator[Page]:
    is_text = cell.kind == "markdown"
    text = attached.relinked(submission, cell.source) if is_text else _fenced(cell.source)
    yield page(text, cell.attachments)
    yield from _outputs("Its output:", cell.outputs)


def _outputs(heading: str, outputs: tuple[Output, ...]) -> Iterator[Page]:
    parts, pictures = [], {}
    for position, output in enumerate(outputs):
        if output.picture:
            pictures[f"{position}.png"] = {"image/png": output.picture}
            parts.append(f"![A figure](attachment:{position}.png)")
        elif output.text.strip():
            parts.append(_fenced(output.text.rstrip()))
    if parts:
        yield page("\n\n".join([f"*{heading}*", *parts]), pictures or None)


def _fenced(text: str) -> str:
    fence = "``" + max(re.findall("`+", text), key=len, default="`")
    return f"{fence}\n{text}\n{fence}"


def page(text: str, attachments: Any = None) -> Page:
    extra = {"attachments": attachments} if isinstance(attachments, dict) else {}
    return {"cell_type": "markdown", "metadata": {}, "source": text, **extra}
