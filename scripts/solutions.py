"""The code in a lecture's folded solutions, and what it prints.

Solutions are Markdown, so that no Run All reveals them. Each ``python`` block is followed by a
``text`` block with its output, which execute_notebooks.py writes and the tests compare.
"""

import re

from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

_BLOCK = re.compile(
    r"^```python\n(?P<code>.*?)^```$(?:\n\n```text\n(?P<printed>.*?)^```$)?", re.M | re.S
)


def _holders(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if "<summary>Solution" in cell.source]


def solution_blocks(notebook: NotebookNode) -> list[re.Match[str]]:
    return [block for cell in _holders(notebook) for block in _BLOCK.finditer(cell.source)]


def execute_with_solutions(client: NotebookClient, **options: object) -> list[str]:
    """Run the lecture, then each solution as if it were the only one pasted in after it."""
    cells = client.nb.cells
    length = len(cells)
    for block in solution_blocks(client.nb):
        cells.append(new_code_cell(f"exec({block['code']!r}, dict(globals()))"))
    client.execute(**options)
    outputs = [cell.outputs for cell in cells[length:]]
    del cells[length:]
    for output in (output for some in outputs for output in some):
        if output.get("name") != "stdout":
            raise ValueError(f"a solution may only print, but one gave {str(output)[:200]}")
    return ["".join(output.text for output in some) for some in outputs]


def store_printed(notebook: NotebookNode, printed: list[str]) -> None:
    texts = iter(printed)

    def with_output(block: re.Match[str]) -> str:
        return f"```python\n{block['code']}```\n\n```text\n{next(texts)}```"

    for cell in _holders(notebook):
        cell.source = _BLOCK.sub(with_output, cell.source)
