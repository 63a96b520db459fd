"""written.ipynb, in which the marker reads the answers. It has only text cells: nothing can run."""

import json
import re
from collections.abc import Iterator
from typing import Any

from .master import Master, Output, question_of
from .plan import has_run
from .reports import Result, literal
from .submissions import Cell, stray_text, written_answer
from .written import WrittenMarks

Page = dict[str, Any]


def notebook(master: Master, results: list[Result], marks: WrittenMarks) -> bytes:
    pages = []
    for question in master.written:
        pages.append(_page(master.source(f"{question}-text")))
        pages.append(_page(f"### Model answer\n\n{master.source(f'{question}-answer')}"))
        for result in results:
            submission = result.submission
            if key := marks.key(submission, question):
                pages.append(_page(f"### {question}: {literal(submission.student)} ({key})"))
                pages += _demonstration(master, result, question)
                for cell in written_answer(submission, master, question):
                    pages += _shown(cell)
    strays = [
        page
        for result in results
        for name, cell in stray_text(result.submission.work, master)
        for page in (_page(f"### {literal(result.submission.student)}, at {name}"), *_shown(cell))
    ]
    if strays:
        pages += [_page("## Typed elsewhere\n\nTo give marks for it, use overrides.csv."), *strays]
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
        yield _page("*No output was saved, and the student's code does not give it.*")


def _shown(cell: Cell) -> Iterator[Page]:
    yield _page(cell.source if cell.kind == "markdown" else _fenced(cell.source), cell.attachments)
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
        yield _page("\n\n".join([f"*{heading}*", *parts]), pictures or None)


def _fenced(text: str) -> str:
    fence = "``" + max(re.findall("`+", text), key=len, default="`")
    return f"{fence}\n{text}\n{fence}"


def _page(text: str, attachments: Any = None) -> Page:
    extra = {"attachments": attachments} if isinstance(attachments, dict) else {}
    return {"cell_type": "markdown", "metadata": {}, "source": text, **extra}
