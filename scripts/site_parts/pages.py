"""Turn a lecture or an assignment into the notebook that Sphinx shows as its page."""

import re
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from shape import FOR_TYPING_IN, PREDICTION, code_heading, is_concealed, is_folded

from lecturekit.classroom._addresses import Links

from . import contents, lite, prose
from .frames import Frames, has_explorer, shows
from .widget import widget_html

DOWNLOADS, HANDOUTS = "_notebooks", "_handouts"
POINT = re.compile(r"<tr>(?=(?:(?!</tr>).)*<td>◀)", re.S)
ABOUT_RESULTS = "This page shows stored results. Running or changing its code needs the notebook."
ABOUT_AN_ASSIGNMENT = (
    "This page is for reading. Getting your own numbers, checking your answers and handing in "
    "all need the notebook."
)
# What the prose may invite a reader to do that a page cannot, and what the site says about it.
NEEDS_THE_NOTEBOOK = {
    r"\bworkbench\b": "The workbench needs the notebook: it does not run on this page.",
    r"Shift\W+Enter|Run All|\b(run|running|rerun|edit|change)\b[^.]{0,25}\bcells?\b": (
        "Running a cell needs the notebook: code does not run on this page."
    ),
}


def page(
    path: Path,
    name: str,
    frames: dict[int, Frames],
    links: Links | None,
    handouts: list[Path],
    has_lite: bool,
) -> NotebookNode:
    """`name` is the notebook's path in the repository, and `frames` is by cell number."""
    notebook = contents.read(path)
    assignment = "assignment" in notebook.metadata.get("lecturekit", {})
    cells, anchors, said, predictions = [], set(), set(), 0
    for number, cell in enumerate(notebook.cells):
        if FOR_TYPING_IN.fullmatch(cell.source.strip()):
            continue
        if cell.cell_type == "markdown":
            predictions += bool(PREDICTION.match(cell.source))
            if re.search(r"^## ", cell.source, re.M):
                said.clear()
            notes = [note for note in _notes(cell.source) if note not in said]
            said.update(notes)
            cells += [new_markdown_cell(prose.for_site(cell.source, path, anchors))]
            cells += [_note(" ".join(notes))] if notes else []
        elif cell.cell_type == "code":
            if assignment:
                # They were printed for a blank student id, so they are nobody's numbers.
                cell.outputs = []
            cells += _code(cell, frames.get(number), predictions)
    title, _, opening = cells[0].source.partition("\n")
    about = ABOUT_AN_ASSIGNMENT if assignment else ABOUT_RESULTS
    cells[0].source = f"{title}\n\n{_launch_bar(about, name, links, handouts, has_lite)}\n{opening}"
    notebook.cells = cells
    notebook.nbformat_minor = 5
    return notebook


def download(path: Path) -> NotebookNode:
    """The notebook ready to run. With its output, the site would hold every figure twice."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def _notes(text: str) -> list[str]:
    return [note for words, note in NEEDS_THE_NOTEBOOK.items() if re.search(words, text, re.I)]


def _note(text: str) -> NotebookNode:
    return new_markdown_cell(f'<p class="lk-note">{text}</p>')


def _launch_bar(
    about: str, name: str, links: Links | None, handouts: list[Path], has_lite: bool
) -> str:
    top = "../" * name.count("/")
    ways = {}
    if links is not None:
        ways["Open in Binder"] = links.binder(name)
        if links.reach_colab:
            ways["Open in Colab"] = links.colab(name)
    for handout in handouts:
        kind = handout.stem.rpartition("-")[2]
        ways[f"{kind.capitalize()} (PDF)"] = f"{top}{HANDOUTS}/{handout.name}"
    ways["How to run it"] = f"{top}index.html#running-the-notebooks"
    buttons = [f'<a href="{escape(address)}">{words}</a>' for words, address in ways.items()]
    buttons.insert(-1, f'<a href="{top}{DOWNLOADS}/{Path(name).name}" download>Download</a>')
    if has_lite:
        run = f'<a class="lk-run" href="{top}{escape(lite.address(name))}">Run in your browser</a>'
        buttons.insert(0, run)
    return f'<div class="lk-launch"><p>{about}</p>{" ".join(buttons)}</div>'


def _code(cell: NotebookNode, frames: Frames | None, prediction: int) -> list[NotebookNode]:
    """`prediction` counts the predictions so far; one click reveals all the outputs of one."""
    heading = code_heading(cell.source)
    if not cell.outputs:
        label = f"Code: {heading}" if heading else "Code"
        return [_folded(cell.source, label) if is_folded(cell) else new_code_cell(cell.source)]
    if is_folded(cell):
        caption = new_markdown_cell(f'<p class="lk-caption">{escape(heading)}</p>')
        code, result = [], [caption, *_output(cell, frames), _folded(cell.source, "Code")]
    elif is_concealed(cell):
        code, result = [new_code_cell(cell.source)], _output(cell, frames)
    else:
        return _output(cell, frames, with_code=True)
    if is_concealed(cell):
        opening = (
            f'<details class="lk-reveal" data-prediction="{prediction}">'
            "<summary>Make your prediction, then click to see the result</summary>"
        )
        result = [new_markdown_cell(opening), *result, new_markdown_cell("</details>")]
    return code + result


def _folded(code: str, label: str) -> NotebookNode:
    code = code.replace("# @title ", "# ", 1)
    summary = f"<summary>{escape(label)}</summary>"
    return new_markdown_cell(
        f'<details class="lk-code">{summary}\n\n````python\n{code}\n````\n\n</details>'
    )


def _output(
    cell: NotebookNode, frames: Frames | None, with_code: bool = False
) -> list[NotebookNode]:
    alt = cell.metadata.get("alt") or code_heading(cell.source) or "The figure that the code draws."
    outputs, after = cell.outputs, []
    if frames is not None:
        html = new_output("display_data", {"text/html": widget_html(frames, alt)})
        outputs = [html if has_explorer({"outputs": [out]}) else out for out in outputs]
    elif has_explorer(cell):
        after = [_note("This is a still picture. Its controls need the notebook.")]
    elif shows(cell, "Run this cell to open the workbench"):
        after = [_note("This is a picture of the workbench. Using it needs the notebook.")]
    for output in outputs:
        # With a height as well, a picture would be squeezed on a narrow screen.
        output.get("metadata", {}).get("image/png", {}).pop("height", None)
        if table := output.get("data", {}).get("text/html"):
            output.data["text/html"] = POINT.sub('<tr class="lk-point">', table)
    metadata = {"tags": [] if with_code else ["remove-input"], "mystnb": {"image": {"alt": alt}}}
    return [new_code_cell(cell.source, outputs=outputs, metadata=metadata), *after]
