"""Run lectures and store their output: python scripts/execute_notebooks.py [NOTEBOOK ...]"""

import base64
import hashlib
import io
import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image
from solutions import execute_with_solutions, store_printed

from lecturekit.display.explorer import WIDGET_VIEW

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def smaller_png(encoded: str) -> str:
    """A 256-colour copy, about a third of the size."""
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    packed = io.BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(packed, "PNG", optimize=True)
    return base64.b64encode(packed.getvalue()).decode("ascii")


def authors_choices(metadata: NotebookNode) -> NotebookNode:
    """Whether a cell is a slide, whether its code is folded, and its figure's description."""
    shown = metadata.get("slideshow", {}).get("slide_type") == "slide"
    kept = {"slideshow": {"slide_type": "slide" if shown else "skip"}}
    if metadata.get("jupyter", {}).get("source_hidden") or "hide-input" in metadata.get("tags", []):
        # JupyterLab reads the first and the site reads the second.
        kept |= {"jupyter": {"source_hidden": True}, "tags": ["hide-input"]}
    if "alt" in metadata:
        kept["alt"] = metadata["alt"]
    return nbformat.from_dict(kept)


def tidy(notebook: NotebookNode) -> None:
    """Drop what belongs to one run: stored widget views would open as "model not found"."""
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    seen: list[str] = []
    for cell in notebook.cells:
        # Ids follow the text, so an unchanged cell leaves no diff.
        cell.id = hashlib.sha256(f"{seen.count(cell.source)}{cell.source}".encode()).hexdigest()[:8]
        seen.append(cell.source)
        cell.metadata = authors_choices(cell.metadata)
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(WIDGET_VIEW, None)
            if "image/png" in data:
                data["image/png"] = smaller_png(data["image/png"])


def execute(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, kernel_name="python3", coalesce_streams=True)
    quiet = {**os.environ, "TQDM_DISABLE": "1"}
    store_printed(notebook, execute_with_solutions(client, cwd=str(path.parent), env=quiet))
    tidy(notebook)
    nbformat.write(notebook, path)
    print(f"Stored {path.name}")


if __name__ == "__main__":
    for lecture in [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("*.ipynb")):
        execute(lecture)
