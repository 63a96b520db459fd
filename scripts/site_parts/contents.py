"""The order of the pages, and the front page that lists them."""

from pathlib import Path
from string import Template

import nbformat
from nbformat import NotebookNode

from lecturekit.classroom._publishing.contents import COLAB_CELL
from lecturekit.classroom._publishing.solutions import gives_away

from . import SiteError

# Each lecture's line on the front page.
LINES = {
    "00": "The whole course in one example, and a map of the rest.",
    "01": "What can be predicted about tomorrow's calls, and what is chance?",
    "02": "What does it mean for people to arrive at random?",
    "03": "Why is the wait for a bus longer than half the average gap?",
    "04": "How do you simulate a day whose rate keeps changing?",
    "05": "What is the rate at ten in the morning, and how sure can you be?",
    "06": "Could this log have come from a Poisson process?",
    "07": "If the arrivals were not Poisson, would the test notice?",
    "08": "How do you model arrivals that come in bursts?",
    "09": "From an arrival rate and a length of stay to the size of the crowd.",
    "10": "How many agents does a steady stream of calls need?",
    "11": "How many are needed when demand rises and falls?",
    "12": "Who should come to work tomorrow, and when?",
    "13": "From an untidy file to a verdict and a plan.",
    "14": "Which of the model's predictions survive new data?",
}
# The pages of two of the front page's sections, each with its name and its line there.
PROJECT = {
    "docs/project.md": ("The brief", "Two routes, the milestones and the rubric."),
    "notebooks/homework/project_start.ipynb": (
        "The starting notebook",
        "It runs on a simulated log until you give it yours.",
    ),
    "notebooks/homework/project_example.ipynb": ("A worked example", "A finished report."),
    "docs/collecting-data.md": ("Collecting your own data", "How to time a queue."),
}
EXAMS = {
    "docs/formula-sheet.md": ("Formula sheet", "What you will have in each exam."),
    "docs/practice-paper.md": ("Practice paper", "Questions in the style of the exams."),
    "docs/practice-solutions.md": ("Solutions to the practice paper", "With the marks."),
}
FOR_LEARNERS = [
    "browser",
    "running",
    "workbench",
    "reading-files",
    "data-sets",
]
IN_THE_BROWSER = (
    "**Run in your browser**, at the top of each lecture and assignment, opens it with nothing to "
    "install. [Your work stays in that browser](docs/browser.md)."
)
WINDOWS = "[Running the course](docs/running.md)"
# The students' repository has only a few pages of the manual, and a README of its own.
WINDOWS_IN_README = "[The README](README.md)"


def lectures(root: Path) -> list[Path]:
    return sorted(root.glob("notebooks/[0-9][0-9]_*.ipynb"))


def assignments(root: Path) -> list[Path]:
    return [path for path in _coursework(root) if not is_project(path)]


def notebooks(root: Path) -> list[Path]:
    return [*lectures(root), *_coursework(root)]


def is_project(path: Path) -> bool:
    return path.name.startswith("project_")


def _coursework(root: Path) -> list[Path]:
    return sorted(root.glob("notebooks/homework/*.ipynb"))


def read(path: Path) -> NotebookNode:
    """Without the cell for Colab, which comes before the title in a published copy."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [c for c in notebook.cells if COLAB_CELL not in c.metadata.get("tags", [])]
    return notebook


def refuse_solutions(root: Path) -> None:
    for path in notebooks(root):
        name = path.relative_to(root).as_posix()
        if gives_away(name, path.read_bytes()):
            raise SiteError(f"{name} holds solutions or marks; move it away")


def front_page(root: Path, can_launch: bool, has_lite: bool) -> str:
    def listed(paths: list[Path]) -> str:
        return "\n".join(_entry(path, root) for path in paths)

    def names(paths: list[Path]) -> list[str]:
        return [path.relative_to(root).with_suffix("").as_posix() for path in paths]

    project, exams = _present(PROJECT, root), _present(EXAMS, root)
    manual = [path for path in sorted(root.glob("docs/*.md")) if path not in project + exams]
    for_learners = [path for stem in FOR_LEARNERS for path in manual if path.stem == stem]
    others = [path for path in manual if path not in for_learners]
    menus = {
        "Lectures": names(lectures(root)),
        "Assignments": names(assignments(root)),
        "Project": names(project),
        "Exams": names(exams),
        "Reference": ["api", *names(for_learners), "lecturekit/data/bundled/NOTICE"],
        "Teaching and contributing" if others else "About": [
            "About the project <README>",
            *names(others),
        ],
    }
    launch = "The buttons at the top of each lecture open it in your browser, with no installing."
    if has_lite:
        launch = IN_THE_BROWSER
    return Template((root / "docs/site/index.md").read_text("utf-8")).substitute(
        lectures=listed(lectures(root)),
        assignments=listed(assignments(root)),
        project=listed(project),
        exams=listed(exams),
        launch=launch if can_launch or has_lite else "",
        windows=WINDOWS if (root / "docs/running.md").exists() else WINDOWS_IN_README,
        menus="\n\n".join(
            "\n".join(["```{toctree}", f":caption: {caption}", ":hidden:", *pages, "```"])
            for caption, pages in menus.items()
        ),
    )


def _present(section: dict[str, tuple[str, str]], root: Path) -> list[Path]:
    return [root / name for name in section if (root / name).exists()]


def _entry(path: Path, root: Path) -> str:
    name = path.relative_to(root).as_posix()
    if name in PROJECT | EXAMS:
        title, line = (PROJECT | EXAMS)[name]
    else:
        title = read(path).cells[0].source.partition("\n")[0].lstrip("# ")
        line = LINES.get(path.name[:2], "")
    return f"- [{title}]({name}) {line}"
